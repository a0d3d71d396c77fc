"""The on-disk kernel cache. This is the only module that leans on Numba's internals.

It keeps Numba's choice of folder and its serialisation, and changes three things:

- An entry is stale when any module that the kernel's module imports has changed. Numba checks
  only the kernel's own file, though it copies called kernels in.
- Each entry is one file, named by its key and written atomically. Numba's shared index can point
  at another signature's code when two processes fill it at once.
- A read-only installation still reads the entries that were compiled into it.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from owasched.host import clock

_SOURCE_ROOT = Path(__file__).parents[3]
_NEVER_COMPILED = ("owasched.host", __name__)
_IMPORT = re.compile(rb"^from (owasched[\w.]*) import \(?([\w\s,]*?)(?:\)|$)", re.MULTILINE)


@cache
def _source(module: str) -> bytes:
    path = _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""


@cache
def source_stamp(module: str) -> bytes:
    """A digest of `module` and of all that it imports from the package, at any depth."""
    seen, todo = set(), [module]
    while todo:
        if (name := todo.pop()) not in seen and not name.startswith(_NEVER_COMPILED):
            seen.add(name)
            for home, names in _IMPORT.findall(_source(name)):
                todo.append(home.decode())
                todo += [f"{home.decode()}.{part.strip()}" for part in names.decode().split(",")]
    return hashlib.sha256(b"\0".join(map(_source, sorted(seen)))).digest()


class _Entries:
    """The compiled forms of one kernel. Stands in for Numba's index and data files."""

    def __init__(self, function: Callable[..., Any], writable: Path | None) -> None:
        self.module = function.__module__
        self.stem = f"{self.module.rpartition('.')[2]}.{function.__qualname__}"
        self.writable = writable
        installed = Path(function.__code__.co_filename).parent / "__pycache__"
        self.folders = [writable] if writable else []
        if writable != installed and not numba.config.CACHE_DIR:
            self.folders.append(installed)

    def _name(self, key: Any) -> str:
        setup = (key[:2], sys.version, numba.__version__, numba.config.BOUNDSCHECK)
        return f"{self.stem}.{hashlib.sha256(repr(setup).encode()).hexdigest()[:16]}.nbc"

    def load(self, key: Any) -> Any:
        stamp = source_stamp(self.module)
        for folder in self.folders:
            with suppress(OSError):
                entry = (folder / self._name(key)).read_bytes()
                checksum, payload = entry[: len(stamp)], entry[len(stamp) :]
                if checksum == hashlib.sha256(stamp + payload).digest():
                    return pickle.loads(payload)
        clock.announce_compiling()
        return None

    def save(self, key: Any, data: Any) -> None:
        if self.writable is None:
            return
        payload = serialize.dumps(data)
        scratch = self.writable / f"{uuid.uuid4().hex}.tmp"
        try:
            checksum = hashlib.sha256(source_stamp(self.module) + payload).digest()
            scratch.write_bytes(checksum + payload)
            os.replace(scratch, self.writable / self._name(key))
        finally:
            scratch.unlink(missing_ok=True)


class _Unplaced(caching.CompileResultCacheImpl):
    """Numba's serialisation, for when it finds no folder that it can write to."""

    def __init__(self) -> None:
        pass


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        try:
            super().__init__(function)
            writable = Path(self.cache_path)
        except RuntimeError:
            self._name, self._py_func, self._impl = repr(function), function, _Unplaced()
            self._cache_path = writable = None
            self.enable()
        self._cache_file = _Entries(function, writable)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs a later compile, not this result
            if self._cache_path is not None:
                super().save_overload(sig, data)


def attach(dispatcher: Any) -> None:
    """Cache the dispatcher's code on disk, and keep its compile time off the clock."""
    source_stamp(dispatcher.py_func.__module__)  # read the source now, as it was imported
    dispatcher._cache = _Cache(dispatcher.py_func)
    dispatcher.compile = clock.compiling()(dispatcher.compile)
