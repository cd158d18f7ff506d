"""The memory of gapped extensions, which is used again and again and never grows."""

from typing import NamedTuple

import numpy as np

from seqsearch.simd.array import Array
from seqsearch.simd.compile import subroutine
from seqsearch.simd.memory import aligned

MOST_ROWS, MOST_COLUMNS, MOST_CELLS, MOST_FRONT_CELLS = 2**14, 2**16, 2**22, 2**20


class Row(NamedTuple):
    """Column j, if `low <= j < high`, scores `cells[offset + j] + base`."""

    offset: int
    low: int
    high: int
    base: int


class Workspace(NamedTuple):
    cells: Array  # int16
    rows: Array  # A table of Row.
    insertions: Array  # int16: for each column, the best score that ends in a gap down it
    column_letters: Array  # uint8
    fronts: Array  # int32: the greedy extension's cells
    steps: Array  # uint8: the path


@subroutine
def new_workspace(longest_path: int) -> Workspace:
    return Workspace(
        aligned(MOST_CELLS, np.int16),
        np.empty((MOST_ROWS + 1, 4), np.int64),
        aligned(MOST_COLUMNS, np.int16),
        aligned(MOST_COLUMNS, np.uint8),
        np.empty(MOST_FRONT_CELLS, np.int32),
        np.empty(longest_path + 1, np.uint8),
    )
