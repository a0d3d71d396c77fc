"""The doors: each picks a format, and puts the file's name on errors and warnings."""

import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import limits
from owasched.io.formats import delimited, jsonfile
from owasched.io.formats.frames import frame_table, record_table
from owasched.io.formats.text import decode
from owasched.io.options import TableOptions, one_of
from owasched.io.output.atomic import atomic_write
from owasched.io.output.documents import dump_json, dump_npz
from owasched.io.output.tables import dump_table, instance_columns
from owasched.io.tables.assemble import assemble

_WRITTEN = ("csv", "tsv", "json", "npz", "xlsx")
_EXTENSIONS = {
    **{f".{kind}": kind for kind in _WRITTEN},
    ".tab": "tsv",
    ".xlsm": "xlsx",
    ".txt": "txt",  # OR-Library if it holds only numbers, and otherwise a table
    ".sm": "psplib",
    ".rcp": "patterson",
}
_TABLE = ("columns", "fill", "repeats", "decimal")
# The options that each format takes.
_OPTIONS = {
    "csv": (*_TABLE, "delimiter", "encoding"),
    "tsv": (*_TABLE, "delimiter", "encoding"),
    "json": (*_TABLE, "encoding"),
    "npz": (),
    "xlsx": (*_TABLE, "sheet"),
    "orlib": ("number", "n_jobs", "encoding"),
    "psplib": ("encoding",),
    "patterson": ("encoding",),
}


class _NoSuchFile(InputError, FileNotFoundError):
    """Caught by those who expect either."""


class InputWarning(UserWarning):
    """Part of a file was left out, or something about it had to be assumed."""


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: Mapping[str, Any] | None = None,
    fill: Mapping[str, float | str] | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    number: int | Sequence[int] | None = None,
    n_jobs: int | None = None,
) -> Instance:
    """Read an instance from a file.

    Parameters
    ----------
    format
        "csv", "tsv", "json", "npz", "xlsx", "orlib", "psplib" or "patterson". By default it
        follows the extension.
    columns
        The table's header for each of "scenario", "job", "processing", "due", "weight",
        "predecessors" and "probability" that is not recognised: ``{"job": "Name"}``. A list
        of headers, or a mapping from scenario to header, gives a column for each scenario.
    fill
        What "processing", "due" or "weight" is where a row or cell is missing: a number, or the
        job's own "mean", "min" or "max". ``{"weight": 0}``.
    repeats
        How rows that repeat a job in a scenario combine: "max", "min", "mean", "sum", "first" or
        "last". By default they are an error.
    decimal, delimiter, encoding
        The decimal mark ("." or ","), the character between cells, and the text encoding. Each
        is detected by default.
    sheet
        The name of the worksheet, where more than one holds a table of jobs.
    number, n_jobs
        Which instance of an OR-Library file, counting from 1, and how many jobs each has. Several
        numbers are read as scenarios.
    """
    options = {
        "columns": None if columns == {} else columns,
        "fill": None if fill == {} else fill,
        "repeats": repeats,
        "decimal": decimal,
        "delimiter": delimiter,
        "encoding": encoding,
        "sheet": sheet,
        "number": number,
        "n_jobs": n_jobs,
    }
    source = _checked_path(path)
    notes: list[str] = []
    with _errors_in(str(path)), _opened(source) as file:
        kind = _format_of(source) if format is None else one_of("format", format, _OPTIONS)
        instance = _load(file, source.stem, kind, options, notes)
    _warn(str(path), notes)
    return instance


