"""Teaching numba what a vector is, and its operators."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from seqsearch.simd.memory import call


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, lanes: int) -> None:
        self.element, self.lanes = element, lanes
        super().__init__(f"Vector({element}, {lanes})")

    @property
    def is_float(self) -> bool:
        return bool(self.element == types.float32)

    @property
    def llvm(self) -> Any:
        element = ir.FloatType() if self.is_float else ir.IntType(self.element.bitwidth)
        return ir.VectorType(element, self.lanes)

    @property
    def suffix(self) -> str:
        return f"v{self.lanes}i{self.element.bitwidth}"


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, vector.llvm)


def define_operator(symbol: Any, on_floats: str, on_integers: str) -> None:
    @type_callable(symbol)
    def result_type(_: Any) -> Any:
        return lambda left, right: left if isinstance(left, VectorType) and left == right else None

    @lower_builtin(symbol, VectorType, VectorType)
    def emit(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = signature.return_type
        if vector.is_float:
            return getattr(builder, on_floats)(*arguments)
        if on_integers in ("add", "sub") and vector.element.bitwidth < 32:
            return call(
                builder, f"llvm.s{on_integers}.sat.{vector.suffix}", vector.llvm, *arguments
            )
        return getattr(builder, on_integers)(*arguments)


define_operator(operator.add, "fadd", "add")
define_operator(operator.sub, "fsub", "sub")
define_operator(operator.mul, "fmul", "mul")
define_operator(operator.and_, "and_", "and_")
define_operator(operator.truediv, "fdiv", "sdiv")
