"""Arrays as kernels take them."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


def frozen(array: Array) -> Array:
    """The array, read-only as a mapped one is, so that kernels are compiled once for both."""
    array.flags.writeable = False
    return array
