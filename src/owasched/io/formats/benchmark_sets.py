"""Published benchmark files, as nominal instances to draw scenarios around."""

import re
import tempfile
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from owasched.errors import InputError, whole_number
from owasched.extras import require
from owasched.instance import Instance
from owasched.io import limits

_ORLIB_INSTANCES = 125  # in each of wt40, wt50 and wt100
_LINKS, _REQUESTS = "PRECEDENCE RELATIONS", "REQUESTS/DURATIONS"
_WTSDS_PARTS = ("Process Times:", "Weights:", "Duedates:", "Setup Times:", "End Problem Spec")

_Job = tuple[int, list[int]]  # a duration, and successors counted from 1


def read_orlib(text: str, stem: str, number: Any, n_jobs: Any) -> Instance:
    """Read weighted tardiness instances: each is n times, then n weights, then n due dates."""
    values = np.array(_whole_numbers(text), dtype=np.float64)
    if n_jobs is not None:
        n = whole_number("n_jobs", n_jobs, 1)
    elif named := re.fullmatch(r"wt([1-9][0-9]*)", stem, re.IGNORECASE):
        n = int(named[1])
    elif len(values) in (3 * n * _ORLIB_INSTANCES for n in (40, 50, 100)):
        n = len(values) // (3 * _ORLIB_INSTANCES)
    else:
        raise InputError(
            "an OR-Library file does not say how many jobs an instance has: set the n_jobs option"
        )
    count, spare = divmod(len(values), 3 * n)
    if spare or not count:
        raise InputError(
            f"there are {len(values):,} numbers, but each instance of {n} jobs takes {3 * n}. "
            "Check the n_jobs option"
        )
    if number is None and count > 1:
        raise InputError(f"there are {count} instances: choose with the number option, from 1")
    several = isinstance(number, Iterable) and not isinstance(number, str)
    asked = number if several else [1 if number is None else number]
    chosen = [whole_number("number", item, 1) for item in asked]
    if not chosen or max(chosen) > count:
        raise InputError(f"number must be from 1 to {count}, not {number!r:.60}")
    tables = values.reshape(count, 3, n)[np.array(chosen) - 1]
    processing, weight, due = tables.transpose(1, 0, 2)
    return Instance(processing, due, weight, scenario_names=[f"wt{item}" for item in chosen])


def read_wtsds(text: str) -> Instance:
    """Read one of Cicirello's instances of weighted tardiness with setups.

    Each setup is a line with from, to and time. Jobs count from 0, and -1 is the start.
    """
    starts = [text.find(title) for title in _WTSDS_PARTS]
    for title, before, start in zip(_WTSDS_PARTS, [-1, *starts], starts, strict=False):
        if start <= before:
            raise InputError(f"this is not a wtsds file, or it is damaged ({title!r} is missing)")
    processing, weight, due, lines = (
        np.array(
            _whole_numbers(text[start + len(title) : end], text.count("\n", 0, start) + 1), int
        )
        for title, (start, end) in zip(_WTSDS_PARTS, pairwise(starts), strict=False)
    )
    stated = re.search(r"Problem Size:\s*(\d{1,9})", text)
    n = int(stated[1]) if stated else len(processing)
    for title, values in zip(_WTSDS_PARTS, (processing, weight, due), strict=False):
        if len(values) != n:
            raise InputError(f"there are {n} jobs, but {len(values)} numbers under {title!r}")
    if len(lines) % 3:
        raise InputError("a number is missing or spare among the setup times")
    limits.check(n * n, limits.VALUES, "setups")
    source, target, time = lines.reshape(-1, 3).T
    for at in np.flatnonzero((source < -1) | (target < 0) | (np.maximum(source, target) >= n))[:1]:
        raise InputError(
            f"there is a setup from {source[at]} to {target[at]}, but the jobs are 0 to {n - 1}"
        )
    table = np.full((n + 1, n), np.nan)  # the last row, -1, is the start
    np.fill_diagonal(table, 0)
    table[source, target] = time
    for at in np.flatnonzero(table[source, target] != time)[:1]:
        raise InputError(f"the setup from {source[at]} to {target[at]} is given twice")
    for a, b in np.argwhere(np.isnan(table))[:1]:
        raise InputError(f"there is no setup from {a if a < n else -1} to {b}")
    return Instance(processing, due, weight, setup=table[:n], first_setup=table[n])


