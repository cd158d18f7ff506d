"""The one table of columns, under BLAST+'s names."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, repeat
from operator import attrgetter
from typing import Any, NamedTuple

from seqsearch.errors import OptionError
from seqsearch.report.text import one_line, show_bits, show_evalue, whole_percent
from seqsearch.search.results import Alignment, Hit, Result
from seqsearch.stats.parameters import EULER, NATS_A_DEVIATION

# A column gives all of a query's values at once, which keeps the loop over rows out of Python.
Values = Callable[[Result, list[Alignment]], Iterable[Any]]


class Column(NamedTuple):
    """`label` is BLAST+'s long name. `show` writes a value: a %-pattern, or a function."""

    label: str
    values: Values
    show: str | Callable[[Any], str] = "%s"


def of_query(value: Callable[[Result], Any]) -> Values:
    return lambda result, alignments: repeat(value(result), len(alignments))


def of_hit(value: Callable[[Hit], Any]) -> Values:
    return lambda result, alignments: for_each_row(map(value, result.hits), result, alignments)


def of_query_and_hit(value: Callable[[Result, Hit], Any]) -> Values:
    return lambda result, alignments: for_each_row(
        map(value, repeat(result), result.hits), result, alignments
    )


def of_alignment(value: Callable[[Alignment], Any]) -> Values:
    return lambda _, alignments: map(value, alignments)


def of_query_and_alignment(value: Callable[[Result, Alignment], Any]) -> Values:
    return lambda result, alignments: map(value, repeat(result), alignments)


def attribute(name: str) -> Values:
    return of_alignment(attrgetter(name))


def for_each_row(
    hit_values: Iterable[Any], result: Result, alignments: list[Alignment]
) -> Iterable[Any]:
    if len(alignments) == len(result.hits):
        return hit_values
    return chain.from_iterable(map(repeat, hit_values, [len(h.alignments) for h in result.hits]))


def query_cover(result: Result, alignments: Iterable[Alignment]) -> int:
    """The percentage of the query that lies in at least one of the alignments."""
    covered = reached = 0
    for start, end in sorted(sorted((each.query_start, each.query_end)) for each in alignments):
        covered += max(0, end - max(start - 1, reached))
        reached = max(reached, end)
    return whole_percent(covered, result.query_length)


def hit_cover(result: Result, hit: Hit) -> int:
    return query_cover(result, hit.alignments)


def alignment_cover(result: Result, alignment: Alignment) -> int:
    return query_cover(result, [alignment])


def unique_hit_cover(result: Result, hit: Hit) -> int | None:
    return hit_cover(result, hit) if result._search.program == "blastn" else None


def subject_strand(result: Result, alignment: Alignment) -> str | None:
    if result._search.program != "blastn":
        return None
    return "minus" if alignment.subject_frame < 0 else "plus"


def frames(alignment: Alignment) -> tuple[int, int]:
    """BLAST+'s tables, unlike its XML, give two proteins the frames 1 and 1."""
    pair = alignment.query_frame, alignment.subject_frame
    return pair if any(pair) else (1, 1)


def trace_back(result: Result, alignment: Alignment) -> str:
    from seqsearch.report.exons import spliced_btop  # It loads numpy, which `--help` must not.

    return spliced_btop(alignment, result._search)


def z_scores(result: Result, _: list[Alignment]) -> Iterator[float]:
    """On FASTA's scale, where unrelated pairs have a mean of 50 and a deviation of 10."""
    translated = result._search.query_step * result._search.subject_step
    for hit in result.hits:
        pairs = result.query_length * hit.subject_length / translated
        for alignment in hit.alignments:
            nats = alignment.bit_score * math.log(2) - math.log(pairs)
            yield 50 + 10 * (nats - EULER) / NATS_A_DEVIATION


def show_optional(value: object) -> str:
    return "N/A" if value is None else str(value)


QUERY_ID = of_query(attrgetter("query_id"))
SUBJECT_ID = of_hit(attrgetter("subject_id"))
SUBJECT_TITLE = of_hit(attrgetter("subject_title"))
NO_GI = of_query(lambda _: 0)

