"""The way that an alignment takes: its steps one by one, or in runs."""

from typing import NamedTuple

from seqsearch.simd.compile import Array, inline, leaf

# A letter of each sequence; a query letter alone; a subject letter alone. SAM numbers them so.
PAIR, INSERTION, DELETION = range(3)
STEP_LETTERS = "MID"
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
def remainder(ray: Ray, reach: Reach) -> Ray:
    query = ray.query + ray.direction * reach.rows
    subject = ray.subject + ray.direction * reach.columns
    return Ray(query, subject, ray.direction, ray.rows - reach.rows, ray.columns - reach.columns)


@inline
def joined(first: Reach, then: Reach) -> Reach:
    score, rows = first.score + then.score, first.rows + then.rows
    return Reach(score, rows, first.columns + then.columns, then.steps)


@leaf
def reverse_steps(steps: Array, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        low, high = start + offset, end - 1 - offset
        steps[low], steps[high] = steps[high], steps[low]
