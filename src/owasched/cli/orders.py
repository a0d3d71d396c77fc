"""A user's own sequence of jobs, from an argument or a file."""

import csv
import io
import json
from pathlib import Path

from owasched.cli import console
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.model.precedence import checked_order

FILE_HELP = "one job name a line, or what --output (.csv, .tsv, .json) or --json wrote"


def given(instance: Instance, flag: str, names: str | None, path: str | None) -> Ints | None:
    """Return the checked order that `flag` lists, or that the file at `path` holds."""
    if names is not None and path is not None:
        raise InputError(f"give either {flag} or {flag}-file, not both")
    if path is not None:
        jobs, where = _from_file(path, set(instance.job_names)), f"{path}: order"
    elif names is not None:
        jobs, where = _split(names, set(instance.job_names)), flag
    else:
        return None
    return checked_order(
        jobs, instance.n_jobs, instance.precedence, lambda: instance.job_names, where
    )


def _split(text: str, known: set[str]) -> list[str]:
    """Read names between commas or line ends, in quotes where needed, or else between blanks."""
    cells = [cell for row in _rows(text, ",") for cell in row if cell in known or cell.strip()]
    if len(cells) == 1 and cells[0].strip() not in known:
        cells = cells[0].split()
    return [cell if cell in known else cell.strip() for cell in cells]


def _rows(text: str, delimiter: str) -> list[list[str]]:
    try:
        return list(
            csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        )
    except csv.Error as error:
        raise InputError(f"cannot read the job names: {error}") from None


def _from_file(path: str, known: set[str]) -> list[str]:
    from owasched.io.formats.text import decode
    from owasched.io.names import name_in

    notes: list[str] = []
    try:
        text = decode(Path(path).expanduser().read_bytes(), None, notes)
    except InputError:
        raise InputError(
            f"{path} is not text in a usual encoding. It should hold {FILE_HELP}"
        ) from None
    if notes:
        console.note(f"warning: {path} is not UTF-8, so it was read as Windows-1252")
    if Path(path).suffix.lower() == ".json":
        return _from_json(path, text)

    lines = [line if line in known else line.strip() for line in text.splitlines() if line.strip()]
    if known.issuperset(lines):
        return lines
    for delimiter in ",\t;":
        header, *rows = [row for row in _rows(text, delimiter) if any(row)] or [[]]
        header = [cell.strip().lower() for cell in header]
        if "job" in header and not known.issuperset(header):
            records = [dict(zip(header, row, strict=False)) for row in rows]
            return [job if job in known else name_in(job) for job in _first_scenario(records)]
    return _split(text, known)


def _from_json(path: str, text: str) -> list[str]:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    jobs = found.get("sequence") if isinstance(found, dict) else found
    if not isinstance(jobs, list):
        raise InputError(f'{path} holds neither a list of jobs nor an object with a "sequence"')
    return _first_scenario(jobs) if all(isinstance(row, dict) for row in jobs) else jobs


def _first_scenario(rows: list[dict[str, str]]) -> list[str]:
    """The jobs of a schedule table, which lists the same order for every scenario."""
    return [row.get("job", "") for row in rows if row.get("scenario") == rows[0].get("scenario")]
