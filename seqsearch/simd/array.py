"""Arrays as kernels take them."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
