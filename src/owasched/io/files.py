"""The doors: each picks a format, and puts the file's name on errors and warnings."""

import datetime
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeVar

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import limits
from owasched.io.formats import delimited, jsonfile
from owasched.io.formats.frames import frame_table, record_table
from owasched.io.formats.text import decode
from owasched.io.options import PLAN_OPTIONS, TABLE_OPTIONS, TableOptions, one_of
from owasched.io.output.atomic import atomic_write
from owasched.io.output.documents import dump_json, dump_npz
from owasched.io.output.tables import dump_table, instance_columns
from owasched.io.tables.assemble import assemble
from owasched.io.tables.table import Table
from owasched.io.times.options import TIME_OPTIONS
from owasched.io.times.scale import Scale

_WRITTEN = ("csv", "tsv", "json", "npz", "xlsx")
_EXTENSIONS = {
    **{f".{kind}": kind for kind in _WRITTEN},
    ".tab": "tsv",
    ".xlsm": "xlsx",
    ".txt": "txt",  # OR-Library if it holds only numbers, and otherwise a table
    ".sm": "psplib",
    ".rcp": "patterson",
    ".instance": "wtsds",
}
_EVERYWHERE = (*TIME_OPTIONS, *PLAN_OPTIONS)
# The options that each format takes, beside those above.
_OPTIONS = {
    "csv": (*TABLE_OPTIONS, "delimiter", "encoding"),
    "tsv": (*TABLE_OPTIONS, "delimiter", "encoding"),
    "json": (*TABLE_OPTIONS, "encoding"),
    "npz": (),
    "xlsx": (*TABLE_OPTIONS, "sheet"),
    "orlib": ("number", "n_jobs", "encoding"),
    "psplib": ("encoding",),
    "patterson": ("encoding",),
    "wtsds": ("encoding",),
}

_Built = TypeVar("_Built")


class _NoSuchFile(FileNotFoundError, InputError):
    """Caught by those who expect either."""


class NoTable(InputError):
    """The columns option was given for a format that holds no table."""


class InputWarning(UserWarning):
    """Part of a file was left out, or something about it had to be assumed."""


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: Mapping[str, Any] | None = None,
    fill: Mapping[str, Any] | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] | None = None,
    number: int | Sequence[int] | None = None,
    n_jobs: int | None = None,
    totals: str | None = None,
    unit: str | None = None,
    start: str | datetime.date | None = None,
    working_hours: str | None = None,
    date_order: str | None = None,
    closed: Any = None,
    timezone: str | None = None,
    first: str | Sequence[str] | None = None,
    done: str | Sequence[str] | None = None,
    setups: Any = None,
    set_for: str | None = None,
) -> Instance:
    """Read an instance from a file.

    Parameters
    ----------
    format
        "csv", "tsv", "json", "npz", "xlsx", "orlib", "psplib" or "patterson". By default it
        follows the extension.
    columns
        The table's header for each of "scenario", "job", "processing", "due", "weight", "release",
        "predecessors", "successors" and "probability" that is not recognised: ``{"job": "Name"}``.
        A list of headers, or a mapping from scenario to header, gives a column for each scenario.
        ``"setup + run"`` adds columns, and ``"run (min)"`` gives the column "run" a unit.
    fill
        What "processing", "due", "weight" or "release" is where a row or cell is missing: a
        number, or the job's own "mean", "min" or "max". ``{"weight": 0}``.
    repeats
        How rows that repeat a job in a scenario combine: "max", "min", "mean", "sum", "first" or
        "last". By default they are an error.
    decimal, delimiter, encoding
        The decimal mark ("." or ","), the character between cells, and the text encoding. Each
        is detected by default.
    sheet
        The name of the worksheet, where more than one holds a table of jobs. Several are read as
        scenarios.
    number, n_jobs
        Which instance of an OR-Library file, counting from 1, and how many jobs each has. Several
        numbers are read as scenarios.
    totals
        Whether rows and columns that look like totals are read ("keep") or not ("drop").
    unit
        "seconds", "minutes", "hours" or "days": the unit of the instance. Spans and other units
        are converted to it.
    start, working_hours
        When the schedule starts, and which time counts, such as "Mon-Fri 08:00-16:00". Calendar
        due and release dates become the time from the start.
    date_order
        "dmy" or "mdy", for dates such as 03/04/2027 where no other cell settles it.
    """
    options = dict(locals())
    _checked_path(options.pop("path"))
    return read_with(assemble, path, options)


