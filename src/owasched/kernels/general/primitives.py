"""Single machine instructions that Numba lacks. Each function's body is what runs without it."""

from collections.abc import Callable
from typing import Any

import numba
from numba import extending
from numba.core import cgutils

from owasched.model.arrays import Ints

Emit = Callable[[Any, Any, Any, Any], Any]


def compiled_as(result: Any, emit: Emit) -> Callable[[Any], Any]:
    """In kernels, let `emit` write the LLVM code of a function that returns the type `result`."""

    def register(function: Any) -> Any:
        count = function.__code__.co_argcount
        typers = (lambda: result, lambda a: result, lambda a, b: result, lambda a, b, c: result)
        extending.type_callable(function)(lambda context: typers[count])
        extending.lower_builtin(function, *[numba.types.Any] * count)(emit)
        return function

    return register


def address(context: Any, builder: Any, kind: Any, array: Any, index: list[Any]) -> Any:
    """A pointer to ``array[index]``, which is checked where Numba checks bounds."""
    fields = context.make_array(kind)(context, builder, array)
    checked = context.enable_boundscheck
    return cgutils.get_item_pointer(context, builder, kind, fields, index, boundscheck=checked)


def _emit_compact(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.function.attributes.add("optsize")
    return context.get_dummy_value()


@compiled_as(numba.none, _emit_compact)
def compact() -> None:
    """Have LLVM neither unroll the calling kernel's loops nor copy them for each of their cases.

    Loops over lanes gain nothing from that, and take far longer to compile.
    """


def _emit_lowest_bit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.cttz(args[0], cgutils.true_bit)


@compiled_as(numba.int64, _emit_lowest_bit)
def lowest_bit(bits: int) -> int:
    """The index of the lowest 1 among `bits`, which must have one."""
    return int(bits & -bits).bit_length() - 1


def _emit_publish(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    cell = address(context, builder, signature.args[0], args[0], [args[1]])
    builder.store_atomic(args[2], cell, "release", 8)
    return context.get_dummy_value()


@compiled_as(numba.none, _emit_publish)
def publish(cells: Ints, at: int, value: int) -> None:
    """Write a cell. A thread that gets the value by `receive` also sees all earlier writes."""
    cells[at] = value


def _emit_receive(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    cell = address(context, builder, signature.args[0], args[0], [args[1]])
    return builder.load_atomic(cell, "acquire", 8)


@compiled_as(numba.int64, _emit_receive)
def receive(cells: Ints, at: int) -> int:
    """Read a cell that another thread may `publish`."""
    return int(cells[at])
