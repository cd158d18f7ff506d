"""Compiling with numba. Only a first run imports this."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba import types
from numba.core import sigutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from seqsearch.simd.calling import RELEASE, ArrayKind, Kind, MachineCode, TupleKind, host
from seqsearch.simd.vector_type import VectorType

__all__ = ["VectorType", "callee", "compile_kernel", "function_type", "intrinsic"]

# No fastmath anywhere: the results must not depend on the CPU.
COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}

# All that kernels need of numba's runtime. A block starts with numba's MemInfo, of which compiled
# code uses only the count of references, at byte 0, and the address of the data, at byte 24.
RUNTIME = f"""
declare ptr @malloc(i64)
declare void @free(ptr)
declare ptr @llvm.ptrmask.p0.i64(ptr, i64)

define ptr @NRT_MemInfo_alloc_aligned(i64 %size, i32 %least_alignment) {{
  %with_header = add i64 %size, 96
  %block = call ptr @malloc(i64 %with_header)
  %failed = icmp eq ptr %block, null
  br i1 %failed, label %done, label %fill
fill:
  %latest = getelementptr i8, ptr %block, i64 96
  %on_a_cache_line = call ptr @llvm.ptrmask.p0.i64(ptr %latest, i64 -64)
  %data = getelementptr i8, ptr %block, i64 24
  store i64 1, ptr %block
  store ptr %on_a_cache_line, ptr %data
  br label %done
done:
  ret ptr %block
}}

define void @NRT_MemInfo_call_dtor(ptr %block) {{
  call void @free(ptr %block)
  ret void
}}

define void @{RELEASE}(ptr %block) {{
  %references = atomicrmw sub ptr %block, i64 1 acq_rel
  %was_last = icmp eq i64 %references, 1
  %freed = select i1 %was_last, ptr %block, ptr null
  call void @free(ptr %freed)
  ret void
}}
"""


def callee(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(**COMMON, **options)(function)
    # numba would compile the function again for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(types.unliteral, arguments)), keywords
    )
    return dispatcher


def function_type(function: Any) -> Any:
    cpu_target.target_context.refresh()  # A caller is being compiled, and must learn of it.
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(function)


def type_of(kind: Kind) -> Any:
    if isinstance(kind, ArrayKind):
        layout = "C" if kind.is_contiguous else "A"
        return types.Array(numba.from_dtype(kind.dtype), kind.dimensions, layout)
    if isinstance(kind, TupleKind):
        return types.BaseTuple.from_types([*map(type_of, kind.items)], kind.of)
    return numba.from_dtype(kind)


def kind_of(of: Any) -> Kind:
    if isinstance(of, types.Array):
        return ArrayKind(np.dtype(of.dtype.name), of.ndim, of.layout == "C")
    if isinstance(of, types.BaseTuple):
        return TupleKind(getattr(of, "instance_class", tuple), tuple(map(kind_of, of)))
    return np.dtype(types.unliteral(of).name)


def refuse_what_needs_numba(module: Any, name: str) -> None:
    """The linker would end the process at the first name that it cannot find."""
    for function in module.functions:
        is_numbas = function.is_declaration and function.name.startswith(("NRT_", "numba_", "Py"))
        if is_numbas and f"@{function.name}(" not in RUNTIME:
            raise TypeError(f"the kernel {name} cannot run without numba's {function.name}")


@global_compiler_lock
def compile_kernel(function: Callable[..., Any], arguments: Kind) -> MachineCode:
    dispatcher = numba.njit(**COMMON, _nrt=True)(function)
    compiled = dispatcher._compiler.compile(
        *sigutils.normalize_signature(tuple(type_of(arguments)))
    )
    library, result = compiled.library, compiled.signature.return_type
    refuse_what_needs_numba(library._final_module, function.__name__)
    runtime = host().create_target_machine(jit=True).emit_object(binding.parse_assembly(RUNTIME))
    return MachineCode(
        (runtime, library._get_compiled_object()),
        compiled.fndesc.mangled_name,
        None if result == types.none else kind_of(result),
    )
