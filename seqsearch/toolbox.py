"""The functions for pairs of sequences that `seqsearch` offers to Python."""

import os
from collections.abc import Iterator
from typing import Any

from seqsearch.database import checked
from seqsearch.errors import OptionError
from seqsearch.pairs import dots, matrices, results
from seqsearch.pairs.compare import Aligner
from seqsearch.pairs.inputs import Sides, read_sides
from seqsearch.pairs.options import AlignOptions, DotOptions, MatrixOptions, plot_format
from seqsearch.report import comparison, dot_picture, dot_text, score_table
from seqsearch.report.output import open_bytes, open_output, write_failure
from seqsearch.sequences.reading import Source

PICTURE_CELLS, TEXT_COLUMNS = 800, 72


class Comparison(results.Comparison):
    def __str__(self) -> str:
        return comparison.readable(self)


class DotPlot(dots.DotPlot):
    def __str__(self) -> str:
        return dot_text.render(self)


class ScoreTable(matrices.ScoreTable):
    def __str__(self) -> str:
        return score_table.render(self)


def align(query: Source, subject: Source, **options: Any) -> Comparison:
    """The optimal alignment of two sequences. `print` shows it as `seqsearch align` does.

    The options are those of `seqsearch align`, with `_` for `-`.
    """
    chosen = checked(AlignOptions, options)  # type: ignore[type-var]
    sides = read_sides(query, subject, chosen)
    if len(sides.queries) > 1 or len(sides.subjects) > 1:
        raise OptionError(
            f"align takes one sequence on each side, not {len(sides.queries):,} and"
            f" {len(sides.subjects):,}; call it for each pair"
        )
    return Comparison(**vars(next(compare_all(sides, chosen))))


def compare_all(sides: Sides, options: AlignOptions) -> Iterator[results.Comparison]:
    aligner = Aligner(options, sides.alphabet)
    return (aligner.compare(query, each) for query in sides.queries for each in sides.subjects)


def dotplot(
    query: Source,
    subject: Source | None = None,
    out: str | os.PathLike[str] | None = None,
    **options: Any,
) -> DotPlot:
    """The dot plot of two sequences, or of one with itself, written to `out` if that is given.

    The options are those of `seqsearch dotplot`, with `_` for `-`.
    """
    chosen = checked(DotOptions, options)  # type: ignore[type-var]
    name = "-" if out is None else os.fspath(out)
    format = plot_format(chosen, name)
    sides = read_sides(query, subject, chosen)
    columns = rows = chosen.size or (TEXT_COLUMNS if format == "text" else PICTURE_CELLS)
    if format == "text" and sum(len(each.letters) for each in sides.subjects) > rows:
        rows //= 2  # A character is twice as high as it is wide.
    plot = DotPlot(**vars(dots.plot_dots(sides, chosen, rows, columns)))
    if out is not None and format == "text":
        write_text(str(plot), name)
    elif out is not None:
        write_bytes(dot_picture.render(plot, format), name)
    return plot


def matrix(
    matrix: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    **options: Any,
) -> ScoreTable:
    """A matrix with its statistics. If `out` is given, it is written there, for use as `matrix=`.

    The options are those of `seqsearch matrix`, with `_` for `-`.
    """
    chosen = checked(MatrixOptions, options | {"matrix": matrix})  # type: ignore[type-var]
    table = ScoreTable(**vars(matrices.score_table(chosen)))
    if out is not None:
        write_text(str(table), os.fspath(out))
    return table


def write_text(text: str, name: str) -> None:
    with open_output(name) as emit:
        emit(text)


def write_bytes(content: bytes, name: str) -> None:
    try:
        with open_bytes(name) as stream:
            stream.write(content)
            stream.flush()
    except OSError as error:
        raise write_failure(name, error) from None


def warm_up() -> None:
    """Compile the kernels for pairs, and that of the simulation."""
    from seqsearch.stats import simulation

    pair = ("query", "HEAGAWGHEE"), ("subject", "PAWHEAE")
    for mode in ("local", "edit", "lcs"):
        align(*pair, mode=mode)
    align(*pair, gap_function="logarithmic")
    dotplot(*pair)
    dotplot(*pair, window=3)
    simulation.warm_up()
