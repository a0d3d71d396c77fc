"""Compile options and the stop flag, so that each kernel is just its loop."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import extending

from owasched.kernels.support import cache
from owasched.model.arrays import Ints

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Numba lets a kernel inherit unset options from its first caller, so these are always given.
_OPTIONS = {"fastmath": False, "_nrt": False, "error_model": "numpy"}
_REORDER = {"reassoc", "contract", "nsz"}


def _compile(function: Any, **options: Any) -> Any:
    options = _OPTIONS | {"nogil": True, "forceinline": False, "no_cfunc_wrapper": True} | options
    dispatcher = numba.njit(**options)(function)
    if not numba.config.DISABLE_JIT:
        cache.attach(dispatcher)
    return dispatcher


def kernel(function: _Function) -> _Function:
    """Compile a function that allocates nothing and returns no array.

    Numba's runtime is off: an allocation fails to compile, and no reference is counted.
    """
    return _compile(function)


def inline_kernel(function: _Function) -> _Function:
    """As `kernel`, for a small function in a hot loop. Called from Python, it runs as Python."""
    return extending.register_jitable(**_OPTIONS, forceinline=True)(function)


def summing_kernel(function: _Function) -> _Function:
    """As `kernel`, but sums may be reordered, which lets them vectorise."""
    return _compile(function, fastmath=_REORDER)


def inner_kernel(function: _Function) -> _Function:
    """As `summing_kernel`, with no entry from Python: called from there, it runs as Python.

    That entry must unpack every array of a tuple, which doubles the time to compile a short
    function. An inner kernel is compiled twice if both a `kernel` and another inner one call it.
    """
    options = _OPTIONS | {"fastmath": _REORDER, "forceinline": False}
    return extending.register_jitable(**options)(function)


def stopped(flag: Ints) -> bool:
    """Whether another thread has raised `flag`. A plain read could be hoisted out of a loop."""
    return bool(flag[0])


@extending.intrinsic
def _atomic_first(typing_context: Any, flag: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return numba.int64(flag), emit


@extending.overload(stopped, jit_options={"forceinline": True, "_nrt": False})
def _stopped(flag):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    # Numba requires this signature to match the implementation's, annotations included.
    return lambda flag: _atomic_first(flag) != 0
