"""Opening a file within the limits, and putting its name on errors."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from owasched.errors import InputError
from owasched.io import limits

WRITTEN = ("csv", "tsv", "json", "npz", "xlsx")
_EXTENSIONS = {
    **{f".{kind}": kind for kind in WRITTEN},
    ".tab": "tsv",
    ".xlsm": "xlsx",
    ".txt": "txt",  # OR-Library if it holds only numbers, and otherwise a table
    ".sm": "psplib",
    ".rcp": "patterson",
    ".instance": "wtsds",
}


class _NoSuchFile(FileNotFoundError, InputError):
    """Caught by those who expect either."""


def checked_path(path: Any) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        hint = ". For a data frame, use from_frame" if hasattr(path, "columns") else ""
        raise InputError(f"the path of a file is needed, not {type(path).__name__}{hint}")
    return Path(os.path.expanduser(path))


def format_of(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{suffix} workbooks are not read: save it as .xlsx or .csv")
    if suffix not in _EXTENSIONS:
        raise InputError(
            f"the name ends in none of {', '.join(_EXTENSIONS)}. Rename the file, or set the "
            "format option"
        )
    return _EXTENSIONS[suffix]


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        with open(path, "rb") as file:
            limits.check(os.fstat(file.fileno()).st_size, limits.BYTES, "bytes")
            yield file
    except FileNotFoundError:
        raise _NoSuchFile("no such file") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from error


def contents(file: IO[bytes]) -> bytes:
    """Read to the end, or to the limit: a pipe has no size to check beforehand."""
    chunks: list[bytes] = []
    size = 0
    while chunk := file.read(2**24 if size else os.fstat(file.fileno()).st_size or 2**24):
        chunks.append(chunk)
        limits.check(size := size + len(chunk), limits.BYTES, "bytes")
    return b"".join(chunks)


@contextmanager
def errors_in(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}" if source else str(error),)
        raise
