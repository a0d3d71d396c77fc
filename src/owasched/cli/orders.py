"""A user's own order of the jobs: one to score, or yesterday's, from which a search starts."""

import argparse
import heapq
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from owasched.cli import console
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.model.precedence import checked_order

FILE_HELP = "a file with one job name a line, or with what --output or --json wrote"

_LISTED_JOBS = 8


def to_score(args: argparse.Namespace, instance: Instance) -> Ints:
    """Return the order of --order or --order-file, or else the jobs as they are listed."""
    given = _given(instance, "--order", args.order, args.order_file)
    if given is None:
        where = "without --order, the order in which the jobs are listed"
        jobs: Any = np.arange(instance.n_jobs)
        return _checked(instance, _feasible(instance, jobs) if args.first else jobs, where)
    jobs, where = given
    if args.done:
        from owasched.io.replanning import Replanning

        finished = Replanning(done=args.done).finished(map(str, jobs))
        jobs = [job for job in jobs if job not in finished]
    return _checked(instance, jobs, where)


def initial(args: argparse.Namespace, instance: Instance) -> Ints | None:
    """Return the order of --initial or --initial-file, brought up to date with a notice."""
    given = _given(instance, "--initial", args.initial, args.initial_file)
    if given is None:
        return None
    jobs, where = given
    if not all(isinstance(job, str) for job in jobs):  # indices cannot be matched to today's jobs
        return _checked(instance, jobs, where)
    index = {name: job for job, name in enumerate(instance.job_names)}
    kept, gone = [job for job in jobs if job in index], [job for job in jobs if job not in index]
    if not kept:
        found = f", only {_listed(gone)}" if gone else ""
        raise InputError(f"{where} has none of the jobs to plan{found}")
    new = sorted(index.keys() - kept, key=index.__getitem__)
    names = instance.job_names
    wanted = checked_order(kept + new, len(names), instance.precedence[:0], lambda: names, where)
    order = _feasible(instance, wanted)
    changes = [
        f"dropped {_listed(gone)} (finished or no longer listed)" if gone else "",
        f"added {_listed(new)} (new)" if new else "",
        "moved jobs to keep precedence" if (order != wanted).any() else "",
    ]
    if any(changes):
        console.note(f"note: to start from {where}, {'; '.join(filter(None, changes))}")
    return order


def _given(
    instance: Instance, flag: str, names: str | None, path: str | None
) -> tuple[list[Any], str] | None:
    """Return the jobs that `flag` lists or that a file holds, and what messages call them."""
    if names is not None and path is not None:
        raise InputError(f"give either {flag} or {flag}-file, not both")
    if names is None and path is None:
        return None
    from owasched.io.order_files import read_order, split_names

    known = set(instance.job_names)
    if names is not None:
        if names in known or not os.path.isfile(os.path.expanduser(names)):
            return split_names(names, known), flag
        path = names
    notes: list[str] = []
    try:
        jobs = read_order(Path(str(path)).expanduser(), known, notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if notes:
        console.note(f"warning: {path} is not UTF-8, so it was read as Windows-1252")
    return jobs, f"{path}: order" if flag == "--order" else f"the order in {path}"


def _checked(instance: Instance, jobs: Any, where: str) -> Ints:
    names = instance.job_names
    return checked_order(jobs, len(names), instance.precedence, lambda: names, where)


def _feasible(instance: Instance, wanted: Ints) -> Ints:
    """Return the order that always takes the earliest job of `wanted` that is free to run."""
    graph, place = instance._graph, np.argsort(wanted).tolist()
    waiting = np.diff(graph.pred_start)
    ready = np.flatnonzero(waiting[wanted] == 0).tolist()
    order = []
    while ready:
        order.append(job := wanted[heapq.heappop(ready)])
        for after in graph.succ[graph.succ_start[job] : graph.succ_start[job + 1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, place[after])
    return np.array(order, np.int64)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED_JOBS:,} more" if names[_LISTED_JOBS:] else ""
    return ", ".join(f"{name!r:.60}" for name in names[:_LISTED_JOBS]) + more
