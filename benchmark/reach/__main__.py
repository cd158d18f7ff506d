"""python -m benchmark.reach DATA [ROW]...: the table in docs/large-databases.md."""

import tempfile
from pathlib import Path

import click

from benchmark.reach import growth
from benchmark.reach.cluster import dask
from benchmark.reach.kills import kills
from benchmark.reach.site import Site

ROWS = {
    "memory": growth.memory,
    "database": growth.database,
    "queries": growth.queries,
    "kills": kills,
    "dask": dask,
}


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("rows", nargs=-1, type=click.Choice(ROWS))
def main(data: Path, rows: tuple[str, ...]) -> None:
    """Measure these rows, or all. DATA has the benchmark's sets; TMPDIR needs 15 GB free."""
    with tempfile.TemporaryDirectory(prefix="seqsearch-reach-") as folder:
        site = Site(Path(folder), data.resolve())
        site.run("warmup")
        for row in rows or ROWS:
            for line in ROWS[row](site):
                click.echo(f"{row}: {line}")


if __name__ == "__main__":
    main()
