"""Extension for nearly identical DNA, by counting differences in a moving band of 64 bits.

If a gap letter costs match / 2 - mismatch, a path's score follows from how far it gets and how many
differences it has (Zhang et al. 2000). So the edit distance is all that is needed, and Myers's
bit vectors (1999) give a whole column of it in a few instructions. Every few columns the band is
centred on its best cell. Here a base matches only itself; the path is scored anew at the end.
"""

from typing import NamedTuple

from seqsearch.alignment.path import (
    DELETION,
    INSERTION,
    PAIR,
    STRIDE,
    Ray,
    Reach,
    every,
    first_bits,
    nth,
    reverse_steps,
    run_length,
)
from seqsearch.alignment.workspace import MOST_ROWS, Column, Workspace
from seqsearch.scoring.profile import Profile, pair_score
from seqsearch.sequences.alphabet import DNA
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, leaf
from seqsearch.simd.memory import at, get, put, set_at
from seqsearch.simd.vector import (
    Vector,
    lanes_above,
    lanes_equal,
    load,
    lowest_bit,
    reverse,
    set_bits,
    store,
)

BAND, CENTRE, INTERVAL = STRIDE, STRIDE // 2, 16
EACH_INTERVAL = sum(1 << bit for bit in range(0, BAND, INTERVAL))
LONGEST_GAP = CENTRE - 4  # An X that pays for a longer gap needs the general extension.
BASE_BITS, PLAIN_BASES = DNA.identity_mask, DNA.standard
ENTERING = -1 << BAND - 1  # The bit of the row that comes into the band next. It always rises.
NOWHERE = -(2**40)


class Costs(NamedTuple):
    letter: int  # What a letter of either sequence gains: half a match.
    difference: int


