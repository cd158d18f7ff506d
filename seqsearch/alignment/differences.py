"""Extension for nearly identical DNA, by counting differences in a moving band of 64 bits.

If a gap letter costs match / 2 - mismatch, a path's score follows from how far it gets and how many
differences it has (Zhang et al. 2000). So the edit distance is all that is needed, and Myers's
bit vectors (1999) give a whole column of it in a few instructions. Every few columns the band is
centred on its best cell. Here a base matches only itself; the path is scored anew at the end.
"""

from typing import NamedTuple

import numpy as np

from seqsearch.alignment.path import DELETION, INSERTION, PAIR, Ray, Reach, nth, reverse_steps
from seqsearch.alignment.workspace import MOST_ROWS, Column, Workspace
from seqsearch.scoring.profile import Profile, pair_score
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, leaf
from seqsearch.simd.memory import at, get, put, set_at
from seqsearch.simd.vector import (
    Vector,
    lanes_equal,
    load,
    lowest_bit,
    reverse,
    set_bits,
    splat,
)

BAND, CENTRE, INTERVAL = 64, 32, 16
LONGEST_GAP = CENTRE - 4  # An X that pays for a longer gap needs the general extension.
BASE_BITS = 15
NOWHERE = -(2**40)


class Costs(NamedTuple):
    letter: int  # What a letter of either sequence gains: half a match.
    difference: int