def from_frame(
    frame: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    fill: Mapping[str, Any] | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
    totals: str | None = None,
    unit: str | None = None,
    start: str | datetime.date | None = None,
    working_hours: str | None = None,
    date_order: str | None = None,
    closed: Any = None,
    timezone: str | None = None,
    first: str | Sequence[str] | None = None,
    done: str | Sequence[str] | None = None,
    setups: Any = None,
    set_for: str | None = None,
) -> Instance:
    """Read an instance from a pandas or Polars data frame, long or wide.

    The options are those of `read`. Named levels of a pandas index count as columns. Where no
    column holds the jobs, the index does.
    """
    options = dict(locals())
    if isinstance(options.pop("frame"), (str, os.PathLike)):
        raise InputError("from_frame takes a data frame. For a file, use read")
    return read_with(assemble, frame, options)


def read_with(
    build: Callable[[Table, TableOptions, list[str]], _Built], source: Any, given: dict[str, Any]
) -> _Built | Instance:
    """Open a path or a data frame under the options of `read`, and `build` from its table.

    `build` adds its warnings to the list that it gets. A format that holds no table gives its
    instance instead. Warnings point at the caller of this function's caller.
    """
    given = {
        name: v
        for name, v in given.items()
        if v is not None and not (isinstance(v, dict) and not v)
    }
    is_path = isinstance(source, (str, os.PathLike))
    name = str(source) if is_path else "data frame"
    notes: list[str] = []
    with _errors_in(name):
        options = TableOptions(**{k: given[k] for k in given if k in TABLE_OPTIONS + _EVERYWHERE})
        if is_path:
            path = _checked_path(source)
            with _opened(path) as file:
                place, found = _load(file, path, given, options, notes)
        else:
            _refuse_options(given, TABLE_OPTIONS, "a data frame")
            place, found = "", frame_table(source, options)
        with _errors_in(place):
            built = build(found, options, notes) if isinstance(found, Table) else found
        built = options.replanning.applied(built)
    for note in dict.fromkeys(notes):
        warnings.warn(f"{name}: {note}", InputWarning, stacklevel=3)
    return built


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
                dump_table(file, [columns], kind)
            limits.check(file.tell(), limits.BYTES, "bytes")


def _load(
    file: IO[bytes], path: Path, given: dict[str, Any], options: TableOptions, notes: list[str]
) -> tuple[str, Table | Instance]:
    """Return what a file holds, after the place in it that errors should name, if any."""
    kind = (
        one_of("format", given.pop("format"), _OPTIONS) if "format" in given else _format_of(path)
    )
    text = "" if kind in ("npz", "xlsx") else decode(_contents(file), given.get("encoding"), notes)
    if kind not in ("npz", "xlsx") and (not text or text.isspace()):
        raise InputError("the file is empty")
    if kind == "txt":
        kind = "orlib" if re.fullmatch(r"\s*\d[\d\s-]*", text[:1000]) else "csv"
    _refuse_options(given, _OPTIONS[kind], f"the {kind} format")
    if kind in ("csv", "tsv"):
        return "", delimited.read_table(text, given.get("delimiter"), options, notes)
    if kind == "json":
        document = jsonfile.parse(text)
        if isinstance(document, list):
            return "", record_table(document)
        _refuse_options(given, ["encoding"], "JSON that is not a list of rows")
        return "", jsonfile.load(document, options.times, notes)
    if kind == "npz":
        from owasched.io.formats import npz

        return "", npz.load(file, options.times, notes)
    if kind == "xlsx":
        from owasched.io.formats import xlsx

        return xlsx.read_table(file, given.get("sheet"), options, notes)
    from owasched.io.formats import benchmark_sets

    Scale(options.times, {}, (), notes).close()
    if kind == "orlib":
        number, n_jobs = given.get("number"), given.get("n_jobs")
        return "", benchmark_sets.read_orlib(text, path.stem, number, n_jobs)
    if kind == "wtsds":
        return "", benchmark_sets.read_wtsds(text)
    return "", benchmark_sets.read_network(text, kind)


def _refuse_options(given: dict[str, Any], allowed: Sequence[str], what: str) -> None:
    for name in given:
        if name not in (*allowed, *_EVERYWHERE):
            kind = NoTable if name == "columns" else InputError
            raise kind(f"the {name} option does not apply to {what}")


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
        error.args = (f"{source}: {error}" if source else str(error),)
        raise
