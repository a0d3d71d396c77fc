"""Keeping a forked child from inheriting a lock that one of our threads holds.

Only the forking thread lives on in the child, so a lock that any other held is never released.
Three kinds of lock matter:

- Numba's compiler lock. A fork waits for the kernel that is being compiled or loaded.
- The lock of a module that is being imported. A fork waits for every import that a call of
  owasched has set off, including those that NumPy, SciPy or Numba make by themselves.
- The lock of a `cached_property`, which Python 3.11 shares between all instances of a class. The
  child gets new ones.
"""

import _imp
import logging  # noqa: F401 (see the end of this file)
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from types import FrameType

# The forking thread may itself hold up the import that it waits for, so the wait has an end.
_LONGEST_WAIT_SECONDS = 60
_POLL_SECONDS = 0.005

# Whoever compiles or loads a kernel holds this.
compiler_lock = threading.RLock()


class _Fork(threading.local):
    """The fork that this thread is making."""

    def __init__(self) -> None:
        self.locks = ExitStack()
        self.beside_a_call = False


_fork = _Fork()


def stack_of(frame: FrameType | None) -> Iterator[FrameType]:
    """The frame and its callers, from the inside out."""
    while frame is not None:
        yield frame
        frame = frame.f_back


def is_ours(frame: FrameType) -> bool:
    """Whether the frame runs code of this package."""
    return str(frame.f_globals.get("__name__")).startswith("owasched.")


def _is_import(frame: FrameType) -> bool:
    return frame.f_code.co_filename == "<frozen importlib._bootstrap>"


def _other_calls() -> list[list[FrameType]]:
    """The stack of each other thread that is inside this package."""
    tops = sys._current_frames()
    del tops[threading.get_ident()]
    stacks = (list(stack_of(top)) for top in tops.values())
    return [stack for stack in stacks if any(map(is_ours, stack))]


def _before_fork() -> None:
    give_up = time.monotonic() + _LONGEST_WAIT_SECONDS
    _fork.beside_a_call = bool(_other_calls())
    while True:
        _fork.locks.enter_context(compiler_lock)
        if not _fork.beside_a_call:
            return
        # No thread can begin an import without this lock, so what we see next holds until the fork.
        _imp.acquire_lock()
        _fork.locks.callback(_imp.release_lock)
        importing = any(_is_import(frame) for stack in _other_calls() for frame in stack)
        if not importing or time.monotonic() > give_up:
            return
        _fork.locks.close()  # The import may need either lock to finish.
        time.sleep(_POLL_SECONDS)


def _after_fork_in_parent() -> None:
    _fork.locks.close()


def _after_fork_in_child() -> None:
    _fork.locks.close()
    if _fork.beside_a_call and sys.version_info < (3, 12):
        for prop in _cached_properties():
            prop.lock = threading.RLock()  # type: ignore[attr-defined]


def _cached_properties() -> Iterator[cached_property]:
    for name, module in list(sys.modules.items()):
        if name.startswith("owasched.") and module is not None:
            for owner in filter(lambda each: isinstance(each, type), vars(module).values()):
                yield from (each for each in vars(owner).values() if type(each) is cached_property)


# The hook that was registered last runs first. Ours must run before that of `logging`, which takes
# a lock that the imports and compiles we wait for need. That is why `logging` is imported above.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork,
        after_in_parent=_after_fork_in_parent,
        after_in_child=_after_fork_in_child,
    )
