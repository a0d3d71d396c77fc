"""A cheaper way to compile the functions that only other kernels call."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import extending

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inner_kernel(function: _Function) -> _Function:
    """As `summing_kernel`, with no entry from Python: called from there, it runs as Python.

    That entry must unpack every array of a tuple, which doubles the time to compile a short
    function. An inner kernel is compiled twice if both a `kernel` and another inner one call it.
    """
    return extending.register_jitable(
        fastmath={"reassoc", "contract", "nsz"}, _nrt=False, error_model="numpy", forceinline=False
    )(function)
