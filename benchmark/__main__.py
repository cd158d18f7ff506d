"""The benchmark's command line."""

import shlex
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from benchmark.datasets import DataFolder, NoScopError
from benchmark.errors import BenchmarkError
from benchmark.machine import describe_machine
from benchmark.markdown import setting_section, workload_section
from benchmark.programs import PEERS
from benchmark.results import Report, Result
from benchmark.runner import Runner, notify
from benchmark.timing import LONG_SECONDS, Timer
from benchmark.workloads import WORKLOADS

CHECKOUT = Path(__file__).resolve().parents[1]
OUR_COMMAND = shlex.join(["env", f"PYTHONPATH={CHECKOUT}", sys.executable, "-P", "-m", "seqsearch"])
VARIANTS = dict.fromkeys(each.name for job in WORKLOADS.values() for each in job.variants)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
NEW_FILE = click.Path(dir_okay=False, path_type=Path)


def list_workloads(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if not asked:
        return
    for name, workload in WORKLOADS.items():
        click.echo(f"{name}\n  peers: {', '.join(workload.peers)}")
        for variant in workload.variants:
            details = filter(None, (variant.environment, variant.index_options, variant.options))
            click.echo(" ".join((f"  variant {variant.name}", *details)))
    context.exit()


@click.command()
@click.argument("workloads", nargs=-1, type=click.Choice(WORKLOADS), metavar="[WORKLOAD]...")
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=list_workloads,
    help="Name the workloads, with their peers and variants.",
)
@click.option(
    "--data",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    default=CHECKOUT / "build/benchmark",
    help="Folder for data sets, indexes and tables; reused. Default: build/benchmark.",
)
@click.option("--scop", type=FILE, help="SCOP40 as FASTA, from github.com/rcedgar/scop40c.")
@click.option(
    "--peer",
    "peers",
    type=click.Choice([*PEERS, "none"]),
    multiple=True,
    metavar="NAME",
    help="Only this peer, or none. Repeatable.",
)
@click.option(
    "--variant",
    "variants",
    type=click.Choice([*VARIANTS, "none"]),
    multiple=True,
    metavar="NAME",
    help="Only this variant of seqsearch, or none. Repeatable.",
)
@click.option(
    "--reference",
    "stored",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Run no peer: grade against the tables WORKLOAD.PEER.tsv[.gz] in this folder.",
)
@click.option("--threads", type=click.IntRange(1), default=2, show_default=True)
@click.option(
    "--runs", type=click.IntRange(1), default=3, show_default=True, help="Timed runs of each."
)
@click.option("--seqsearch", default=OUR_COMMAND, help="Its command. Default: this checkout's.")
@click.option("--json", "saved", type=NEW_FILE, help="Default: results/TIME.json in --data.")
@click.option("--load", type=FILE, help="Run nothing: take the figures from this JSON file.")
@click.option("--plot", type=NEW_FILE, help="Draw speed against sensitivity, as PNG or SVG.")
def main(load: Path | None, plot: Path | None, **options: Any) -> None:
    """Time seqsearch beside its peers on the named workloads, or all, and print Markdown tables.

    It needs Linux and, for the peers, the Debian packages ncbi-blast+, diamond-aligner, mmseqs2,
    fasta3 and lastz. Missing data sets are downloaded with apt-get, which installs nothing.
    The exit status is 1 if a row failed.

    \b
      scripts/benchmark --scop scop40.fa.gz --json all.json
      scripts/benchmark protein --variant default --peer blastp
      scripts/benchmark --load all.json --plot speed.png
    """
    report = show(load) if load else measure(**options)
    if plot:
        from benchmark.plot import draw

        try:
            draw(report, plot)
        except BenchmarkError as error:
            raise click.ClickException(str(error)) from error
    sys.exit(1 if any(result.failure for result in report.results) else 0)


def show(saved: Path) -> Report:
    report = Report.load(saved)
    click.echo(setting_section(report.setting))
    for name, results in report.by_workload().items():
        click.echo(workload_section(name, results))
    return report


def measure(
    workloads: tuple[str, ...],
    data: Path,
    scop: Path | None,
    threads: int,
    runs: int,
    seqsearch: str,
    saved: Path | None,
    **selection: Any,
) -> Report:
    """Each workload is printed and saved as it ends, so that an interrupted run keeps them."""
    data.mkdir(parents=True, exist_ok=True)
    saved = saved or data / f"results/{datetime.now():%Y%m%d-%H%M%S}.json"
    runner = Runner(DataFolder(data, scop), Timer(data, seqsearch, threads, runs), **selection)
    report = Report(describe_machine(seqsearch) | {"Method": describe_method(runner)})
    click.echo(setting_section(report.setting))
    for name in dict.fromkeys(workloads or WORKLOADS):
        if results := run_workload(runner, name):
            click.echo(workload_section(name, results))
            report.results += results
            report.save(saved)
    if report.results:
        notify(f"The figures are saved in {saved}")
    return report


def describe_method(runner: Runner) -> str:
    peers = f"a peer that takes over {LONG_SECONDS} s runs once"
    if runner.stored:
        peers = "the peers' tables are stored ones, so there are no ratios"
    return (
        f"wall time of the whole process on {runner.timer.threads} threads with warm caches, "
        f"the median of {runner.timer.runs} after a warm-up; {peers}"
    )


def run_workload(runner: Runner, name: str) -> list[Result]:
    try:
        return runner.run(name, WORKLOADS[name])
    except NoScopError as error:
        notify(f"{name}: skipped, since it {error}")
        return []
    except BenchmarkError as error:
        return [Result(name, "building the data", True, "", failure=str(error))]


if __name__ == "__main__":
    main(prog_name="scripts/benchmark")
