"""`Lanes`: four numbers in one vector register, as a rule those of four scenarios.

LLVM's own vectoriser leaves loops over ten scenarios scalar, and is slow to compile. So kernels
step through the scenarios by `WIDTH` and compute on whole registers. Lanes take ``+ - * /`` and
``< > <=`` with lanes or numbers, and a comparison gives 1 or 0 in each. Without the JIT they are
NumPy arrays, so never update them with ``+=``. They must hold no NaN.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from owasched.kernels.general.primitives import Emit, address, compiled_as
from owasched.model.arrays import Floats

WIDTH = 4
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(64)


class _LanesType(types.Type):
    """What Numba calls lanes."""


_LANES = _LanesType("Lanes")


@extending.register_model(_LanesType)
class _Register(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _pack(builder: Any, numbers: list[Any]) -> Any:
    vector = _VECTOR(None)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _INDEX(lane))
    return vector


def _unpack(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_element(vector, _INDEX(lane)) for lane in range(WIDTH)]


def _on_vectors(step: Callable[..., Any]) -> Emit:
    """Emit ``step(builder, *operands)``, with an operand that is a number copied to all lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        operands = [
            value
            if kind == _LANES
            else _pack(builder, [context.cast(builder, value, kind, types.float64)] * WIDTH)
            for value, kind in zip(args, signature.args, strict=True)
        ]
        return step(builder, *operands)

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    ones, zeros = _VECTOR([1.0] * WIDTH), _VECTOR([0.0] * WIDTH)
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), ones, zeros)


def _intrinsic(name: str) -> Emit:
    """One of LLVM's own functions. A select would become a masked store, which is slow on AMD."""

    def step(builder: Any, *operands: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(operands))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, operands, fastmath=("nnan", "nsz"))

    return _on_vectors(step)


for _operator, _step in {
    operator.add: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.truediv: ir.IRBuilder.fdiv,
    operator.lt: _comparison("<"),
    operator.gt: _comparison(">"),
    operator.le: _comparison("<="),
}.items():
    extending.type_callable(_operator)(
        lambda context: lambda a, b: _LANES if _LANES in (a, b) else None
    )
    for _pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        extending.lower_builtin(_operator, *_pair)(_on_vectors(_step))


@compiled_as(_LANES, _on_vectors(lambda builder, a: a))
def repeated(number: float) -> Lanes:
    return np.full(WIDTH, float(number))


@compiled_as(_LANES, _intrinsic("maxnum"))
def larger(a: Lanes, b: Lanes) -> Lanes:
    return np.maximum(a, b)


@compiled_as(_LANES, _intrinsic("minnum"))
def smaller(a: Lanes, b: Lanes) -> Lanes:
    return np.minimum(a, b)


@compiled_as(_LANES, _intrinsic("sqrt"))
def square_root(a: Lanes) -> Lanes:
    return np.sqrt(a)


def _total(builder: Any, vector: Any) -> Any:
    a, b, c, d = _unpack(builder, vector)
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


@compiled_as(numba.float64, _on_vectors(_total))
def total(a: Lanes) -> float:
    return float(np.sum(a))


def _exceeds(builder: Any, a: Any, b: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned(
        "!=", builder.bitcast(builder.fcmp_ordered(">", a, b), bits), bits(0)
    )


@compiled_as(numba.boolean, _on_vectors(_exceeds))
def exceeds(a: Lanes, b: Lanes) -> bool:
    """Whether a > b in any lane."""
    return bool(np.any(a > b))


def _pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kinds = signature.args[1]
    parts = zip(cgutils.unpack_tuple(builder, args[1], len(kinds)), kinds, strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    if context.enable_boundscheck:
        last = [*index[:-1], builder.add(index[-1], _INDEX(WIDTH - 1))]
        address(context, builder, signature.args[0], args[0], last)
    first = address(context, builder, signature.args[0], args[0], index)
    return builder.bitcast(first, _VECTOR.as_pointer())


def _emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_pointer(context, builder, signature, args), align=8)


@compiled_as(_LANES, _emit_load)
def load(array: Floats, index: tuple[int, ...]) -> Lanes:
    """The numbers from ``array[index]`` on, along the last axis, which must be contiguous."""
    return array[index[:-1]][index[-1] : index[-1] + WIDTH].copy()


def _emit_store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _pointer(context, builder, signature, args), align=8)
    return context.get_dummy_value()


@compiled_as(numba.none, _emit_store)
def store(array: Floats, index: tuple[int, ...], lanes: Lanes) -> None:
    array[index[:-1]][index[-1] : index[-1] + WIDTH] = lanes


def _emit_interpolate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    values = []
    for lane, x in enumerate(_unpack(builder, args[2])):
        row, cell = builder.add(args[1], _INDEX(lane)), builder.fptosi(x, _INDEX)
        low, high = (
            builder.load(address(context, builder, signature.args[0], args[0], [row, column]))
            for column in (cell, builder.add(cell, _INDEX(1)))
        )
        share = builder.fsub(x, builder.sitofp(cell, x.type))
        values.append(builder.fadd(low, builder.fmul(share, builder.fsub(high, low))))
    return _pack(builder, values)


@compiled_as(_LANES, _emit_interpolate)
def interpolate(curves: Floats, first: int, x: Lanes) -> Lanes:
    """Row ``first + lane`` of `curves` at that lane's `x`, from 0 to before the last column."""
    rows, cells = first + np.arange(WIDTH), x.astype(np.int64)
    low, high = curves[rows, cells], curves[rows, cells + 1]
    return low + (x - cells) * (high - low)
