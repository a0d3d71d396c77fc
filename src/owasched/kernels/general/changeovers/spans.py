"""`Span`: a single-precision number for each of 16 consecutive ticks, in vector registers.

Without the JIT, spans and the masks that compare them are NumPy arrays. They must hold no NaN.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.typing import NDArray

from owasched.kernels.general.primitives import Emit, address, compiled_as

TICKS = 16
Span = Any
Mask = Any
Singles = NDArray[np.float32]

_NUMBERS, _BITS = ir.VectorType(ir.FloatType(), TICKS), ir.VectorType(ir.IntType(1), TICKS)


class _VectorType(types.Type):
    """What Numba calls spans and masks."""


_SPAN, _MASK = _VectorType("Span"), _VectorType("SpanMask")


@extending.register_model(_VectorType)
class _Vector(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _NUMBERS if kind == _SPAN else _BITS)


def _instruction(step: Callable[..., Any]) -> Emit:
    return lambda context, builder, signature, args: step(builder, *args)


def _emit_filled(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    number = context.cast(builder, args[0], signature.args[0], types.float32)
    first = builder.insert_element(_NUMBERS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), TICKS)(None))


@compiled_as(_SPAN, _emit_filled)
def filled(number: float) -> Span:
    return np.full(TICKS, number, np.float32)


@compiled_as(_SPAN, _instruction(ir.IRBuilder.fadd))
def plus(a: Span, b: Span) -> Span:
    return a + b


@compiled_as(_MASK, _instruction(lambda builder, a, b: builder.fcmp_ordered("<", a, b)))
def less(a: Span, b: Span) -> Mask:
    return a < b


@compiled_as(_MASK, _instruction(lambda builder, a, b: builder.fcmp_ordered("==", a, b)))
def equal(a: Span, b: Span) -> Mask:
    return a == b


@compiled_as(_SPAN, _instruction(ir.IRBuilder.select))
def where(mask: Mask, a: Span, b: Span) -> Span:
    return np.where(mask, a, b)


def _any_bit(builder: Any, mask: Any) -> Any:
    word = ir.IntType(TICKS)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, word), word(0))


@compiled_as(numba.boolean, _instruction(_any_bit))
def anywhere(mask: Mask) -> bool:
    return bool(mask.any())


def _span_at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    row, column = cgutils.unpack_tuple(builder, args[1], 2)
    if context.enable_boundscheck:
        last = builder.add(column, column.type(TICKS - 1))
        address(context, builder, signature.args[0], args[0], [row, last])
    first = address(context, builder, signature.args[0], args[0], [row, column])
    return builder.bitcast(first, _NUMBERS.as_pointer())


def _emit_read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_span_at(context, builder, signature, args), align=4)


@compiled_as(_SPAN, _emit_read)
def read(table: Singles, cell: tuple[int, int]) -> Span:
    """The span that begins at `cell`, a row and a column as 64-bit integers."""
    return table[cell[0], cell[1] : cell[1] + TICKS].copy()


def _emit_write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _span_at(context, builder, signature, args), align=4)
    return context.get_dummy_value()


@compiled_as(numba.none, _emit_write)
def write(table: Singles, cell: tuple[int, int], span: Span) -> None:
    table[cell[0], cell[1] : cell[1] + TICKS] = span
