"""The public readers and writer. Each picks a format, and names the file in its messages."""

import datetime
import os
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import limits
from owasched.io.account import in_callers_words
from owasched.io.formats import delimited, jsonfile
from owasched.io.formats.frames import frame_table, record_table
from owasched.io.formats.opening import (
    WRITTEN,
    checked_path,
    contents,
    errors_in,
    format_of,
    opened,
)
from owasched.io.formats.opening import _NoSuchFile as _NoSuchFile  # older pickles name it here
from owasched.io.formats.text import decode
from owasched.io.options import PLAN_OPTIONS, TABLE_OPTIONS, TableOptions, one_of
from owasched.io.output.atomic import atomic_write
from owasched.io.output.documents import dump_json, dump_npz
from owasched.io.output.tables import dump_table, instance_columns
from owasched.io.tables.assemble import read_jobs
from owasched.io.tables.reading import Reading
from owasched.io.tables.review import review
from owasched.io.tables.table import Table
from owasched.io.times.options import TIME_OPTIONS
from owasched.io.times.scale import Scale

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
_ALL_OPTIONS = {"format", *_EVERYWHERE, *(name for names in _OPTIONS.values() for name in names)}


class NoTable(InputError):
    """The columns option was given for a format that holds no table."""


class InputWarning(UserWarning):
    """Part of a file was left out, or something about it had to be assumed.

    The message names an option that settles the matter. A program that would rather stop can call
    ``warnings.simplefilter("error", ow.InputWarning)``.
    """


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

    A table has a row for each job, or for each job in each scenario. Its columns are recognised by
    their headers. The manual's page on files describes every format.

    Parameters
    ----------
    path
        A .csv, .tsv, .txt, .xlsx, .json or .npz file, or one of a benchmark set.
    format
        "csv", "tsv", "json", "npz", "xlsx", "orlib", "psplib", "patterson" or "wtsds". By default
        it follows the extension.
    columns
        The table's header for each of "scenario", "job", "processing", "due", "weight", "release",
        "predecessors", "successors", "probability" and "family" that is not recognised:
        ``{"job": "Name"}``. None leaves a column out. A list of headers, or a mapping from scenario
        to header, gives a column for each scenario. ``"setup + run"`` adds columns, and
        ``"run (min)"`` gives the column "run" a unit.
    fill
        What "processing", "due", "weight" or "release" is where a row or cell is missing:
        ``{"weight": 0}``. It is a number, a date or span as in a cell, or the "mean", "min" or
        "max" of the job's other values.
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
        Whether what looks like a total or a summary task is read ("keep") or not ("drop").
    unit
        "seconds", "minutes", "hours" or "days": the unit of the instance. Spans and other units
        are converted to it.
    start, working_hours
        When the schedule starts, and which time counts, such as "Mon-Fri 08:00-16:00" or
        "Mon-Thu 08:00-16:00; Fri 08:00-12:00". Calendar due and release dates become the working
        time from the start.
    date_order
        "dmy" or "mdy", for dates such as 03/04/2027 where no other cell settles it.
    closed
        Holidays and maintenance: dates, and spans such as "2027-04-06 10:00/2027-04-06 14:00".
        A collection of them, or a file with one on each line.
    timezone
        An IANA name such as "Europe/Warsaw". Working hours are local, and a clock change gives a
        day its real length.
    first
        The names of jobs that run before all others, in this order.
    done
        The names of finished jobs. They are left out, and links from them are met.
    setups
        The time to change over between the families in the jobs' column "family". It is one time
        for any change, such as 0.5 or "30 min", or else a matrix or rows of from, to and time: in
        a file, a sheet of the same workbook, a data frame or a mapping ``{(from, to): time}``.
    set_for
        The family that the machine is set up for at the start.

    Returns
    -------
    Instance
        Jobs and scenarios are in the order in which they first appear.

    Raises
    ------
    InputError
        If the file is wrong or has two readings. The message names the place and the cause.

    Warns
    -----
    InputWarning
        Of whatever was left out, assumed or doubted.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import owasched as ow
    >>> path = pathlib.Path(tempfile.mkdtemp(), "jobs.csv")
    >>> _ = path.write_text("Job,Hours,Due,Family\\ndoor,2,3,white\\nframe,1.5,8,black\\n")
    >>> instance = ow.read(path, setups="30 min")
    >>> instance.job_names, instance.processing.tolist(), instance.setup
    (('door', 'frame'), [[2.0, 1.5]], 0.5)
    """
    options = dict(locals())
    checked_path(options.pop("path"))
    return read_with(read_jobs, path, options)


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

    Parameters
    ----------
    frame
        A row for each job, or for each job in each scenario. Named levels of a pandas index count
        as columns. Where no column holds the jobs, the index does.

    The other parameters, the errors and the warnings are those of `read`.

    Returns
    -------
    Instance

    Examples
    --------
    >>> import pandas as pd
    >>> import owasched as ow
    >>> frame = pd.DataFrame({"job": ["cut", "weld"], "p normal": [4, 3], "p rush": [5, 4]})
    >>> instance = ow.from_frame(frame)
    >>> instance.scenario_names, instance.processing.tolist()
    (('normal', 'rush'), [[4.0, 3.0], [5.0, 4.0]])
    """
    options = dict(locals())
    if isinstance(options.pop("frame"), (str, os.PathLike)):
        raise InputError("from_frame takes a data frame. For a file, use read")
    return read_with(read_jobs, frame, options)


