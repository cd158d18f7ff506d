"""The best way from the end of one alignment to the start of the next.

Each side grows into the space between, with at most one short gap. What is left is jumped: the
query's letters as a gap, and the subject's as a gap or an intron.
"""

from typing import NamedTuple

from seqsearch.alignment.path import Ray, nth
from seqsearch.scoring.matrix import Gaps
from seqsearch.scoring.profile import Profile, pair_score
from seqsearch.sequences.alphabet import DNA
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, leaf
from seqsearch.simd.memory import at, get, put

REACH = 128  # The most query letters by which a side grows.
SHIFT = 3  # Its longest gap.
CELLS = (REACH + 1) * (2 * SHIFT + 1)
HOPELESS = -(2**40)
BASE_BITS = DNA.identity_mask


def sites(bases: str) -> int:
    """An intron's first two and last two bases as one number."""
    return int.from_bytes(DNA.encode(bases.encode()), "big")


# As the subject's plus strand shows them, for a gene on that strand and for one on the other.
USUAL_SITES = sites("GTAG"), sites("CTAC")
RARE_SITES = (sites("GCAG"), sites("ATAC")), (sites("CTGC"), sites("GTAT"))
# In matches. GT-AG is worth two errors beside the intron, but not three.
RARE_COST, ODD_COST = 4, 8


class Jumps(NamedTuple):
    """What it costs to leave letters out."""

    gaps: Gaps
    match: int  # The best score of a pair.
    shortest_intron: int
    longest: int


class Growth(NamedTuple):
    """A side's best path to some cell: its score, and the pairs before its gap."""

    score: int
    pairs: int


class End(NamedTuple):
    """A side takes so many query letters, and `shift` more of the subject's."""

    rows: int
    shift: int


@inline
def gap_cost(gaps: Gaps, length: int) -> int:
    return gaps.open + length * gaps.extend if length else 0


@inline
def site_cost(letters: Array, start: int, end: int, strand: int) -> int:
    """For an intron of a gene on the plus strand (0) or the minus strand (1)."""
    found = 0
    for place in (start, start + 1, end - 2, end - 1):
        found = found << 8 | at(letters, place) & BASE_BITS
    if found == USUAL_SITES[strand]:
        return 0
    return RARE_COST if found in RARE_SITES[strand] else ODD_COST


@inline
def cell(end: End) -> int:
    return end.rows * (2 * SHIFT + 1) + end.shift + SHIFT


@leaf
def grow(profile: Profile, letters: Array, ray: Ray, gaps: Gaps, table: Array) -> None:
    """Fill in the Growth of every End along a ray."""
    for rows in range(min(ray.rows, REACH) + 1):
        for shift in range(-SHIFT, SHIFT + 1):
            columns, best = rows + shift, Growth(HOPELESS, 0)
            if rows == columns == 0:
                best = Growth(0, 0)
            elif rows > 0 and 0 < columns <= ray.columns:
                query = nth(ray.query, ray.direction, rows)
                pair = pair_score(profile, query, letters, nth(ray.subject, ray.direction, columns))
                best = get(Growth, table, cell(End(rows - 1, shift)))
                best = Growth(best.score + pair, best.pairs if shift else rows)
                pairs = min(rows, columns) - 1  # The gap may also come just before this pair.
                opened = get(Growth, table, cell(End(pairs, 0))).score - gap_cost(gaps, abs(shift))
                if shift and opened + pair > best.score:
                    best = Growth(opened + pair, pairs)
            put(table, cell(End(rows, shift)), best)


@inline
def junction_score(
    letters: Array, space: Ray, ends: tuple[End, End], tables: Array, jumps: Jumps, strand: int
) -> int:
    left, right = ends
    start = space.subject + left.rows + left.shift
    end = space.subject + space.columns - right.rows - right.shift
    if end < start:
        return HOPELESS
    score = get(Growth, tables, cell(left)).score + get(Growth, tables, CELLS + cell(right)).score
    score -= gap_cost(jumps.gaps, space.rows - left.rows - right.rows)
    if end - start < jumps.shortest_intron:
        return score - gap_cost(jumps.gaps, end - start)
    return score - jumps.match * site_cost(letters, start, end, strand)


@leaf
def best_junction(
    profile: Profile, letters: Array, space: Ray, jumps: Jumps, strand: int, tables: Array
) -> tuple[End, End]:
    """How far to grow from each side of the space. `tables` gets the left's cells and the right's.

    Of equals, the jump that lies furthest left wins.
    """
    query, subject, _, rows, columns = space
    grow(profile, letters, space, jumps.gaps, tables)
    backwards = Ray(query + rows, subject + columns, -1, rows, columns)
    grow(profile, letters, backwards, jumps.gaps, tables[CELLS:])
    best, best_score = (End(0, 0), End(0, 0)), HOPELESS
    for left in range(min(rows, REACH) + 1):
        for right in range(min(rows - left, REACH) + 1):
            shifts = SHIFT if left + right == rows else 0  # Gaps only where the sides meet.
            for left_shift in range(-shifts, shifts + 1):
                for right_shift in range(-shifts, shifts + 1):
                    ends = End(left, left_shift), End(right, right_shift)
                    score = junction_score(letters, space, ends, tables, jumps, strand)
                    if score > best_score:
                        best, best_score = ends, score
    return best
