"""A row for each alignment: BLAST's formats 6 and 10."""

from collections.abc import Callable, Iterable, Iterator

from seqsearch.report.columns import all_alignments
from seqsearch.report.layout import Layout
from seqsearch.search.results import Result


def render(results: Iterable[Result], layout: Layout) -> Iterator[str]:
    if layout.header:
        yield layout.delimiter.join(layout.columns) + "\n"
    yield from map(row_writer(layout), results)


def row_writer(layout: Layout) -> Callable[[Result], str]:
    """A function that gives all the rows of one query."""
    columns = [layout.names.columns[name] for name in layout.columns]
    patterns = [show if isinstance(show, str) else "%s" for _, _, show in columns]
    template = layout.delimiter.replace("%", "%%").join(patterns) + "\n"

    def write_rows(result: Result) -> str:
        if not result.hits:
            return ""
        alignments = all_alignments(result)
        cells = [
            map(show, values(result, alignments)) if callable(show) else values(result, alignments)
            for _, values, show in columns
        ]
        return "".join(map(template.__mod__, zip(*cells, strict=True)))

    return write_rows
