"""The on-disk kernel cache. It relies on a few of Numba's internals.

It keeps Numba's serialisation, and differs from Numba's cache in five ways:

- An entry is stale when any module that the kernel's module imports has changed.
- Each entry is one file, named by its key and written atomically. Numba's shared index can point
  at another signature's code when two processes fill it at once.
- A process waits for a kernel that another is compiling, and does not compile it too.
- A read-only installation still reads the entries that were compiled into it.
- Loading an entry does not import the compiler's registries, which take longer than most solves.

Where those internals are gone, Numba's own cache serves, in a folder for each state of the source.
"""

import hashlib
import inspect
import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba

from owasched.host import clock
from owasched.host.forks import compiler_lock
from owasched.host.imports import uninterrupted
from owasched.host.locks import exclusive
from owasched.host.notice import notice
from owasched.kernels.support.sources import source, source_stamp

_SETUP = (sys.version, numba.__version__, numba.config.BOUNDSCHECK)
# A process that is compiling for us may have been suspended, so the wait for it has an end.
_LONGEST_WAIT_SECONDS = 60
_POLL_SECONDS = 0.02


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _user_folder() -> Path:
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA", "~")
    else:
        usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
        base = os.environ.get("XDG_CACHE_HOME") or usual
    return Path(os.path.expanduser(base), "owasched")


def _folders(home: Path) -> Iterator[Path]:
    """Where the kernels of the source folder `home` are kept, in order of choice.

    A NUMBA_CACHE_DIR that can be written is the only place, so that an empty one means no kernels.
    """
    own = f"{home.name}_{_digest(str(home))}"
    if numba.config.CACHE_DIR:
        yield (chosen := Path(numba.config.CACHE_DIR, own))
        if _is_writable(chosen):
            return
    yield home / "__pycache__"
    yield _user_folder() / own


@cache
def _is_writable(folder: Path) -> bool:
    """Only trying tells: permissions say nothing of a full disk or a network's own rules."""
    probe = folder / f"{os.urandom(16).hex()}.tmp"
    written = _write(probe, b"probe")
    with suppress(OSError):
        probe.unlink()
    return written


@cache
def _internals() -> Any:
    """What `_Entries` needs of Numba, or None if some of it is gone."""
    try:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys
        from numba.core.serialize import dumps

        plain = numba.njit(lambda: None)._cache
        for name in ("load_overload", "save_overload"):
            inspect.signature(getattr(plain, name)).bind("signature", "other")
        return CompileResult._reduce, CompileResult._rebuild, rtsys.initialize, dumps
    except Exception:
        return None


@contextmanager
def _optional() -> Iterator[None]:
    """A cache that fails costs a compile, and never a result."""
    try:
        yield
    except Exception as error:
        _warn_once(type(error).__name__)


@cache
def _warn_once(cause: str) -> None:
    warnings.warn(
        f"owasched cannot cache its kernels under Numba {numba.__version__} ({cause}), "
        "so each process compiles them again",
        RuntimeWarning,
        stacklevel=1,
    )


class _Entries:
    """The compiled forms of one kernel, as its dispatcher asks for them."""

    def __init__(self, function: Callable[..., Any], locks: ExitStack) -> None:
        self.locks = locks  # These are held until the kernel is saved
        self.module = function.__module__
        self.stem = f"{self.module.rpartition('.')[2]}.{function.__qualname__}"
        self.cache_path = Path(function.__code__.co_filename).parent

    def _paths(self, signature: Any, codegen: Any) -> Iterator[Path]:
        name = f"{self.stem}.{_digest((signature, codegen.magic_tuple()), *_SETUP)}.nbc"
        return (folder / name for folder in _folders(self.cache_path))

    def _checksum(self, payload: bytes) -> bytes:
        return hashlib.sha256(source_stamp(self.module) + payload).digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := self._load(signature, context)) is not None:
            return found
        folder = next(filter(_is_writable, _folders(self.cache_path)), None)
        notice.compiling(kept=folder is not None)
        if folder is None:
            return None
        self.locks.enter_context(_locked(folder / f"{self.stem}.{_digest(*_SETUP)}.lock"))
        return self._load(signature, context)  # Another process may have compiled it meanwhile.

    def _load(self, signature: Any, context: Any) -> Any:
        _, rebuild, start_runtime, _ = _internals()
        with _optional():
            for path in self._paths(signature, context.codegen()):
                with suppress(OSError):
                    entry = path.read_bytes()
                    if entry[:32] == self._checksum(entry[32:]):
                        start_runtime(context)
                        return rebuild(context, *pickle.loads(entry[32:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        reduce, _, _, dumps = _internals()
        with _optional():
            if compiled.library.has_dynamic_globals:  # its addresses hold in this process only
                return
            payload = dumps(reduce(compiled))
            for path in self._paths(signature, compiled.codegen):
                if _write(path, self._checksum(payload) + payload):
                    return


def _write(path: Path, data: bytes) -> bool:
    scratch = path.with_name(f"{os.urandom(16).hex()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_bytes(data)
        os.replace(scratch, path)
    except OSError:
        with suppress(OSError):
            scratch.unlink()
        return False
    return True


def _attach_numbas_cache(dispatcher: Any) -> Path | None:
    """Turn on Numba's own cache, and return the file whose lock guards the kernel's index."""
    function, chosen = dispatcher.py_func, numba.config.CACHE_DIR
    root = Path(chosen) if chosen and _is_writable(Path(chosen)) else _user_folder()
    folder = root / _digest(source_stamp(function.__module__), *_SETUP)
    with compiler_lock, _optional():
        folder.mkdir(parents=True, exist_ok=True)
        (lock_file := folder / f"{function.__qualname__}.lock").touch()
        numba.config.CACHE_DIR = str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = chosen
        return lock_file
    return None


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a lock on the file if one can be had. Without it, a kernel may be compiled twice."""
    with ExitStack() as held:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            file = held.enter_context(path.open("a"))
            for _ in range(round(_LONGEST_WAIT_SECONDS / _POLL_SECONDS)):
                with suppress(BlockingIOError):
                    held.enter_context(exclusive(file))
                    break
                time.sleep(_POLL_SECONDS)
        yield


def attach(dispatcher: Any) -> None:
    """Cache the dispatcher's code on disk, and keep its compiles from the clock and from Ctrl-C."""
    function, numba_compile, lock_file = dispatcher.py_func, dispatcher.compile, None
    locks = ExitStack()
    source_stamp(function.__module__)  # Read the source now, as it was imported.
    if source(function.__module__):  # Without it, nothing could tell that an entry is stale.
        if _internals():
            dispatcher._cache = _Entries(function, locks)
        else:
            lock_file = _attach_numbas_cache(dispatcher)

    def compile_off_the_clock(signature: Any) -> Any:
        with clock.compiling(), compiler_lock, locks, notice:
            if lock_file:
                locks.enter_context(_locked(lock_file))
            return numba_compile(signature)

    dispatcher.compile = compile_off_the_clock

    # This is what a first call from Python runs. `compile` itself must stay on its thread, since
    # Numba also calls it with its compiler lock held.
    if first_call := getattr(dispatcher, "_compile_for_args", None):
        dispatcher._compile_for_args = lambda *args, **named: uninterrupted(
            partial(first_call, *args, **named)
        )
