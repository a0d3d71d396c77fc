"""An order of jobs, from a list of names or from any schedule that the commands write."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from owasched.errors import InputError
from owasched.io import limits
from owasched.io.formats import jsonfile
from owasched.io.formats.text import decode
from owasched.io.names import name_in
from owasched.io.tables.table import as_text

CONTENTS = "one job name a line, or what --output or --json wrote"

_PRINTED = re.compile(r"^(?:sequence|your order) {2,}(.*(?:\n {13}.*)*)", re.MULTILINE)


def read_order(path: Path, known: Collection[str], notes: list[str]) -> list[Any]:
    """Return the jobs in a file, in order. The `known` names decide how text is split."""
    limits.check(path.stat().st_size, limits.BYTES, "bytes")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _from_workbook(path, known)
    try:
        text = decode(path.read_bytes(), None, notes)
    except InputError:
        raise InputError(f"it is not text in a usual encoding. It should hold {CONTENTS}") from None
    lines = [line if line in known else line.strip() for line in text.splitlines() if line.strip()]
    if path.suffix.lower() != ".json" and all(line in known for line in lines):
        return lines
    if path.suffix.lower() == ".json" or text.lstrip().startswith('{"'):
        return _from_json(jsonfile.parse(text), known)
    if printed := _PRINTED.search(text):
        if "more (see --json)" in (listed := " ".join(printed[1].split())):
            raise InputError("this summary shows only part of the order. Save it with --output")
        return split_names(listed, known)
    for delimiter in ",\t;":
        if (jobs := _from_table(_rows(text, delimiter), known)) is not None:
            return jobs
    if any(line in known for line in lines):
        return [name for line in lines for name in _in_line(line, known)]
    return split_names(text, known)


def split_names(text: str, known: Collection[str]) -> list[str]:
    """Read names between commas or line ends, in quotes where needed, or else between blanks."""
    cells = [cell for row in _rows(text, ",") for cell in row if cell in known or cell.strip()]
    if len(cells) == 1 and cells[0].strip() not in known:
        cells = cells[0].split()
    return [cell if cell in known else cell.strip() for cell in cells]


def _in_line(line: str, known: Collection[str]) -> list[str]:
    """A line is one name, unless it lists some that are known between commas."""
    parts = split_names(line, known) if "," in line or '"' in line else []
    return parts if line not in known and any(part in known for part in parts) else [line]


def _rows(text: str, delimiter: str) -> list[list[str]]:
    try:
        return list(
            csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        )
    except csv.Error as error:
        raise InputError(f"cannot read the job names: {error}") from None


def _from_workbook(path: Path, known: Collection[str]) -> list[Any]:
    from owasched.io.formats.xlsx import opened_workbook

    with open(path, "rb") as file, opened_workbook(file) as book:
        rows = [[*map(as_text, row)] for row in book.sheet(book.names[0]).rows]
    jobs = _from_table(rows, known)
    return [cell for row in rows for cell in row if cell] if jobs is None else jobs


def _from_table(cells: list[list[str]], known: Collection[str]) -> list[Any] | None:
    """Return the jobs under the header of a schedule or a comparison, or None if there is none."""
    header, *rows = [row for row in cells if any(row)] or [[]]
    header = [cell.strip().lower() for cell in header]
    if {"job", "sequence"}.isdisjoint(header) or all(cell in known for cell in header):
        return None
    return _from_records([dict(zip(header, row, strict=False)) for row in rows], known)


def _from_json(found: Any, known: Collection[str]) -> list[Any]:
    if isinstance(found, dict) and isinstance(found.get("schedules"), list) and found["schedules"]:
        found = found["schedules"][0]  # of a comparison, that of the first criterion
    jobs = found.get("sequence") if isinstance(found, dict) else found
    if not isinstance(jobs, list):
        raise InputError('it holds neither a list of jobs nor an object with a "sequence"')
    return _from_records(jobs, known) if all(isinstance(row, dict) for row in jobs) else jobs


def _from_records(rows: Sequence[dict[str, Any]], known: Collection[str]) -> list[Any]:
    """The jobs of a schedule table, which lists the same order for every scenario.

    Its positions count, as someone may have sorted it by another column since.
    """
    if rows and "job" not in rows[0] and "sequence" in rows[0]:  # a comparison
        return split_names(name_in(str(rows[0]["sequence"])), known)
    rows = [row for row in rows if row.get("scenario") == rows[0].get("scenario")]
    if all(re.fullmatch(r"\d{1,9}(\.\d+)?", str(row.get("position"))) for row in rows):
        rows.sort(key=lambda row: float(row["position"]))
    jobs = (row.get("job", "") for row in rows)
    return [name_in(job) if isinstance(job, str) and job not in known else job for job in jobs]
