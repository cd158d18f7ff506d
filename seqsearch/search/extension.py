"""Gapped extension of matches: once cheaply to judge them, and once more for the report."""

from typing import NamedTuple

import numpy as np

from seqsearch.align.path import PAIR, Ray, reverse_steps, tally
from seqsearch.align.xdrop import Workspace, extend, new_workspace
from seqsearch.scoring.matrix import Gaps
from seqsearch.scoring.profile import Profile
from seqsearch.search.adjustment import Adjustment, adjust_pair, nearly_identical, new_adjusted
from seqsearch.search.matches import (
    MATCH_FIELDS,
    Match,
    Matches,
    new_bins,
    repeats_a_better,
    with_match,
)
from seqsearch.sequences.packed import PADDING, Packed, bounds
from seqsearch.simd.array import Array
from seqsearch.simd.compile import kernel, leaf
from seqsearch.simd.memory import get, prefetch, put, with_room
from seqsearch.stats.evalue import Statistics, evalue_of


class Extension(NamedTuple):
    """One round of extension. Gaps and X are in its own units; an X of 0 opens no gaps."""

    gaps: Gaps
    xdrop: int
    adjustment: Adjustment
    unit: int  # Its scores are so many times the raw ones.
    statistics: Statistics
    evalue: float
    separation: int
    identity_mask: int


class Extent(NamedTuple):
    score: int
    query_start: int
    query_end: int
    subject_start: int
    subject_end: int
    length: int


@leaf
def extend_both_ways(
    match: Match,
    profile: Profile,
    letters: Array,
    shift: int,
    limits: tuple[int, int, int, int],
    extension: Extension,
    workspace: Workspace,
) -> Extent:
    """Leave the path in the workspace. The subject's place i is at `letters[i + shift]`."""
    if not extension.xdrop:
        for step in range(match.length):
            workspace.steps[step] = PAIR
        return Extent(*match[2:7], match.length)
    query, subject = match.query_anchor, match.subject_anchor
    query_start, query_end, subject_start, subject_end = limits
    ray = Ray(query, subject + shift, -1, query - query_start, subject - subject_start)
    left = extend(profile, letters, ray, extension.gaps, extension.xdrop, workspace, 0)
    reverse_steps(workspace.steps, 0, left.steps)
    ray = Ray(query, subject + shift, 1, query_end - query, subject_end - subject)
    right = extend(profile, letters, ray, extension.gaps, extension.xdrop, workspace, left.steps)
    box = query - left.rows, query + right.rows, subject - left.columns, subject + right.columns
    return Extent(left.score + right.score, *box, right.steps)


@kernel
def extend_matches(
    candidates: Array,
    profile: Profile,
    queries: Packed,
    spaces: Array,
    subjects: Packed,
    extension: Extension,
) -> Matches:
    """Extend candidates, sorted by pair and score, unless they lie in an alignment already made."""
    adjustment, longest = extension.adjustment, 0
    for number in range(len(candidates)):
        start, end = bounds(subjects, get(Match, candidates, number).subject)
        longest = max(longest, end - start)
    workspace, adjusted = new_workspace(longest + len(queries.letters)), new_adjusted(longest)
    table, runs = np.empty((len(candidates), MATCH_FIELDS), np.int64), np.empty(1024, np.uint32)
    bins, count, run_count = new_bins(), 0, 0
    adjusted_for, window = (-1, -1, False), (0, 0)
    for number in range(len(candidates)):
        match = get(Match, candidates, number)
        prefetch(subjects.letters, get(Match, candidates, min(number + 1, len(candidates) - 1))[8])
        own_score = match.score * max(adjustment.scale, 1)
        if repeats_a_better(match, own_score, table, bins, extension.separation, False):
            continue
        query, subject = bounds(queries, match.context), bounds(subjects, match.subject)
        query_length, subject_length = query[1] - query[0], subject[1] - subject[0]
        if adjustment.scale:
            pair = match.context, match.subject, nearly_identical(match, query_length)
            if pair != adjusted_for or adjustment.query_translated or adjustment.subjects_translated:
                adjusted_for, window = pair, adjust_pair(match, queries, subjects, adjustment, adjusted)
            own = Profile(profile.rows, adjusted.scores, profile.narrow)
            shift, limits = PADDING - window[0], (*query, *window)
            extent = extend_both_ways(match, own, readable(adjusted.letters), shift, limits, extension, workspace)
        else:
            limits = (*query, *subject)
            extent = extend_both_ways(match, profile, subjects.letters, 0, limits, extension, workspace)
        score, space = extent.score / extension.unit, spaces[match.context]
        evalue = evalue_of(extension.statistics, score, query_length, subject_length, space)
        if evalue > extension.evalue or not extent.length:
            continue
        runs = with_room(runs, run_count + extent.length)
        letters, starts = (queries.letters, subjects.letters), (extent[1], extent[3])
        steps = workspace.steps[: extent.length]
        counts = tally(steps, profile, letters, starts, extension.identity_mask, runs, run_count)
        match = Match(*match[:2], *extent[:5], *match[7:9], extent.length, *counts[:3], run_count, counts.runs_end)
        put(table, count, match)
        bins, count, run_count = with_match(bins, match, count), count + 1, counts.runs_end
    return Matches(table[:count], runs[:run_count])
