"""Compile options and threading safety, so that each kernel is just its loop."""

import multiprocessing
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar

import numba
from numba import extending

from owasched.host import threads
from owasched.kernels.support import cache
from owasched.model.arrays import Ints

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Numba lets a kernel inherit unset options from its first caller, so these are always given.
_OPTIONS = {"fastmath": False, "_nrt": False, "error_model": "numpy"}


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
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def allocating_kernel(function: _Function) -> _Function:
    """Compile a function that creates or returns arrays. Only such kernels may call it."""
    return _compile(function, _nrt=True)


class ParallelKernel:
    """A `prange` kernel and its serial twin, built from one body.

    The body is ``f(first, last, *args)`` and loops ``for lane in prange(first, last)``. Calling
    this as ``f(lanes, *args)`` runs each lane on its own thread: through `prange` where that is
    safe, and otherwise through the twin on plain threads.
    """

    def __init__(self, function: Any) -> None:
        twin = FunctionType(function.__code__, function.__globals__)
        twin.__qualname__ = f"{function.__qualname__}_prange"
        self.serial = _compile(function)
        self.parallel = _compile(twin, parallel=True, _nrt=True)

    def __call__(self, lanes: int, *args: Any) -> None:
        if lanes > 1 and threads.prange_is_safe():
            _start_threading_layer()
            self.parallel(0, lanes, *args)
        else:
            threads.thread_map(lambda lane: self.serial(lane, lane + 1, *args), range(lanes), lanes)


def _start_threading_layer() -> None:
    # Starting the layer fixes multiprocessing's start method, which is the host's to choose.
    unset = multiprocessing.get_start_method(allow_none=True) is None
    numba.get_num_threads()
    if unset:
        multiprocessing.set_start_method(None, force=True)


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
