"""Eight floats that kernels add, subtract and multiply as one value.

The compiler does not find such vectors in a recursion by itself. LLVM splits them to suit the CPU.
numba's cache does not see a change to this file, so delete `__pycache__` here after one.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
HALF = WIDTH // 2
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: LanesType) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @type_callable(operation)
    def result_type(_context: Any) -> Any:
        return lambda left, right: _LANES if left == right == _LANES else None

    @lower_builtin(operation, LanesType, LanesType)
    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return getattr(builder, instruction)(*operands, flags=["contract"])


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    """numba's `intrinsic`, whose own annotation keeps the first argument, which callers omit."""
    return intrinsic(definition)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), WIDTH)(order))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    """Of `count` floats, from a row of a C-ordered table. Bounds are not checked."""
    table_type, row_type = signature.args[:2]
    table = context.make_array(table_type)(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], row_type, types.intp)
    first = cgutils.gep(builder, table.data, builder.mul(row, row.type(count)))
    return builder.bitcast(first, ir.VectorType(ir.DoubleType(), count).as_pointer())


@_primitive
def load(_typing: Any, table: Any, row: Any) -> Any:
    """A row of a table that is `WIDTH` wide."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, WIDTH), align=8)

    return _LANES(table, row), emit


@_primitive
def load_twice(_typing: Any, table: Any, row: Any) -> Any:
    """A row of a table that is `HALF` wide, in both halves."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        half = builder.load(_address(context, builder, signature, arguments, HALF), align=8)
        return _shuffle(builder, half, [*range(HALF)] * 2)

    return _LANES(table, row), emit


@_primitive
def store(_typing: Any, table: Any, row: Any, lanes: Any) -> Any:
    """Write a row of a table that is `WIDTH` wide."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, WIDTH)
        builder.store(arguments[2], address, align=8)

    return types.void(table, row, lanes), emit


@_primitive
def in_all_lanes(_typing: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * WIDTH)

    return _LANES(types.float64), emit


@_primitive
def in_lane(_typing: Any, lanes: Any, lane: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(lanes, types.intp), emit


@_primitive
def swap_halves(_typing: Any, lanes: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _shuffle(builder, arguments[0], [*range(HALF, WIDTH), *range(HALF)])

    return _LANES(lanes), emit
