"""Published benchmark files, as nominal instances to draw scenarios around."""

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from owasched.errors import InputError, whole_number
from owasched.extras import require
from owasched.instance import Instance

_ORLIB_INSTANCES = 125  # in each of wt40, wt50 and wt100


def read_orlib(text: str, stem: str, number: Any, n_jobs: Any) -> Instance:
    """Read weighted tardiness instances: each is n times, then n weights, then n due dates."""
    if stray := re.search(r"(?<!\S)(?!-?[0-9]{1,15}(?!\S))\S+", text):
        line = text.count("\n", 0, stray.start()) + 1
        raise InputError(f"line {line}: {stray[0]!r:.60} is not a whole number")
    values = np.array(text.split(), dtype=np.float64)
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


def read_network(text: str, kind: str) -> Instance:
    """Read the durations and arcs of a project. `kind` is "psplib" or "patterson"."""
    psplib = require("psplib", "psplib")
    # The package takes only a path, and decodes it as the system does.
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "network")
        plain.write_bytes(text.encode("ascii", "replace"))
        try:
            activities = psplib.parse(plain, kind).activities
        except (ValueError, IndexError, StopIteration) as error:
            cause = str(error) if isinstance(error, ValueError) else "it ends too soon"
            raise InputError(
                f"this is not a {kind} file, or it is damaged ({cause:.100})"
            ) from None
    for j, activity in enumerate(activities, 1):
        if len(activity.modes) != 1:
            raise InputError(f"job {j} has {len(activity.modes)} modes, and only one can be read")
    (_check_patterson if kind == "patterson" else _check_psplib)(text, activities)
    for j, activity in enumerate(activities, 1):
        for after in activity.successors:
            if not 0 <= after < len(activities):
                raise InputError(f"job {j} has the successor {after + 1}, which is no job")
    arcs = [(j, after) for j, activity in enumerate(activities) for after in activity.successors]
    return Instance([activity.modes[0].duration for activity in activities], precedence=arcs)


def _check_patterson(text: str, activities: list[Any]) -> None:
    """The package stops at the announced number of jobs, whatever follows."""
    words = text.split()
    resources = int(words[1])
    used = 2 + resources + sum(2 + resources + len(job.successors) for job in activities)
    if used != len(words):
        raise InputError(f"{len(words) - used} numbers are left after job {len(activities)}")


def _check_psplib(text: str, activities: list[Any]) -> None:
    """The package goes by the position of a line, and not by the job number on it."""
    n = len(activities)
    if (stated := re.search(r"jobs \(incl[^:]{0,60}:\s*(\d{1,9})", text)) and int(stated[1]) != n:
        raise InputError(f"the file announces {stated[1]} jobs, but lists {n}")
    sections = text.partition("PRECEDENCE RELATIONS")[2].partition("AVAILABILITIES")[0]
    firsts = (word for line in sections.splitlines() for word in line.split()[:1])
    if [word for word in firsts if word.isdigit()] != [str(j + 1) for j in range(n)] * 2:
        raise InputError(f"jobs 1 to {n} are not listed in order, once in each section")