def read_with(
    build: Callable[[Table, TableOptions, list[str]], Reading], source: Any, given: dict[str, Any]
) -> Any:
    """Read a path or a data frame under the options of `read`. `build` reads a table's jobs.

    Return the instance, or the estimates. Warnings point at the caller of this function's caller.
    """
    given = {
        name: v for name, v in given.items() if v is not None and not (type(v) is dict and not v)
    }
    name = name_of(source)
    notes: list[str] = []
    try:
        with errors_in(name):
            known = (*TABLE_OPTIONS, *_EVERYWHERE)
            options = TableOptions(**{key: given[key] for key in given if key in known})
            place, found = load(source, given, options, notes)
            with errors_in(place):
                reading = build(found, options, notes) if isinstance(found, Table) else found
            if options.setups is not None or options.set_for is not None:
                from owasched.io.setups.joining import add_setups

                add_setups(
                    reading, options, workbook_in(source, given), given.get("encoding"), notes
                )
            reading.instance = options.replanning.applied(reading.instance)
            with errors_in(place):
                estimated = reading.estimated
                result = estimated.result(reading.instance) if estimated else reading.instance
            review(reading, notes)
    except InputError as error:
        error.args = (in_callers_words(str(error), _ALL_OPTIONS),)
        raise
    for note in dict.fromkeys(notes):
        warnings.warn(f"{name}: {in_callers_words(note, _ALL_OPTIONS)}", InputWarning, stacklevel=3)
    return result


def name_of(source: Any) -> str:
    return str(source) if isinstance(source, (str, os.PathLike)) else "data frame"


def workbook_in(source: Any, given: dict[str, Any]) -> Path | None:
    """Return the path of `source`, if it is a workbook, whose other sheets options may name."""
    if not isinstance(source, (str, os.PathLike)):
        return None
    path = checked_path(source)
    return path if (given.get("format") or format_of(path)) == "xlsx" else None


def load(
    source: Any, given: dict[str, Any], options: TableOptions, notes: list[str]
) -> tuple[str, Table | Reading]:
    """Return what a path or a frame holds, after the place in it that errors should name."""
    if not isinstance(source, (str, os.PathLike)):
        _refuse_options(given, TABLE_OPTIONS, "a data frame")
        return "", frame_table(source, options)
    path = checked_path(source)
    with opened(path) as file:
        return _load_file(file, path, dict(given), options, notes)


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance to a file, from which `read` gives back an equal one.

    Every number is kept to the last bit. If writing fails, any old file is left as it was.

    Parameters
    ----------
    instance
        What to write.
    path
        The file, whose name ends in .csv, .tsv, .json, .npz or .xlsx.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import owasched as ow
    >>> path = pathlib.Path(tempfile.mkdtemp(), "jobs.csv")
    >>> instance = ow.Instance([4, 3], due=[6, 9], job_names=["cut", "weld"])
    >>> ow.write(instance, path)
    >>> print(path.read_text(), end="")
    scenario,job,processing,due,weight
    S1,cut,4,6,1
    S1,weld,3,9,1
    >>> ow.read(path) == instance
    True
    """
    if not isinstance(instance, Instance):
        raise InputError(f"write takes an Instance and then a path, not {instance!r:.60}")
    kind = checked_path(path).suffix.lower()[1:]
    with errors_in(str(path)):
        if kind not in WRITTEN:
            raise InputError(f"the name must end in one of .{', .'.join(WRITTEN)}")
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


def _load_file(
    file: IO[bytes], path: Path, given: dict[str, Any], options: TableOptions, notes: list[str]
) -> tuple[str, Table | Reading]:
    """Return what a file holds, after the place in it that errors should name, if any."""
    kind = one_of("format", given.pop("format"), _OPTIONS) if "format" in given else format_of(path)
    text = "" if kind in ("npz", "xlsx") else decode(contents(file), given.get("encoding"), notes)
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

    if kind == "orlib":
        instance = benchmark_sets.read_orlib(
            text, path.stem, given.get("number"), given.get("n_jobs")
        )
    elif kind == "wtsds":
        instance = benchmark_sets.read_wtsds(text)
    else:
        instance = benchmark_sets.read_network(text, kind)
    scale = Scale(options.times, {}, (), notes)
    scale.close()
    return "", Reading(instance, scale, trusted=True)


def _refuse_options(given: dict[str, Any], allowed: Sequence[str], what: str) -> None:
    for name in given:
        if name not in (*allowed, *_EVERYWHERE):
            kind = NoTable if name in ("columns", "history", "by") else InputError
            raise kind(f"the {name} option does not apply to {what}")
