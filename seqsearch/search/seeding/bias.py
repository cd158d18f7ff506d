"""How much the query's own composition inflates a plain score, place by place.

The final alignment takes this gain away, by adjusting the matrix. Asking for it back in the band
screen spares the gapped extension of the many matches that only low complexity made.
"""

import numpy as np

from seqsearch.scoring.profile import Profile, pair_score
from seqsearch.sequences.alphabet import PROTEIN, RESIDUES
from seqsearch.simd.array import Array
from seqsearch.simd.compile import kernel
from seqsearch.simd.memory import at
from seqsearch.stats.karlin import background

REACH = 20  # Less than the padding between two queries.
MOST_BITS = 11  # So that a sequence of low complexity still finds its like.
UNIT = 2**10  # Whole numbers add up alike wherever a query lies in its batch.


@kernel
def window_gains(profile: Profile, letters: Array, expected: Array) -> Array:
    """The sum, over the places around each, of a place's mean excess against its neighbours."""
    excesses, gains = np.zeros(len(letters), np.int64), np.zeros(len(letters), np.int64)
    for place in range(REACH, len(letters) - REACH):
        total = count = 0
        for other in range(place - REACH, place + REACH + 1 if letters[place] < RESIDUES else 0):
            counts = (at(letters, other) < RESIDUES) & (other != place)
            total += counts * pair_score(profile, place, letters, other)
            count += counts
        excesses[place] = UNIT * total // count - expected[profile.rows[place]] if count else 0
    for place in range(REACH + 1, len(letters) - REACH):
        gains[place] = gains[place - 1] + excesses[place + REACH] - excesses[place - REACH - 1]
    return gains


def biases(profile: Profile, letters: Array, most: int) -> Array:
    expected = UNIT * (profile.scores[:, :RESIDUES] * background(PROTEIN)).sum(axis=1)
    gains = window_gains(profile, letters, np.rint(expected).astype(np.int64))
    return (gains // UNIT).clip(0, most).astype(np.int16)
