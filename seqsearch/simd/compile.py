"""The decorators that turn a Python function into machine code."""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba

from seqsearch.simd.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath anywhere: the results must not depend on the CPU.
COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def refuse_call(*_: Any) -> NoReturn:
    raise TypeError("only Python may call a kernel; share its work as a leaf or a subroutine")


def kernel(function: Function) -> Function:
    """A function that Python calls. It runs without the GIL, and is cached on disk."""
    dispatcher = numba.njit(**COMMON)(function)
    dispatcher._cache = KernelCache(dispatcher)
    dispatcher.get_call_template = refuse_call
    return cast(Function, dispatcher)


def for_kernels(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**COMMON, no_cpython_wrapper=True, **options)(function)
    # numba would compile the function again for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A function that only kernels call, and that may allocate."""
    return for_kernels(function, _nrt=True)


def leaf(function: Function) -> Function:
    """A function that only kernels call, and that neither allocates nor returns an array.

    It counts no references, which in a hot loop would cost more than the work.
    """
    return for_kernels(function, _nrt=False)


def inline(function: Function) -> Function:
    """A leaf that is always compiled into its callers."""
    return for_kernels(function, _nrt=False, forceinline=True)
