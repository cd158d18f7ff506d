"""One unit of work: a batch of queries against a shard."""

from seqsearch.indexing.shard import NO_LOWERCASE, Shard
from seqsearch.search.band_screen import screen_segments
from seqsearch.search.extension import Extension, extend_matches
from seqsearch.search.matches import Matches, by_pair_and_score, distinct, segment_matches
from seqsearch.search.queries import Queries
from seqsearch.search.ranking import best_rows
from seqsearch.search.rows import Rows, judge
from seqsearch.search.segments import find_segments
from seqsearch.search.settings import Settings
from seqsearch.search.timing import OPENING, Stages
from seqsearch.sequences.packed import Packed
from seqsearch.simd.array import Array

# The final alignment often scores more than the first, so near misses get one too.
FIRST_ROUND_LENIENCY = 5


def search_shard(queries: Queries, shard: Shard, settings: Settings) -> tuple[Rows, Stages]:
    stages, reading = Stages(), settings.words.reading
    subjects, table = shard.subjects(reading.genetic_code), shard.table(reading)
    stages.note(OPENING, 1)
    segments = find_segments(queries.seeding, subjects.letters, lowercase(shard, settings), table)
    stages.note("ungapped segments", len(segments))
    if not settings.task.ungapped:
        segments = screen_segments(segments, queries, subjects, settings.scoring.gaps)
        stages.note("hopeful segments", len(segments))
    seeding = queries.seeding
    candidates = segment_matches(segments, seeding.profile, seeding.sequences, subjects)
    if not settings.task.ungapped:
        candidates = extended(candidates, queries, subjects, first_round(queries, settings)).table
        stages.note("gapped alignments", len(candidates))
    matches = extended(candidates, queries, subjects, final_round(queries, settings))
    stages.note("final alignments", len(matches.table))
    rows = best_rows(judge(matches, queries, shard, settings), queries.lengths, settings.options)
    stages.note("ranked rows", len(rows.table))
    return rows, stages


def lowercase(shard: Shard, settings: Settings) -> Array:
    applies = settings.task.mask in ("lowercase", "both") and not settings.words.reading[1]
    return shard.arrays["lowercase"] if applies else NO_LOWERCASE


def extended(candidates: Array, queries: Queries, subjects: Packed, how: Extension) -> Matches:
    profile, readings = queries.seeding.profile, queries.seeding.sequences
    candidates = by_pair_and_score(candidates)
    table, significant, runs = extend_matches(candidates, profile, readings, subjects, how)
    return Matches(distinct(by_pair_and_score(table[significant]), how.separation), runs)


def final_round(queries: Queries, settings: Settings) -> Extension:
    return Extension(
        settings.final_gaps,
        settings.xdrop_final * max(settings.adjustment.scale, 1),
        settings.adjustment,
        settings.final_unit,
        settings.statistics,
        queries.spaces.sizes,
        float(settings.options.evalue),
        settings.task.separation,
        settings.alphabet.identity_mask,
    )


def first_round(queries: Queries, settings: Settings) -> Extension:
    return final_round(queries, settings)._replace(
        gaps=settings.scoring.gaps,
        xdrop=settings.xdrop_gapped,
        adjustment=settings.adjustment._replace(scale=0),
        unit=settings.scoring.unit,
        evalue=float(FIRST_ROUND_LENIENCY * settings.options.evalue),
    )
