"""The stage that joins collinear alignments: a transcript's exons, or a genome's pieces."""

import numpy as np

from seqsearch.alignment.junction import Jumps
from seqsearch.search.extending.matches import (
    Match,
    Matches,
    by_pair_and_score,
    distinct,
    segment_matches,
)
from seqsearch.search.extending.rounds import final_round
from seqsearch.search.genomes.chains import Chains, find_chains
from seqsearch.search.genomes.holes import best_segments, inner_holes, outer_holes, significant
from seqsearch.search.genomes.stitching import Sides, stitch_chains
from seqsearch.search.queries import Queries
from seqsearch.search.settings import Settings
from seqsearch.sequences.packed import Packed
from seqsearch.simd.array import Array
from seqsearch.simd.memory import columns

SHORTEST_INTRON, NO_INTRONS = 30, 2**62
CLOSER_LOOKS = 2  # Each finds one alignment in a hole at most.


def jumps_of(settings: Settings) -> Jumps:
    scoring, task = settings.scoring, settings.task
    shortest = SHORTEST_INTRON if task.splices else NO_INTRONS
    return Jumps(scoring.gaps, int(scoring.kernel_scores.max()), shortest, task.max_gap or 0)


def segments_in_holes(
    chains: Chains, queries: Queries, subjects: Packed, settings: Settings
) -> Array:
    seeding, scoring, holes = queries.seeding, settings.scoring, inner_holes(chains)
    if settings.task.splices:
        outer = outer_holes(chains, seeding.sequences, subjects, jumps_of(settings).longest)
        holes = np.concatenate((holes, outer))
    sides = seeding.profile, seeding.hidden, subjects.letters
    segments = best_segments(holes, *sides, seeding.rules.xdrop)
    return significant(segments, holes, scoring.ungapped.karlin, scoring.unit)


def merged(matches: Matches, more: Matches, separation: int) -> Matches:
    for offsets in (columns(Match, more.table).runs_start, columns(Match, more.table).runs_end):
        offsets += len(matches.runs)
    table, runs = map(np.concatenate, zip(matches, more, strict=True))
    return Matches(distinct(by_pair_and_score(table), separation), runs)


def join_collinear(
    matches: Matches, queries: Queries, subjects: Packed, settings: Settings
) -> Matches:
    seeding, jumps = queries.seeding, jumps_of(settings)
    chains = find_chains(matches.table, jumps)
    for _ in range(CLOSER_LOOKS):
        segments = segments_in_holes(chains, queries, subjects, settings)
        if not len(segments):
            break
        candidates = segment_matches(segments, seeding.profile, seeding.sequences, subjects)
        more = final_round(candidates, queries, subjects, settings)
        matches = merged(matches, more, settings.task.separation)
        chains = find_chains(matches.table, jumps)
    sides = Sides(seeding.profile, seeding.sequences.letters, subjects.letters)
    table, runs = stitch_chains(chains, matches.runs, sides, jumps)
    least = settings.scoring.unit * settings.scoring.ungapped.karlin.score(settings.task.least)
    return Matches(table[columns(Match, table).score >= least], runs)