@inline
def costs_of(profile: Profile) -> Costs:
    match, mismatch = at(profile.scores, 0), at(profile.scores, 1)
    return Costs(match // 2, match - mismatch)


@inline
def down(bits: int, count: int) -> int:
    return bits >> count & (1 << BAND - count) - 1


@inline
def bases(letters: Array, first: int, direction: int) -> Vector:
    """BAND bases, from the one at `first` on in that direction."""
    if direction > 0:
        return load(letters, first, BAND) & every(BASE_BITS)
    return reverse(load(letters, first - (BAND - 1), BAND)) & every(BASE_BITS)


@inline
def facing(
    queries: Array, letters: Array, ray: Ray, row: int, column: int, direction: int
) -> tuple[Vector, Vector]:
    """The bases along a diagonal, from a cell on: outwards for direction 1, back for -1."""
    query, subject = nth(ray.query, ray.direction, row), nth(ray.subject, ray.direction, column)
    direction *= ray.direction
    return bases(queries, query, direction), bases(letters, subject, direction)


@inline
def matching_rows(queries: Array, letters: Array, ray: Ray, top: int, column: int) -> int:
    """Rows before the start may match too: no path through them is shorter."""
    ours = bases(queries, nth(ray.query, ray.direction, top), ray.direction)
    theirs = at(letters, nth(ray.subject, ray.direction, column)) & BASE_BITS
    return lanes_equal(ours, every(theirs))


@inline
def next_column(last: Column, matching: int) -> Column:
    """One column on, and one row down. The two moves' shifts cancel, but for that of `level`."""
    top, corner, rising, falling, _ = last
    carried, given = (matching & rising) + rising, matching | falling
    level = carried ^ rising | given
    gaining, losing = falling | ~(carried | rising | given), rising & level
    below = down(level, 1)
    rising, falling = losing | ENTERING | ~(below | gaining), below & gaining
    return Column(top + 1, corner + (~level & 1), rising, falling, level)


@leaf
def best_cell(stored: Column, column: int, rows: int, costs: Costs) -> tuple[int, int]:
    """A column's best score, and its bit."""
    last_bit = min(BAND - 1, rows - stored.top)
    if last_bit < 0:
        return NOWHERE, 0
    # Scores climb down the column except where the distance rises, so only there can they peak.
    rising, falling = stored.rising, stored.falling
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
        top, corner = top + 1, corner + (rising & 1) - (falling & 1)
        rising, falling = rising >> 1, falling >> 1
    for _ in range(CENTRE - bit):
        top, corner = top - 1, corner + 1
        rising, falling = rising << 1 | ENTERING, (falling << 1 | 1) & ~ENTERING
    return Column(top, corner, rising, falling, level)


@leaf
def count_differences(
    profile: Profile, queries: Array, letters: Array, ray: Ray, xdrop: int, workspace: Workspace
) -> tuple[int, bool]:
    """Fill columns until the score falls by X. Returns the last, and whether memory ran out."""
    costs, above_start = costs_of(profile), (1 << CENTRE) - 1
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


@inline
def pairs_back(
    queries: Array, letters: Array, ray: Ray, stored: Array, row: int, column: int
) -> int:
    """How many steps back from a cell are pairs, up to BAND."""
    ours, theirs = facing(queries, letters, ray, row, column, -1)
    most, mismatches = min(row, column, BAND), ~lanes_equal(ours, theirs)
    # Only a mismatch can end them, or leaving the band where it was centred.
    doubts = (mismatches | 1 | EACH_INTERVAL << column % INTERVAL) & first_bits(most)
    while doubts:
        back, doubts = lowest_bit(doubts), doubts & doubts - 1
        top, _, _, _, level = get(Column, stored, column - back)
        bit = row - back - top
        if not 0 <= bit < BAND or level >> bit & mismatches >> back & 1:
            return back
    return most


@leaf
def steps_back(
    queries: Array, letters: Array, ray: Ray, workspace: Workspace, end: tuple[int, int], count: int
) -> int:
    """Add the steps from a cell back to the start. Of equal steps, a pair comes first."""
    row, column = end
    while row or column:
        pairs = pairs_back(queries, letters, ray, workspace.columns, row, column)
        store(workspace.steps, count, every(PAIR))
        row, column, count = row - pairs, column - pairs, count + pairs
        if pairs < BAND and (row or column):
            top, _, rising, _, _ = get(Column, workspace.columns, column)
            bit = row - top
            if row and (not column or bit >= BAND or (bit > 0 and rising >> bit - 1 & 1)):
                step, row = INSERTION, row - 1
            else:
                step, column = DELETION, column - 1
            set_at(workspace.steps, count, step)
            count += 1
    return count


@leaf
def best_part(
    profile: Profile, queries: Array, letters: Array, ray: Ray, steps: Array, span: tuple[int, int]
) -> tuple[Reach, int]:
    """Score a path by the matrix. Returns its best beginning, and the most that it ever drops."""
    (number, last_step), costs = span, costs_of(profile)
    best, score, row, column, drop = Reach(0, 0, 0, number), 0, 0, 0, 0
    while number < last_step:
        step = at(steps, number)
        if step != PAIR:
            row, column = row + (step == INSERTION), column + (step == DELETION)
            score, number = score + costs.letter - costs.difference, number + 1
            drop = max(drop, best.score - score)
            continue
        pairs = run_length(steps, number, min(number + BAND, last_step))
        ours, theirs = facing(queries, letters, ray, row + 1, column + 1, 1)
        matches, done = lanes_equal(ours, theirs) & lanes_above(every(PLAIN_BASES), ours), 0
        others = ~matches & first_bits(pairs)
        while True:  # The score climbs up to each other pair, and to the end.
            until, others = min(lowest_bit(others), pairs), others & others - 1
            score += 2 * costs.letter * (until - done)
            if score > best.score:
                best = Reach(score, row + until, column + until, number + until)
            if until == pairs:
                break
            done = until + 1
            query = nth(ray.query, ray.direction, row + done)
            subject = nth(ray.subject, ray.direction, column + done)
            score += pair_score(profile, query, letters, subject)
            drop = max(drop, best.score - score)
        row, column, number = row + pairs, column + pairs, number + pairs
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
    return best_part(profile, queries, letters, ray, workspace.steps, (first_step, last_step))
