"""Compile options for ``prange`` kernels.

Compiling or loading one starts Numba's threading layer, so call it only where
`host.threading_layer.prange_threads` allows.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from owasched.kernels.support import cache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Only explicit `prange` loops run in parallel. Numba would also spread array expressions.
_AUTOMATIC = (
    "comprehension",
    "reduction",
    "inplace_binop",
    "setitem",
    "numpy",
    "stencil",
    "fusion",
)


def parallel_kernel(function: _Function) -> _Function:
    """Compile a function with a ``prange`` loop, whose body may allocate its own scratch."""
    parallel = {"prange": True} | dict.fromkeys(_AUTOMATIC, False)
    dispatcher = numba.njit(parallel=parallel, nogil=True, no_cfunc_wrapper=True)(function)
    if not numba.config.DISABLE_JIT:
        cache.attach(dispatcher)
    return dispatcher


def allocating_kernel(function: _Function) -> _Function:
    """Return a compiled copy of a function that makes scratch arrays, for a `parallel_kernel`."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