def read_network(text: str, kind: str) -> Instance:
    """Read the durations and arcs of a project. `kind` is "psplib" or "patterson"."""
    jobs = _psplib_jobs(text) if kind == "psplib" else _patterson_jobs(text)
    for j, (_, successors) in enumerate(jobs, 1):
        for after in successors:
            if not 1 <= after <= len(jobs):
                raise InputError(f"job {j} has the successor {after}, which is no job")
    arcs = [(j, after - 1) for j, (_, successors) in enumerate(jobs) for after in successors]
    return Instance([duration for duration, _ in jobs], precedence=arcs)


def _patterson_jobs(text: str) -> list[_Job]:
    psplib = require("psplib", "psplib")
    words = _whole_numbers(text)
    # The package takes only a path, and stops at the announced number of jobs whatever follows.
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "network")
        plain.write_bytes(text.encode("ascii", "replace"))
        try:
            jobs = psplib.parse(plain, "patterson").activities
        except (ValueError, IndexError, StopIteration) as error:
            cause = str(error) if isinstance(error, ValueError) else "it ends too soon"
            raise InputError(
                f"this is not a patterson file, or it is damaged ({cause:.100})"
            ) from None
    resources = int(words[1])
    used = 2 + resources + sum(2 + resources + len(job.successors) for job in jobs)
    if used != len(words):
        raise InputError(f"{len(words) - used} numbers are left after job {len(jobs)}")
    return [(job.modes[0].duration, [after + 1 for after in job.successors]) for job in jobs]


def _psplib_jobs(text: str) -> list[_Job]:
    """Check each line against the counts that the file states.

    The psplib package does not, and so shifts a duration or drops an arc where a number is missing.
    """
    lines = text.splitlines()
    links, requests = (_section(lines, title) for title in (_LINKS, _REQUESTS))
    n = len(links)
    if (stated := re.search(r"jobs \(incl[^:]{0,60}:\s*(\d{1,9})", text)) and int(stated[1]) != n:
        raise InputError(f"the file announces {stated[1]} jobs, but lists {n}")
    for line, numbers in links.items():
        if len(numbers) < 3 or numbers[2] != len(numbers) - 3:
            raise InputError(
                f"line {line} is not a job, its modes, a number of successors and that many "
                "successors: a number is missing or spare"
            )
        if numbers[1] != 1:
            raise InputError(f"job {numbers[0]} has {numbers[1]} modes, and only one can be read")
    heading = re.search(r"duration([^\r\n]*)", text[text.index(_REQUESTS) :])
    resources = len(re.findall(r"[RND] *\d+", heading[1])) if heading else 0
    for line, numbers in requests.items():
        if len(numbers) != 3 + resources or numbers[1] != 1:
            raise InputError(
                f"line {line} is not a job, mode 1, a duration and {resources} requests: a number "
                "is missing or spare"
            )
    if [numbers[0] for numbers in (*links.values(), *requests.values())] != [*range(1, n + 1)] * 2:
        raise InputError(f"jobs 1 to {n} are not listed in order, once in each section")
    return [(r[2], link[3:]) for r, link in zip(requests.values(), links.values(), strict=True)]


def _section(lines: list[str], title: str) -> dict[int, list[int]]:
    """Return the numbers on each line between a title and the next row of stars."""
    start = next((at for at, line in enumerate(lines, 1) if title in line), None)
    if start is None:
        raise InputError(f"this is not a psplib file, or it is damaged (it has no {title})")
    rows = {}
    for at, line in enumerate(lines[start:], start + 1):
        if line.lstrip().startswith("*") or ":" in line:
            break
        if line.strip("- \t") and "jobnr" not in line:
            rows[at] = list(map(int, _whole_numbers(line, at)))
    return rows


def _whole_numbers(text: str, first_line: int = 1) -> list[str]:
    if stray := re.search(r"(?<!\S)(?!-?[0-9]{1,15}(?!\S))\S+", text):
        line = text.count("\n", 0, stray.start()) + first_line
        raise InputError(f"line {line}: {stray[0]!r:.60} is not a whole number")
    return text.split()
