"""Setups as kernels read them.

A kernel takes its setups as one argument: a tuple with the fields of `model.setups.Setups`, or None
where an instance has none. Numba compiles a form of the kernel for each type. The functions marked
`needs_setups` are left out of the form for None, so that such instances pay for setups neither in
speed nor in compile time.
"""

import inspect
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar

import numba
from numba import extending, types

from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Ints

_Function = TypeVar("_Function", bound=Callable[..., Any])

NO_FAMILY = -1  # what the machine is set up for before the first job
# The setup where there are none. The compiler drops "+ -0.0" from a sum, but must keep "+ 0.0".
_NO_TIME = -0.0


def needs_setups(otherwise: Any) -> Callable[[_Function], _Function]:
    """Mark an inline kernel whose first argument is the setups, or has them as its field `setups`.

    Where they are None, a call gives the constant `otherwise`, or calls it if it is a kernel.
    """

    def decorate(function: _Function) -> _Function:
        kernel = inline_kernel(function)

        def in_python(first: Any, *rest: Any) -> Any:
            chosen = otherwise if getattr(first, "setups", first) is None else kernel
            return chosen(first, *rest) if callable(chosen) else chosen

        def choose(first: Any) -> Any:
            fields = dict(zip(first.fields, first, strict=True)) if hasattr(first, "fields") else {}
            return otherwise if fields.get("setups", first) == types.none else kernel

        def typer_for(context: Any) -> Any:
            def result_type(*args: Any) -> Any:
                if callable(chosen := choose(args[0])):
                    return _resolve(context, chosen, args)[1].return_type
                return numba.typeof(chosen)

            result_type.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
            return result_type

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            if callable(chosen := choose(signature.args[0])):
                call = _resolve(context.typing_context, chosen, signature.args)
                return context.get_function(*call)(builder, args)
            return context.get_constant_generic(builder, signature.return_type, chosen)

        update_wrapper(in_python, function, updated=())
        extending.type_callable(in_python)(typer_for)
        extending.lower_builtin(in_python, types.VarArg(types.Any))(emit)
        return in_python  # type: ignore[return-value]

    return decorate


def _resolve(context: Any, kernel: Any, args: Any) -> tuple[Any, Any]:
    """Numba's type for a kernel, and its signature for arguments of these types."""
    kind = context.resolve_value_type(kernel)
    return kind, context.resolve_function_type(kind, args, {})


@needs_setups(otherwise=False)
def has_setups(setups: Any) -> bool:
    """Whether there are setups. It is a constant in compiled code."""
    return True


@needs_setups(otherwise=NO_FAMILY)
def family_of(setups: Any, j: int) -> int:
    """The family of job `j`."""
    return setups.family[j]


@needs_setups(otherwise=_NO_TIME)
def setup_before(setups: Any, family: int, j: int) -> float:
    """The setup before job `j`, on a machine that is set up for `family` or for `NO_FAMILY`."""
    own = setups.family[j]
    if family == NO_FAMILY:
        return setups.first[own]
    if len(setups.table):
        return setups.table[family, own]
    return setups.change if family != own else 0.0


@needs_setups(otherwise=_NO_TIME)
def setup_at(setups: Any, order: Ints, at: int) -> float:
    """The setup before the job at position `at` of `order`."""
    return setup_before(setups, setups.family[order[at - 1]] if at else NO_FAMILY, order[at])
