"""One unit of work: a batch of queries against a shard."""

from seqsearch.indexing.shard import NO_LOWERCASE, Shard
from seqsearch.search.band_screen import screen_segments
from seqsearch.search.matches import segment_matches
from seqsearch.search.queries import Queries
from seqsearch.search.ranking import best_rows
from seqsearch.search.rounds import final_round, first_round
from seqsearch.search.rows import Rows, judge
from seqsearch.search.segments import find_segments
from seqsearch.search.settings import Settings
from seqsearch.search.timing import OPENING, Stages
from seqsearch.simd.array import Array


def search_shard(queries: Queries, shard: Shard, settings: Settings) -> tuple[Rows, Stages]:
    stages, reading, seeding = Stages(), settings.words.reading, queries.seeding
    subjects, table = shard.subjects(reading.genetic_code), shard.table(reading)
    stages.note(OPENING, 1)
    segments = find_segments(seeding, subjects.letters, lowercase(shard, settings), table)
    stages.note("ungapped segments", len(segments))
    segments = screen_segments(segments, queries, subjects, settings)
    stages.note("hopeful segments", len(segments))
    candidates = segment_matches(segments, seeding.profile, seeding.sequences, subjects)
    candidates = first_round(candidates, queries, subjects, settings)
    stages.note("gapped alignments", len(candidates))
    matches = final_round(candidates, queries, subjects, settings)
    stages.note("final alignments", len(matches.table))
    rows = best_rows(judge(matches, queries, shard, settings), queries.lengths, settings.options)
    stages.note("ranked rows", len(rows.table))
    return rows, stages


def lowercase(shard: Shard, settings: Settings) -> Array:
    applies = settings.task.mask in ("lowercase", "both") and not settings.words.reading[1]
    return shard.arrays["lowercase"] if applies else NO_LOWERCASE
