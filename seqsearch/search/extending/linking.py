"""E-values of an ungapped search, where segments that follow each other are judged as a set.

As in BLAST+, a set's gaps are either all small, or of any size, which asks for higher scores.
Every segment gets the E-value of the better of its two sets.
"""

import math
from typing import NamedTuple

import numpy as np

from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, kernel, leaf
from seqsearch.simd.memory import get
from seqsearch.stats.evalue import Statistics
from seqsearch.stats.sums import sum_evalue

SMALL_GAP = 50
OVERLAP = 5  # Of each end of a segment, at most a quarter of it.
MOST_LOOKED_AT = 4096  # Earlier segments that a segment may follow.
DECAY = 0.5  # The share of E that goes to sets of one; of the rest, to sets of two; and so on.


class Link(NamedTuple):
    """A segment, at its place in its two readings."""

    group: int  # One for each pair of strands.
    score: int
    query_start: int
    subject_start: int
    length: int
    query_length: int  # These two without the ends where no alignment can start.
    subject_length: int


@inline
def follows(link: Link, earlier: Link, small: bool) -> bool:
    slack = min(link.length // 4, OVERLAP) + min(earlier.length // 4, OVERLAP) - earlier.length
    query_gap = link.query_start - earlier.query_start + slack
    subject_gap = link.subject_start - earlier.subject_start + slack
    near = max(query_gap, subject_gap) <= SMALL_GAP
    return min(query_gap, subject_gap) > 0 and (near or not small)


@leaf
def admission(link: Link, statistics: Statistics, small: bool) -> float:
    """The score that a further segment must beat to improve a set."""
    subjects = math.log(max(statistics.database_letters / link.subject_length, 1.01))
    places = SMALL_GAP**2 if small else link.query_length * link.subject_length / 4
    return math.log(2 * places * subjects * statistics.k / DECAY) / statistics.lambda_


@leaf
def set_evalue(
    link: Link, count: int, score: int, space: float, statistics: Statistics, small: bool
) -> float:
    area, orders = float(link.query_length) * link.subject_length, math.lgamma(count + 1.0)
    total = statistics.lambda_ * score - count * math.log(statistics.k) - math.log(area)
    if small:
        total -= 2 * (count - 1) * math.log(SMALL_GAP) + orders
    else:
        total -= (count - 1) * math.log(area) - orders
    share = DECAY**count / (1 if count == 1 else 2)
    return sum_evalue(count, total) * space / area / max(share, 1e-300)


@kernel
def chain(links: Array, statistics: Statistics, small: bool) -> tuple[Array, Array]:
    """For each link, the worth of the best set that ends in it, and the link before it or -1."""
    worths, before = np.empty(len(links)), np.empty(len(links), np.int64)
    for number in range(len(links)):
        link = get(Link, links, number)
        own, best, before[number] = link.score - admission(link, statistics, small), 0.0, -1
        for other in range(number - 1, max(number - MOST_LOOKED_AT, -1) if own > 0 else number, -1):
            earlier = get(Link, links, other)
            if earlier.group != link.group:
                break
            if worths[other] > best and follows(link, earlier, small):
                best, before[number] = worths[other], other
        worths[number] = own + best
    return worths, before


@kernel
def judge_sets(
    links: Array, before: Array, order: Array, spaces: Array, statistics: Statistics, small: bool
) -> Array:
    """Take the sets from the best down; a later one keeps only the links that are still free."""
    evalues = np.empty(len(links))
    owner = np.zeros(len(links), np.int64)
    for last in order:
        count, score, number = 0, 0, last
        while number >= 0 and not owner[number]:
            count, score = count + 1, score + get(Link, links, number).score
            owner[number], number = 1, before[number]
        if count:
            evalue = set_evalue(
                get(Link, links, last), count, score, spaces[last], statistics, small
            )
            number = last
            for _ in range(count):
                evalues[number], number = evalue, before[number]
    return evalues


def linked_evalues(links: Array, spaces: Array, statistics: Statistics) -> Array:
    """`links` is a table of Link, and `spaces` has each one's search space."""
    group, _, query_start, subject_start, *_ = links.T
    by_place = np.lexsort((subject_start, query_start, group))
    links, spaces, evalues = links[by_place], spaces[by_place], np.full(len(links), np.inf)
    for small in (True, False):
        worths, before = chain(links, statistics, small)
        order = np.argsort(-worths, kind="stable")
        evalues = np.minimum(evalues, judge_sets(links, before, order, spaces, statistics, small))
    evalues[by_place] = evalues.copy()
    return evalues
