"""Greedy extension, for nearly identical DNA (Zhang et al. 2000).

If a gap letter costs match / 2 - mismatch, a path's score follows from how far it gets and how many
differences it has. So it is enough to know, for each number of differences, how far each diagonal
can be followed; the matches between two differences are passed eight at a time.
"""

from typing import NamedTuple

from seqsearch.align.path import DELETION, INSERTION, PAIR, Ray, Reach, nth, reverse_steps
from seqsearch.align.workspace import MOST_FRONT_CELLS, MOST_ROWS, Row, Workspace
from seqsearch.scoring.profile import Profile, pair_score
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline, leaf
from seqsearch.simd.memory import at, eight_bytes, get, put, set_at
from seqsearch.simd.vector import lowest_bit

NOWHERE = -(2**30)
BASE_BITS = 0x0F0F0F0F0F0F0F0F
SEPARATOR_BITS = 0x0808080808080808  # Only a separator has both this bit and the next.
# In the workspace, row d has the columns that d differences reach on the diagonals (row - column)
# from `low` to `high`, between two dead cells on each side. Its `base` is the best score so far.


class Point(NamedTuple):
    differences: int
    row: int
    column: int


@inline
def unlike_bits(queries: Array, letters: Array, query: int, subject: int, direction: int) -> int:
    ours, theirs = eight_bytes(queries, query, direction), eight_bytes(letters, subject, direction)
    return (ours ^ theirs) & BASE_BITS | ours & ours >> 1 & SEPARATOR_BITS


@inline
def matching(queries: Array, letters: Array, query: int, subject: int, direction: int) -> int:
    """How many letters are the same from a point on, up to the query's end."""
    count, unlike = 0, unlike_bits(queries, letters, query, subject, direction)
    while not unlike:
        count += 8
        offset = direction * count
        unlike = unlike_bits(queries, letters, query + offset, subject + offset, direction)
    return count + (lowest_bit(unlike) >> 3)


@inline
def close_front(workspace: Workspace, differences: int, front: Row) -> None:
    for diagonal in (front.low - 2, front.low - 1, front.high, front.high + 1):
        workspace.fronts[front.offset + diagonal] = NOWHERE
    put(workspace.rows, differences, front)


@inline
def advance(
    queries: Array,
    letters: Array,
    ray: Ray,
    direction: int,
    fronts: Array,
    last: Row,
    offset: int,
    least: int,
) -> int:
    """Allow one more difference. Returns the most letters, of both sequences, that a path takes."""
    most = NOWHERE
    below, here = NOWHERE, NOWHERE
    for diagonal in range(last.low - 1, last.high + 1):
        above = at(fronts, last.offset + diagonal + 1)
        column = max(max(above, here) + 1, below)
        below, here, row = here, above, column + diagonal
        if row + column >= least and column <= ray.columns and row <= ray.rows:
            query, subject = ray.query + direction * row, ray.subject + direction * column
            column += matching(queries, letters, query, subject, direction)
            most = max(most, 2 * column + diagonal)
        else:
            column = NOWHERE
        set_at(fronts, offset + diagonal, column)
    return most


@leaf
def fill_greedily(
    profile: Profile, queries: Array, letters: Array, ray: Ray, xdrop: int, workspace: Workspace
) -> tuple[int, int, bool]:
    """Returns the best score, its number of differences, and whether memory ran out."""
    half, fronts = at(profile.scores, 0) // 2, workspace.fronts
    cost = 2 * half - at(profile.scores, 1)  # Of a difference.
    lag = (xdrop + half) // cost + 1  # X counts from the best of so many differences ago.
    fronts[2] = matching(queries, letters, ray.query, ray.subject, ray.direction)
    front, best_differences = Row(2, 0, 1, 2 * half * fronts[2]), 0
    close_front(workspace, 0, front)
    for differences in range(1, MOST_ROWS):
        low, high = front.low - 1, front.high + 1
        offset = front.offset + front.high + 4 - low
        if offset + high + 2 > MOST_FRONT_CELLS:
            break
        earlier = get(Row, workspace.rows, differences - lag).base if differences >= lag else 0
        least = -((xdrop - earlier - cost * differences) // half)
        if ray.direction > 0:  # Each way gets a loop of its own.
            most = advance(queries, letters, ray, 1, fronts, front, offset, least)
        else:
            most = advance(queries, letters, ray, -1, fronts, front, offset, least)
        if most == NOWHERE:
            return front.base, best_differences, False
        while at(fronts, offset + low) == NOWHERE:
            low += 1
        while at(fronts, offset + high - 1) == NOWHERE:
            high -= 1
        score = half * most - cost * differences
        # A tie may yet win, if it has ambiguous bases.
        best_differences = differences if score >= front.base else best_differences
        front = Row(offset, low, high, max(score, front.base))
        close_front(workspace, differences, front)
    return front.base, best_differences, True


@leaf
def steps_back(
    queries: Array, letters: Array, ray: Ray, workspace: Workspace, end: Point, first_step: int
) -> int:
    """Write the steps from a point back to the start, and return where they end.

    A point takes at most d differences if the front for d gets that far on its diagonal. Of equal
    ways back, a mismatch comes before a gap.
    """
    fronts, steps = workspace.fronts, workspace.steps
    differences, row, column = end
    count = first_step
    while row or column:
        query, subject = ray.query + ray.direction * row, ray.subject + ray.direction * column
        matched = min(matching(queries, letters, query, subject, -ray.direction), row, column)
        for _ in range(matched):
            steps[count] = PAIR
            count += 1
        row, column, differences = row - matched, column - matched, differences - 1
        if row and column:
            front = get(Row, workspace.rows, differences).offset + row - column
            deletes = at(fronts, front + 1) >= column - 1
            step = PAIR if at(fronts, front) >= column - 1 else DELETION if deletes else INSERTION
        elif row or column:
            step = INSERTION if row else DELETION
        else:
            break
        steps[count], count = step, count + 1
        row, column = row - (step != DELETION), column - (step != INSERTION)
    return count


@leaf
def trace_greedily(
    profile: Profile,
    queries: Array,
    letters: Array,
    ray: Ray,
    workspace: Workspace,
    end: tuple[int, int, int],
    first_step: int,
) -> Reach:
    """Write the steps to the best point, or as far as they have `most` differences.

    The path is scored anew, and cut where it is best, since ambiguous bases have their own scores.
    """
    score, differences, most = end
    half, mismatch, steps = at(profile.scores, 0) // 2, at(profile.scores, 1), workspace.steps
    front = get(Row, workspace.rows, differences)
    diagonal, taken = front.low, (score + (2 * half - mismatch) * differences) // half
    while 2 * at(workspace.fronts, front.offset + diagonal) + diagonal != taken:
        diagonal += 1
    point = Point(differences, (taken + diagonal) // 2, (taken - diagonal) // 2)
    last_step = steps_back(queries, letters, ray, workspace, point, first_step)
    reverse_steps(steps, first_step, last_step)
    best, score, row, column = Reach(0, 0, 0, first_step), 0, 0, 0
    for number in range(first_step, last_step):
        step = at(steps, number)
        row, column = row + (step != DELETION), column + (step != INSERTION)
        query, subject = nth(ray.query, ray.direction, row), nth(ray.subject, ray.direction, column)
        change = pair_score(profile, query, letters, subject) if step == PAIR else mismatch - half
        score, most = score + change, most - (change < 0 and most < differences)
        if most < 0:
            break
        if score > best.score:
            best = Reach(score, row, column, number + 1)
    return best
