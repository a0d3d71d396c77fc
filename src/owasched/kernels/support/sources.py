"""Digests of the source that compiled code was made from, in a folder or in a zip file.

Numba copies a called kernel or a constant into its caller, yet checks only the caller's file.
"""

import hashlib
import os
import re
from contextlib import suppress
from functools import cache

_ROOT = __file__.rpartition("owasched")[0]
_IMPORT = re.compile(rb"^from (owasched[\w.]*) import \(?([\w\s,]*?)(?:\)|$)", re.MULTILINE)
# No code or constant of these ends up in a kernel, so an edit there needs no compile.
_NEVER_COMPILED = (
    "owasched.host",
    "owasched.kernels.support.cache",
    "owasched.kernels.support.compatibility",
)


@cache
def source(module: str) -> bytes:
    """The text of a module when it was first asked for, or nothing if there is none."""
    assert __spec__ is not None
    with suppress(OSError, AttributeError):
        path = os.path.join(_ROOT, *module.split(".")) + ".py"
        return __spec__.loader.get_data(path)  # type: ignore[union-attr]
    return b""


@cache
def _imports(module: str) -> tuple[str, ...]:
    found = []
    for home, names in _IMPORT.findall(source(module)):
        found.append(home.decode())
        if not source(found[-1]):  # a package, so the names may be modules
            found += [f"{home.decode()}.{name.strip()}" for name in names.decode().split(",")]
    return tuple(name for name in found if not name.startswith(_NEVER_COMPILED))


@cache
def source_stamp(module: str) -> bytes:
    """A digest of `module` and of all that it imports from the package, at any depth."""
    seen, todo = set(), [module]
    while todo:
        if (name := todo.pop()) not in seen:
            seen.add(name)
            todo += _imports(name)
    return hashlib.sha256(b"\0".join(map(source, sorted(seen)))).digest()
