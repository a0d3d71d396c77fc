"""Compile options and the stop flag, so that each kernel is just its loop."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import extending

from owasched.kernels.support import cache
from owasched.kernels.support.pipeline import dispatcher_of, make_callable
from owasched.model.arrays import Ints

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Numba lets a kernel inherit unset options from its first caller, so these are always given.
_OPTIONS = {
    "fastmath": False,
    "forceinline": False,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_REORDER = {"reassoc", "contract", "nsz"}


def _compile(function: Any, **options: Any) -> Any:
    dispatcher = dispatcher_of(function, **_OPTIONS | options, nogil=True)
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
    return make_callable(function, **_OPTIONS | {"forceinline": True})


def summing_kernel(function: _Function) -> _Function:
    """As `kernel`, but sums may be reordered, which lets them vectorise."""
    return _compile(function, fastmath=_REORDER)


def inner_kernel(function: _Function) -> _Function:
    """As `summing_kernel`, with no entry from Python: called from there, it runs as Python.

    Such a function is optimised only as a part of its callers, which halves its time to compile.
    """
    return make_callable(function, **_OPTIONS | {"fastmath": _REORDER})


def strict_inner_kernel(function: _Function) -> _Function:
    """As `inner_kernel`, but sums keep their order."""
    return make_callable(function, **_OPTIONS)


def stopped(flag: Ints) -> bool:
    """Whether another thread has raised `flag`. A plain read could be hoisted out of a loop."""
    return bool(flag[0])


@extending.intrinsic
def _atomic_first(typing_context: Any, flag: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return numba.int64(flag), emit


@extending.overload(stopped, jit_options=_OPTIONS | {"forceinline": True})
def _stopped(flag):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    # Numba requires this signature to match the implementation's, annotations included.
    return lambda flag: _atomic_first(flag) != 0