def from_frame(
    frame: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    fill: Mapping[str, float | str] | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read an instance from a pandas data frame, long or wide. The options are those of `read`.

    Named levels of the index count as columns. Where no column holds the jobs, the index does.
    """
    notes: list[str] = []
    with _errors_in("data frame"):
        options = TableOptions(columns, fill, repeats, decimal)
        instance = assemble(frame_table(frame, options), options, notes)
    _warn("data frame", notes)
    return instance


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance, atomically, as .csv, .tsv, .json, .npz or .xlsx.

    `read` gives back an equal instance, with every number the same to the last bit.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"write takes an Instance and then a path, not {instance!r:.60}")
    kind = _checked_path(path).suffix.lower()[1:]
    with _errors_in(str(path)):
        if kind not in _WRITTEN:
            raise InputError(f"the name must end in one of .{', .'.join(_WRITTEN)}")
        # What could not be read back is not written.
        limits.check(instance.processing.size, limits.VALUES, "jobs × scenarios")
        with atomic_write(path, "wb" if kind in ("npz", "xlsx") else "w") as file:
            if kind == "json":
                dump_json(file, instance)
            elif kind == "npz":
                dump_npz(file, instance)
            else:
                columns = instance_columns(instance)
                limits.check(len(columns) * (len(columns["job"]) + 1), limits.CELLS, "cells")
                dump_table(file, columns, kind)
            limits.check(file.tell(), limits.BYTES, "bytes")


def _load(
    file: IO[bytes], stem: str, kind: str, given: dict[str, Any], notes: list[str]
) -> Instance:
    text = "" if kind in ("npz", "xlsx") else decode(_contents(file), given["encoding"], notes)
    if kind not in ("npz", "xlsx") and (not text or text.isspace()):
        raise InputError("the file is empty")
    if kind == "txt":
        kind = "orlib" if re.fullmatch(r"\s*\d[\d\s-]*", text[:1000]) else "csv"
    _refuse_options(given, _OPTIONS[kind], f"the {kind} format")
    options = TableOptions(**{name: given[name] for name in _TABLE})
    if kind in ("csv", "tsv"):
        table = delimited.read_table(text, given["delimiter"], options, notes)
        return assemble(table, options, notes)
    if kind == "json":
        document = jsonfile.parse(text)
        if isinstance(document, list):
            return assemble(record_table(document), options, notes)
        _refuse_options(given, ["encoding"], "JSON that is not a list of rows")
        return jsonfile.load(document, notes)
    if kind == "npz":
        from owasched.io.formats import npz

        return npz.load(file, notes)
    if kind == "xlsx":
        from owasched.io.formats import xlsx

        sheet, table = xlsx.read_table(file, given["sheet"], options, notes)
        with _errors_in(f"sheet {sheet!r}"):
            return assemble(table, options, notes)
    from owasched.io.formats import benchmark_sets

    if kind == "orlib":
        return benchmark_sets.read_orlib(text, stem, given["number"], given["n_jobs"])
    return benchmark_sets.read_network(text, kind)


def _refuse_options(given: dict[str, Any], allowed: Sequence[str], what: str) -> None:
    for name, value in given.items():
        if value is not None and name not in allowed:
            raise InputError(f"the {name} option does not apply to {what}")


def _checked_path(path: Any) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        hint = ". For a data frame, use from_frame" if hasattr(path, "columns") else ""
        raise InputError(f"the path of a file is needed, not {type(path).__name__}{hint}")
    return Path(os.path.expanduser(path))


def _format_of(path: Path) -> str:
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
def _opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        with open(path, "rb") as file:
            limits.check(os.fstat(file.fileno()).st_size, limits.BYTES, "bytes")
            yield file
    except FileNotFoundError:
        raise _NoSuchFile("no such file") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from error


def _contents(file: IO[bytes]) -> bytes:
    """Read to the end, or to the limit: a pipe has no size to check beforehand."""
    chunks: list[bytes] = []
    size = 0
    while chunk := file.read(2**24 if size else os.fstat(file.fileno()).st_size or 2**24):
        chunks.append(chunk)
        limits.check(size := size + len(chunk), limits.BYTES, "bytes")
    return b"".join(chunks)


@contextmanager
def _errors_in(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def _warn(source: str, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{source}: {note}", InputWarning, stacklevel=3)
