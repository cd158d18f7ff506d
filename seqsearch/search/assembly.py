"""From ranked rows to the Results that the user gets."""

import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from seqsearch.alignment.path import DELETION, INSERTION, INTRON, STEP_BITS, STEP_LETTERS
from seqsearch.indexing.store import Store
from seqsearch.scoring.matrix import match_and_mismatch
from seqsearch.search.queries import Queries
from seqsearch.search.results import AlignedText, Alignment, Hit, Result, SearchSummary
from seqsearch.search.rows import ROW, WHOLE_NUMBERS, Rows
from seqsearch.search.settings import Settings
from seqsearch.sequences.alphabet import reverse_complement
from seqsearch.sequences.frames import translate_text
from seqsearch.sequences.record import Record

ALIGNMENT_FIELDS = "score", "bit_score", "evalue", *WHOLE_NUMBERS.split()


def summarise(settings: Settings) -> SearchSummary:
    scoring, task = settings.scoring, settings.task
    match, mismatch = match_and_mismatch(scoring.matrix) or (0, 0)
    gap_open, gap_extend = (cost / scoring.unit for cost in scoring.gaps)
    return SearchSummary(
        program=task.program.name,
        matrix=scoring.matrix.name,
        match=match,
        mismatch=mismatch,
        gap_open=gap_open,
        gap_extend=gap_extend,
        pair_scores=scoring.matrix.pair_scores(),
        evalue=settings.options.evalue,
        masked=task.mask != "none",
        composition=task.composition == "adjust",
        ungapped=scoring.ungapped.karlin,
        gapped=None if task.ungapped else scoring.constants.karlin,
    )


def with_gaps(letters: bytes, runs: Sequence[tuple[int, int]], gap: int) -> str:
    pieces, taken = [], 0
    for length, step in runs:
        if step == INTRON:
            continue
        pieces.append(b"-" * length if step == gap else letters[taken : taken + length])
        taken += 0 if step == gap else length
    return b"".join(pieces).decode()


def spliced_text(
    read: Callable[[int, int], bytes], start: int, runs: Sequence[tuple[int, int]]
) -> tuple[bytes, str]:
    """The subject's exons, and the strand on which more of the introns are GT-AG, if any."""
    exons, sites, end = [], [], start
    for length, step in runs:
        if step == INTRON:
            exons.append(read(start, end))
            start = end + length
            sites.append(read(end, end + 2) + read(start - 2, start))
        end += length * (step != INSERTION)
    lead = sites.count(b"GTAG") - sites.count(b"CTAC")
    return b"".join([*exons, read(start, end)]), "+" if lead > 0 else "-" if lead else ""


class Speller:
    """Spells out the alignments of one batch, each when it is asked for."""

    def __init__(
        self, rows: Rows, records: Sequence[Record], store: Store, settings: Settings
    ) -> None:
        self.rows, self.records, self.store, self.settings = rows, records, store, settings
        self.run_ends = np.cumsum(rows.table["runs"])
        self.last: tuple[int, AlignedText] | None = None  # A report asks several times in a row.

    def __call__(self, number: int) -> AlignedText:
        last = self.last
        if last is None or last[0] != number:
            last = self.last = number, self.spell(number)
        return last[1]

    def spell(self, number: int) -> AlignedText:
        row = dict(zip(ROW.names or (), self.rows.table[number].item(), strict=True))
        program, end = self.settings.task.program, self.run_ends[number]
        runs = [
            divmod(run, 1 << STEP_BITS) for run in self.rows.runs[end - row["runs"] : end].tolist()
        ]
        low, high = sorted((row["subject_start"], row["subject_end"]))
        shard, subject_number = self.store.locate(row["subject"])
        read, gene_strand = functools.partial(shard.text, subject_number), ""
        if self.settings.task.splices:
            subject, gene_strand = spliced_text(read, low - 1, runs)
        else:
            subject = read(low - 1, high)
        if program.aligned_type == "dna" and row["subject_frame"] < 0:
            runs.reverse()  # It was found on the query's other strand.

        low, high = sorted((row["query_start"], row["query_end"]))
        record = self.records[row["query"]]
        query = record.letters[low - 1 : high].upper()
        query_code = self.settings.options.genetic_code if program.translates_query else 0
        subject_code = self.settings.words.reading.genetic_code
        return AlignedText(
            with_gaps(as_read(query, row["query_frame"], query_code), runs, DELETION),
            with_gaps(as_read(subject, row["subject_frame"], subject_code), runs, INSERTION),
            "".join([f"{length}{STEP_LETTERS[step]}" for length, step in runs]),
            (record.title, shard.title(subject_number)),
            (len(record.letters), row["subject_length"]),
            gene_strand,
        )


def as_read(text: bytes, frame: int, genetic_code: int) -> bytes:
    text = reverse_complement(text) if frame < 0 else text
    return translate_text(text, genetic_code) if genetic_code else text


def assemble(
    rows: Rows,
    records: Sequence[Record],
    queries: Queries,
    store: Store,
    settings: Settings,
    summary: SearchSummary,
) -> Iterator[Result]:
    table, frames = rows.table, len(settings.query_frames)
    spell = Speller(rows, records, store, settings)
    spells = (functools.partial(spell, number) for number in range(len(table)))
    alignments = list(map(Alignment, *(table[name].tolist() for name in ALIGNMENT_FIELDS), spells))
    if settings.options.method == "fasta":
        for alignment, scores in zip(alignments, table["fasta"].tolist(), strict=True):
            alignment.init1, alignment.initn, alignment.opt = scores

    new_hit = np.diff(table["query"] << 40 | table["subject"], prepend=-1) != 0
    firsts = np.flatnonzero(new_hit)
    subjects, fetch = table["subject"][firsts], store.record
    hits = [
        Hit(title, length, alignments[first:end], subject, fetch)
        for title, length, first, end, subject in zip(
            store.titles(subjects),
            table["subject_length"][firsts].tolist(),
            firsts.tolist(),
            [*firsts[1:].tolist(), len(table)],
            subjects.tolist(),
            strict=False,
        )
    ]
    ends = np.searchsorted(table["query"][firsts], np.arange(len(records) + 1)).tolist()
    adjustments, sizes = (values[::frames].astype(object) for values in queries.spaces)
    for number, record in enumerate(records):
        own = hits[ends[number] : ends[number + 1]]
        yield Result(own, record, summary, int(sizes[number]), adjustments[number])
