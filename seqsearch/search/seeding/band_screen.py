"""Dropping the weak segments that gaps would not help.

Most segments are chance, and a gapped extension of each would take most of a search's time. A
banded alignment of their surroundings, many to a vector, tells the hopeful ones far more cheaply.
"""

import numpy as np

from seqsearch.alignment.band import SATURATED, band_scores
from seqsearch.alignment.ungapped import Segment
from seqsearch.search.queries import Queries
from seqsearch.search.settings import Settings
from seqsearch.sequences.packed import PADDING, Packed, sequence_numbers
from seqsearch.simd.array import Array
from seqsearch.simd.memory import columns

STRETCH = 32  # Segments centred in one stretch of the query share its rows, and so a vector.
REACH = 48
WIDTH = 32


def screen_segments(
    segments: Array, queries: Queries, subjects: Packed, settings: Settings
) -> Array:
    if settings.task.ungapped:
        return segments
    sequences = queries.seeding.sequences
    contexts = sequence_numbers(sequences, columns(Segment, segments).query_start)
    needed = queries.band_scores[contexts]
    if queries.biases is not None:
        middles = columns(Segment, segments).query_start + columns(Segment, segments).length // 2
        needed = np.minimum(needed + queries.biases[middles], queries.reported_scores[contexts])
    hopeful = columns(Segment, segments).score >= needed
    weak = np.flatnonzero(~hopeful)
    segment, contexts = columns(Segment, segments[weak]), contexts[weak]
    first, end = sequences.starts[contexts], sequences.starts[contexts + 1] - PADDING
    middle = segment.query_start + segment.length // 2
    stretch = middle - (middle - first) % STRETCH
    start = np.maximum(stretch - REACH, first)
    bands = (  # The fields of Band.
        start,
        np.minimum(stretch + STRETCH + REACH, end),
        segment.subject_start + segment.length // 2,
        segment.subject_start - segment.query_start + start - WIDTH // 2,
    )
    order = np.argsort(stretch)
    table = np.stack(bands, axis=1)[order]
    scores = band_scores(
        queries.seeding.profile, subjects.letters, table, WIDTH, settings.scoring.gaps
    )
    hopeful[weak[order]] = scores >= np.minimum(needed[weak[order]], SATURATED)
    return segments[hopeful]
