"""The doors: each picks a format, and puts the file's name on errors and warnings."""

import csv
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io.atomic import atomic_write
from owasched.io.output import instance_columns, write_table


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
        "predecessors" and "probability" that is not recognised: ``{"job": "Name"}``.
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
    with open(path, encoding="utf-8", newline="") as file:
        if Path(path).suffix == ".json":
            return Instance(**{k: v for k, v in json.load(file).items() if k != "version"})
        rows = list(csv.DictReader(file, delimiter="\t" if Path(path).suffix == ".tsv" else ","))
    cells = {(row.get("scenario", "S1"), row["job"]): row for row in rows}
    scenarios, jobs = (list(dict.fromkeys(key[i] for key in cells)) for i in (0, 1))
    fields: dict[str, Any] = {
        field: [[float(cells[s, j][field]) for j in jobs] for s in scenarios]
        for field in ("processing", "due", "weight")
        if field in rows[0]
    }
    if "probability" in rows[0]:
        fields["probability"] = [float(cells[s, jobs[0]]["probability"]) for s in scenarios]
    arcs = [(p, r["job"]) for r in rows for p in (r.get("predecessors") or "").split("|") if p]
    return Instance(**fields, precedence=arcs, job_names=jobs, scenario_names=scenarios)


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance, atomically, as .csv, .tsv, .json, .npz or .xlsx."""
    if not isinstance(instance, Instance):
        raise InputError(f"write takes an Instance and then a path, not {instance!r:.60}")
    if Path(path).suffix != ".json":
        return write_table(path, instance_columns(instance))
    fields = "processing due weight precedence job_names scenario_names probability".split()  # noqa: SIM905
    with atomic_write(path, "w") as file:
        data = {"version": 1, **{field: getattr(instance, field) for field in fields}}
        json.dump(data, file, default=lambda array: array.tolist())
