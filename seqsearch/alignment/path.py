"""The way that an alignment takes: its steps one by one, or in runs."""

from typing import Any, NamedTuple

import numpy as np

from seqsearch.scoring.profile import Profile
from seqsearch.sequences.alphabet import CODES
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, leaf
from seqsearch.simd.memory import at

# A letter of each sequence; of the query alone; of the subject alone; of an intron. As in SAM.
PAIR, INSERTION, DELETION, INTRON = range(4)
STEP_LETTERS = "MIDN"
STEP_BITS = 4  # A run is its length, shifted left by this, plus its step.


class Ray(NamedTuple):
    """Where an extension starts, between letters; which way it runs; how many letters lie there."""

    query: int
    subject: int
    direction: int  # +1 or -1
    rows: int
    columns: int


class Reach(NamedTuple):
    """How far an extension got, and where its steps end in the buffer."""

    score: int
    rows: int
    columns: int
    steps: int


@inline
def nth(start: int, direction: int, count: int) -> int:
    """The place of the letter that an extension takes as its `count`th."""
    return start + direction * count - (direction > 0)


@inline
def length_and_step(run: int) -> tuple[Any, Any]:
    return np.int64(run) >> STEP_BITS, np.int64(run) & (1 << STEP_BITS) - 1


@leaf
def reverse_steps(steps: Array, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        low, high = start + offset, end - 1 - offset
        steps[low], steps[high] = steps[high], steps[low]


class Tally(NamedTuple):
    identities: int
    positives: int
    gap_opens: int
    runs_start: int
    runs_end: int


@leaf
def tally(
    steps: Array,
    profile: Profile,
    letters: tuple[Array, Array],
    starts: tuple[int, int],
    identity_mask: int,
    runs: Array,
    first_run: int,
) -> Tally:
    """Count what a path pairs, and add its runs from `first_run` on."""
    (queries, subjects), (query, subject) = letters, starts
    identities = positives = gap_opens = done = 0
    count = first_run
    while done < len(steps):
        step, length = at(steps, done), 1
        while done + length < len(steps) and at(steps, done + length) == step:
            length += 1
        for offset in range(length if step == PAIR else 0):
            ours, theirs = at(queries, query + offset), at(subjects, subject + offset)
            identities += (ours ^ theirs) & identity_mask == 0
            positives += at(profile.scores, ours * CODES + theirs) > 0  # By the matrix, always.
        query, subject = query + length * (step != DELETION), subject + length * (step != INSERTION)
        gap_opens += step != PAIR
        runs[count] = length << STEP_BITS | step
        count, done = count + 1, done + length
    return Tally(identities, positives, gap_opens, first_run, count)