COLUMNS = {
    "qseqid": Column("query id", QUERY_ID),
    "sseqid": Column("subject id", SUBJECT_ID),
    "pident": Column("% identity", attribute("percent_identity"), "%.3f"),
    "length": Column("alignment length", attribute("length")),
    "mismatch": Column("mismatches", attribute("mismatches")),
    "gapopen": Column("gap opens", attribute("gap_opens")),
    "qstart": Column("q. start", attribute("query_start")),
    "qend": Column("q. end", attribute("query_end")),
    "sstart": Column("s. start", attribute("subject_start")),
    "send": Column("s. end", attribute("subject_end")),
    "evalue": Column("evalue", attribute("evalue"), show_evalue),
    "bitscore": Column("bit score", attribute("bit_score"), show_bits),
    "score": Column("score", attribute("score")),
    "pvalue": Column("pvalue", attribute("pvalue"), "%.3g"),
    "init1": Column("init1", attribute("init1"), show_optional),
    "initn": Column("initn", attribute("initn"), show_optional),
    "opt": Column("opt", attribute("opt"), show_optional),
    "zscore": Column("z-score", z_scores, "%.1f"),
    "nident": Column("identical", attribute("identities")),
    "positive": Column("positives", attribute("positives")),
    "ppos": Column("% positives", of_alignment(lambda a: 100 * a.positives / a.length), "%.2f"),
    "gaps": Column("gaps", attribute("gaps")),
    "qlen": Column("query length", of_query(attrgetter("query_length"))),
    "slen": Column("subject length", of_hit(attrgetter("subject_length"))),
    "qcovs": Column("% query coverage per subject", of_query_and_hit(hit_cover)),
    "qcovhsp": Column("% query coverage per hsp", of_query_and_alignment(alignment_cover)),
    "qcovus": Column(
        "% query coverage per uniq subject", of_query_and_hit(unique_hit_cover), show_optional
    ),
    "qframe": Column("query frame", of_alignment(lambda a: frames(a)[0])),
    "sframe": Column("sbjct frame", of_alignment(lambda a: frames(a)[1])),
    "frames": Column("query/sbjct frames", of_alignment(lambda a: "{}/{}".format(*frames(a)))),
    "sstrand": Column("subject strand", of_query_and_alignment(subject_strand), show_optional),
    "qseq": Column("query seq", attribute("aligned_query")),
    "sseq": Column("subject seq", attribute("aligned_subject")),
    "btop": Column("BTOP", of_query_and_alignment(trace_back)),
    "cigar": Column("CIGAR", attribute("cigar")),
    "stitle": Column("subject title", SUBJECT_TITLE, one_line),
    # Ids are never taken apart, so these are what BLAST+ prints without -parse_seqids.
    "salltitles": Column("subject titles", SUBJECT_TITLE, one_line),
    "qacc": Column("query acc.", QUERY_ID),
    "qaccver": Column("query acc.ver", QUERY_ID),
    "sacc": Column("subject acc.", SUBJECT_ID),
    "saccver": Column("subject acc.ver", SUBJECT_ID),
    "sallacc": Column("subject accs.", SUBJECT_ID),
    "sallseqid": Column("subject ids", SUBJECT_ID),
    "qgi": Column("query gi", NO_GI),
    "sgi": Column("subject gi", NO_GI),
    "sallgi": Column("subject gis", NO_GI),
}
STANDARD = tuple(COLUMNS)[:12]


def choose_columns(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """Checked names, from a list or from text with commas or spaces. `std` is BLAST's twelve."""
    if names is None:
        return STANDARD
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    chosen = tuple(chain.from_iterable(STANDARD if name == "std" else [name] for name in names))
    unknown = [name for name in chosen if name not in COLUMNS]
    if unknown or not chosen:
        fault = f"{unknown[0]!r} is not a column" if unknown else "no column is named"
        raise OptionError(f"--columns: {fault}; choose from std, {', '.join(COLUMNS)}")
    return chosen


def all_alignments(result: Result) -> list[Alignment]:
    return [alignment for hit in result.hits for alignment in hit.alignments]


def rows(
    results: Iterable[Result], columns: str | Iterable[str] | None = None
) -> Iterator[dict[str, Any]]:
    """One dictionary for each alignment, with numbers as numbers and not rounded.

    `columns` has the names that `--columns` takes; the default is BLAST's twelve.
    For a table: `pandas.DataFrame(seqsearch.rows(results))`.
    """
    names = choose_columns(columns)

    def rows_of(result: Result) -> Iterator[dict[str, Any]]:
        alignments = all_alignments(result)
        for row in zip(*(COLUMNS[name].values(result, alignments) for name in names), strict=True):
            yield dict(zip(names, row, strict=True))

    return chain.from_iterable(map(rows_of, results))
