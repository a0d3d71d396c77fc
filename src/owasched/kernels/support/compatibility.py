"""The versions of Numba that are known to work, and a clear error for one that cannot.

The cache and the lean compiler fall back on Numba's public interface where its internals have
moved. The names here have no such fallback.
"""

from functools import reduce
from importlib import import_module
from typing import Any

from owasched.extras import MissingExtra
from owasched.host.imports import load

OLDEST_TESTED, NEWEST_TESTED = (0, 61), (0, 68)

# What our intrinsics use to generate code, by module.
_PRIVATE_NAMES = {
    "numba.core.cgutils": (
        "get_item_pointer",
        "get_or_insert_function",
        "true_bit",
        "unpack_tuple",
    ),
    "numba.core.base": (
        "BaseContext.cast",
        "BaseContext.enable_boundscheck",
        "BaseContext.get_constant",
        "BaseContext.get_dummy_value",
        "BaseContext.make_array",
    ),
}
# The options of `njit` that we pass, and that Numba's manual does not promise.
_PRIVATE_OPTIONS = ("_nrt", "forceinline", "no_cfunc_wrapper")


def check_numba() -> None:
    """Load Numba, and raise an ImportError that says what to install if it lacks what we need."""
    numba: Any = load("numba")
    missing = [
        f"{module}.{name}"
        for module, names in _PRIVATE_NAMES.items()
        for name in names
        if not _has(module, name)
    ]
    missing += [f"the option {name}" for name in _PRIVATE_OPTIONS if not _takes(numba, name)]
    if missing:
        oldest, newest = (".".join(map(str, each)) for each in (OLDEST_TESTED, NEWEST_TESTED))
        raise MissingExtra(
            f"owasched cannot run on Numba {numba.__version__}, which lacks {', '.join(missing)}. "
            f'It works with Numba {oldest} to {newest}: pip install "numba=={newest}.*"',
            name="numba",
        )


def _has(module: str, name: str) -> bool:
    try:
        reduce(getattr, name.split("."), import_module(module))
    except (ImportError, AttributeError):
        return False
    return True


def _takes(numba: Any, option: str) -> bool:
    if _has("numba.core.cpu", f"CPUTargetOptions.{option}"):
        return True
    # That class may merely have moved. A compile is slower, but settles the question.
    try:
        numba.njit(**{option: False})(lambda: None)()
    except Exception:
        return False
    return True
