"""The results file: a CSV to which whole lines are appended, one for each run.

A row counts once its newline is written. Whatever follows the last newline was cut off by a kill,
and is dropped on resuming. Each row carries its run's number and its plan's fingerprint, so there
is no second file that could disagree with this one.
"""

import csv
import errno
import io
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.experiments.grid import Plan
from owasched.host.locks import exclusive
from owasched.io import names

_LEAD = b"run,plan,"
_FIGURES = ("value", "lower_bound", "runtime")
_WINDOW = 2**16  # runs that are looked up at once
_NOT_SUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)

OnRow = Callable[[int, Mapping[str, str]], None]


class Journal:
    """Holds the results file of `plan` open, and locked against a second writer.

    `on_row` gets the number and the cells of each row that the file holds already.

    Attributes
    ----------
    done
        For each run, whether it has a row.
    """

    def __init__(self, path: Path, plan: Plan, columns: Sequence[str], on_row: OnRow) -> None:
        self.path, self.plan = path, plan
        self.done = np.zeros(plan.size, bool)
        if path.exists() and not path.is_file():
            raise InputError(f"{path} exists, and is not a plain file")
        with ExitStack() as opened:
            self._file = opened.enter_context(path.open("a+b"))
            self._lock(opened)
            self._resume(["run", "plan", *columns], on_row)
            self._opened = opened.pop_all()

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *_: object) -> None:
        with self._opened:
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                if error.errno not in _NOT_SUPPORTED:
                    raise

    def append(self, number: int, cells: Mapping[str, Any]) -> None:
        row = {**cells, "run": number, "plan": self.plan.fingerprint}
        self._write(_line(map(row.get, self._columns)))
        self.done[number] = True

    def extend(
        self, numbers: Sequence[int], shared: Mapping[str, Any], **own: Sequence[float]
    ) -> None:
        """Append rows that differ only in some columns of numbers, which `own` holds."""
        row, own = {**shared, "plan": self.plan.fingerprint}, {**own, "run": numbers}
        # No cell keeps a NUL, so it can mark the gaps in a line that is laid out only once.
        gaps = [own[column] for column in self._columns if column in own]
        cells = ("\0" if column in own else _safe(row.get(column)) for column in self._columns)
        pattern = _joined(cells).replace("%", "%%").replace("\0", "%s")
        self._write("".join([pattern % figures for figures in zip(*gaps, strict=True)]))
        self.done[numbers] = True

    def missing(self) -> Iterator[int]:
        """The numbers of the runs that have no row."""
        for start in range(0, len(self.done), _WINDOW):
            yield from map(int, start + np.flatnonzero(~self.done[start : start + _WINDOW]))

    def _rows(self) -> Iterator[dict[str, str]]:
        """Read the whole rows, after which the file's position is at the end of the last."""
        self._file.seek(0)
        self._columns = _cells(self._file.readline())
        for place, line in enumerate(self._file, 2):
            if not line.endswith(b"\n"):
                self._file.seek(-len(line), os.SEEK_CUR)
                return
            if not line.strip():
                continue
            try:
                row = dict(zip(self._columns, _cells(line), strict=True))
                if row["plan"] == self.plan.fingerprint:
                    self._check(row)
            except (ValueError, KeyError, csv.Error):
                raise InputError(
                    f"{self.path}: line {place} is damaged. Delete that line to repeat its run."
                ) from None
            if row["plan"] != self.plan.fingerprint:
                raise InputError(
                    f"{self.path} holds the results of another plan: the plan or one of its files "
                    "has changed. Choose another output, or delete this one to start again."
                )
            yield row

    def _check(self, row: Mapping[str, str]) -> None:
        if not 0 <= int(row["run"]) < self.plan.size:
            raise ValueError
        if row["status"] != "failed":
            for figure in (*(row[column] for column in _FIGURES), row["guarantee"] or "0"):
                float(figure)

    def _lock(self, until_closed: ExitStack) -> None:
        try:
            locked = until_closed.enter_context(exclusive(self._file))
        except BlockingIOError:
            raise InputError(f"{self.path} is being written by another experiment") from None
        if not locked:
            warnings.warn(
                f"{self.path} is on a file system without locks, so take care that no second "
                "experiment writes to it at the same time",
                RuntimeWarning,
                stacklevel=4,
            )

    def _resume(self, columns: list[str], on_row: OnRow) -> None:
        """Nothing is cut from the file until all of it is known to belong to this plan."""
        self._file.seek(0)
        head = self._file.read(len(_LEAD) + 3).removeprefix(b"\xef\xbb\xbf")
        if not _LEAD.startswith(head[: len(_LEAD)]):
            raise InputError(f"{self.path} is not a results file: choose another output")
        for row in self._rows():
            if self.done[number := int(row["run"])]:
                raise InputError(f"{self.path} has run {number} twice: delete one of its lines")
            self.done[number] = True
            on_row(number, row)
        # The file's own header stays in force, in case it is from a release with fewer columns.
        self._file.truncate(self._file.tell() if self.done.any() else 0)
        if not self.done.any():
            self._columns = columns
            self._write(_line(columns))

    def _write(self, lines: str) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(lines.encode())
        self._file.flush()


def _line(cells: Iterable[Any]) -> str:
    return _joined(map(_safe, cells))


def _joined(cells: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def _cells(line: bytes) -> list[str]:
    return next(csv.reader([line.decode("utf-8-sig", "replace")]), [])


def _safe(cell: Any) -> Any:
    return _safe_text(cell) if isinstance(cell, str) else cell


@lru_cache(maxsize=256)
def _safe_text(text: str) -> str:
    """Keep text on one line, and keep a spreadsheet from running it."""
    return names.guard(names.escape(text, names.IN_CELL))