@inline
def costs_of(profile: Profile) -> Costs:
    match, mismatch = at(profile.scores, 0), at(profile.scores, 1)
    return Costs(match // 2, match - mismatch)


@inline
def every(code: int) -> Vector:
    return splat(np.uint8(code), BAND)


@inline
def down(bits: int, count: int) -> int:
    return bits >> count & (1 << BAND - count) - 1


@inline
def matching_rows(queries: Array, letters: Array, ray: Ray, top: int, column: int) -> int:
    first = nth(ray.query, ray.direction, top)
    if ray.direction > 0:
        ours = load(queries, first, BAND)
    else:
        ours = reverse(load(queries, first - (BAND - 1), BAND))
    theirs = at(letters, nth(ray.subject, ray.direction, column)) & BASE_BITS
    same = lanes_equal(ours & every(BASE_BITS), every(theirs))
    return same & -1 << min(max(1 - top, 0), BAND - 1)


@inline
def next_column(last: Column, matching: int) -> Column:
    """One column on, and one row down."""
    rising, falling = down(last.rising, 1) | -1 << BAND - 1, down(last.falling, 1)
    level = ((matching & rising) + rising) ^ rising | matching | falling
    gaining, losing = (falling | ~(level | rising)) << 1 | 1, (rising & level) << 1
    corner = last.corner + (~level & 1)
    return Column(last.top + 1, corner, losing | ~(level | gaining), level & gaining, level)


@leaf
def best_cell(stored: Column, column: int, rows: int, costs: Costs) -> tuple[int, int]:
    """A column's best score, and its bit."""
    last_bit = min(BAND - 1, rows - stored.top)
    if last_bit < 0:
        return NOWHERE, 0
    # Scores climb down the column except where the distance rises, so only there can they peak.
    rising, falling = down(stored.rising, 1), down(stored.falling, 1)
    peaks, best = rising & ~(rising << 1) & (1 << last_bit) - 1 | 1 << last_bit, NOWHERE
    while peaks:
        bit, above = lowest_bit(peaks), ~peaks & peaks - 1
        distance = stored.corner + set_bits(rising & above) - set_bits(falling & above)
        score = costs.letter * (stored.top + bit + column) - costs.difference * distance
        best, peaks = max(best, score * BAND + BAND - 1 - bit), peaks & peaks - 1
    return best // BAND, BAND - 1 - best % BAND


@inline
def centred(last: Column, bit: int) -> Column:
    """Cells that enter the band count one more difference than their neighbour within."""
    top, corner, rising, falling, level = last
    for _ in range(bit - CENTRE):
        rising, falling = down(rising, 1) | -1 << BAND - 1, down(falling, 1)
        top, corner = top + 1, corner + (rising & 1) - (falling & 1)
    for _ in range(CENTRE - bit):
        top, corner, rising, falling = top - 1, corner + 1, (rising & ~1) << 1, (falling | 1) << 1
    return Column(top, corner, rising, falling, level)


@leaf
def count_differences(
    profile: Profile, queries: Array, letters: Array, ray: Ray, xdrop: int, workspace: Workspace
) -> tuple[int, bool]:
    """Fill columns until the score falls by X. Returns the last, and whether memory ran out."""
    costs, above_start = costs_of(profile), (2 << CENTRE) - 1
    last = Column(-CENTRE, CENTRE, ~above_start, above_start, 0)
    put(workspace.columns, 0, last)
    best = workspace.peaks[0] = 0
    for column in range(1, min(ray.columns, MOST_ROWS) + 1):
        last = next_column(last, matching_rows(queries, letters, ray, last.top + 1, column))
        put(workspace.columns, column, last)
        if column % INTERVAL == 0:
            score, bit = best_cell(last, column, ray.rows, costs)
            workspace.peaks[column // INTERVAL], best = score, max(best, score)
            if score < best - xdrop:
                return column, False
            last = centred(last, bit)
    return min(ray.columns, MOST_ROWS), ray.columns > MOST_ROWS


@leaf
def best_end(profile: Profile, ray: Ray, workspace: Workspace, last_column: int) -> tuple[int, int]:
    """The row and column of the last best cell. The peaks rule most columns out unseen."""
    costs, best, end = costs_of(profile), 0, (0, 0)
    for interval in range(last_column // INTERVAL + 1):
        best = max(best, at(workspace.peaks, interval))
    best -= 1
    for interval in range(last_column // INTERVAL, -1, -1):
        for offset in range(min(INTERVAL - 1, last_column - interval * INTERVAL), -1, -1):
            if at(workspace.peaks, interval) + 2 * costs.letter * offset <= best:
                break
            stored = get(Column, workspace.columns, interval * INTERVAL + offset)
            score, bit = best_cell(stored, interval * INTERVAL + offset, ray.rows, costs)
            if score > best:
                best, end = score, (stored.top + bit, interval * INTERVAL + offset)
    return end


@leaf
def steps_back(
    queries: Array, letters: Array, ray: Ray, workspace: Workspace, end: tuple[int, int], count: int
) -> int:
    """Add the steps from a cell back to the start. Of equal steps, a pair comes first."""
    row, column = end
    while row or column:
        top, _, rising, _, level = get(Column, workspace.columns, column)
        ours = at(queries, nth(ray.query, ray.direction, row)) & BASE_BITS
        theirs = at(letters, nth(ray.subject, ray.direction, column)) & BASE_BITS
        bit = row - top
        if row and column and 0 <= bit < BAND and (ours == theirs) | (~level >> bit & 1):
            step, row, column = PAIR, row - 1, column - 1
        elif row and (not column or bit >= BAND or (bit > 0 and rising >> bit & 1)):
            step, row = INSERTION, row - 1
        else:
            step, column = DELETION, column - 1
        set_at(workspace.steps, count, step)
        count += 1
    return count


@leaf
def best_part(
    profile: Profile, letters: Array, ray: Ray, steps: Array, first_step: int, last_step: int
) -> tuple[Reach, int]:
    """Score a path by the matrix. Returns its best beginning, and the most that it ever drops."""
    costs, best = costs_of(profile), Reach(0, 0, 0, first_step)
    score = row = column = drop = 0
    for number in range(first_step, last_step):
        step = at(steps, number)
        row, column = row + (step != DELETION), column + (step != INSERTION)
        query, subject = nth(ray.query, ray.direction, row), nth(ray.subject, ray.direction, column)
        paired = pair_score(profile, query, letters, subject)
        score += paired if step == PAIR else costs.letter - costs.difference
        best = Reach(score, row, column, number + 1) if score > best.score else best
        drop = max(drop, best.score - score)
    return best, drop


@leaf
def trace_differences(
    profile: Profile,
    queries: Array,
    letters: Array,
    ray: Ray,
    workspace: Workspace,
    last_column: int,
    first_step: int,
) -> tuple[Reach, int]:
    """Write the steps of the best path that ends by that column, and return its `best_part`."""
    end = best_end(profile, ray, workspace, last_column)
    last_step = steps_back(queries, letters, ray, workspace, end, first_step)
    reverse_steps(workspace.steps, first_step, last_step)
    return best_part(profile, letters, ray, workspace.steps, first_step, last_step)
