"""What each position of the query scores against each letter."""

from typing import NamedTuple

import numpy as np

from seqsearch.sequences.alphabet import CODES
from seqsearch.simd.array import Array
from seqsearch.simd.compile import inline
from seqsearch.simd.memory import at


class Profile(NamedTuple):
    """Position i scores `scores[rows[i], letter]`.

    With a matrix, the rows are the query's letters, so a chromosome's profile stays small and
    adjusting the matrix leaves them alone. A position-specific profile keeps the matrix in its
    first rows, and then has a row for each position.
    """

    rows: Array  # uint16
    scores: Array  # int16, any number of rows x CODES
    narrow: Array  # The scores again, saturated to int8.


def make_profile(rows: Array, scores: Array) -> Profile:
    narrow = scores.clip(-128, 127).astype(np.int8)
    return Profile(np.asarray(rows, np.uint16), np.array(scores, np.int16, order="C"), narrow)


@inline
def row_start(profile: Profile, position: int) -> int:
    """Where a position's scores start, counted from the first score."""
    return at(profile.rows, position) * CODES


@inline
def pair_score(profile: Profile, position: int, letters: Array, place: int) -> int:
    """The score of a query position against `letters[place]`."""
    return at(profile.scores, row_start(profile, position) + at(letters, place))
