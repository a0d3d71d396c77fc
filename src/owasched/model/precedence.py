"""Precedence constraints: checked arcs, their adjacency lists and feasible orders."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.errors import NOT_NUMBERS, InputError
from owasched.model.arrays import Ints, frozen

Names = Callable[[], Sequence[str]]  # called only when a name is needed: they may be millions

_LISTED_JOBS = 20


class Graph(NamedTuple):
    """Adjacency lists: the predecessors of j are ``pred[pred_start[j]:pred_start[j + 1]]``."""

    pred_start: Ints
    pred: Ints
    succ_start: Ints
    succ: Ints


def build_graph(arcs: Ints, n: int) -> Graph:
    """Return the adjacency lists of `arcs`, an m×2 array of (before, after)."""
    if not len(arcs):
        start, none = frozen(np.zeros(n + 1, np.int64)), frozen(np.zeros(0, np.int64))
        return Graph(start, none, start, none)
    lists = []
    for own, other in (arcs.T[::-1], arcs.T):
        start = np.zeros(n + 1, np.int64)
        np.cumsum(np.bincount(own, minlength=n), out=start[1:])
        lists += [frozen(start), frozen(other[np.argsort(own, kind="stable")])]
    return Graph(*lists)


def job_indices(jobs: Iterable[Any], n: int, names: Names, where: Callable[[int], str]) -> Ints:
    """Turn jobs, each an index or a name, into indices. `where` describes a position."""
    if isinstance(jobs, np.ndarray) and jobs.ndim == 1 and jobs.dtype.kind in "iu":
        if not len(jobs) or (jobs.min() >= 0 and jobs.max() < n):
            return jobs.astype(np.int64)
        jobs = jobs.tolist()
    index: dict[str, int] = {}
    found = []
    for at, job in enumerate(jobs):
        if isinstance(job, str):
            index = index or {name: j for j, name in enumerate(names())}
            if job not in index:
                raise InputError(f"{where(at)} names an unknown job, {str(job)!r}")
            found.append(index[job])
        elif type(job) is int or (isinstance(job, Integral) and not isinstance(job, NOT_NUMBERS)):
            if not 0 <= int(job) < n:
                raise InputError(
                    f"{where(at)} names an unknown job, {job}: indices run from 0 to {n - 1}"
                )
            found.append(int(job))
        else:
            raise InputError(f"{where(at)} holds {job!r:.60}, which is no job index or job name")
    return np.array(found, dtype=np.int64)


def checked_arcs(precedence: Any, n: int, names: Names) -> Ints:
    """Return the distinct arcs, sorted, after checking that they name jobs."""
    flat: Any = []
    if hasattr(precedence, "to_numpy"):
        precedence = precedence.to_numpy()
    if isinstance(precedence, np.ndarray) and precedence.shape[1:] == (2,):
        flat = precedence.ravel()
    elif isinstance(precedence, Iterable) and not isinstance(precedence, (str, dict)):
        for at, pair in enumerate(precedence):
            ordered = isinstance(pair, Iterable) and not isinstance(pair, (str, set, Mapping))
            ends = list(pair) if ordered else []
            if len(ends) != 2:
                raise InputError(f"precedence[{at}] is {pair!r:.60}, not a pair (before, after)")
            flat += ends
    elif precedence is not None:
        raise InputError(f"precedence must hold pairs (before, after), not {precedence!r:.60}")
    if not len(flat):
        return np.zeros((0, 2), np.int64)
    jobs = job_indices(flat, n, names, lambda at: f"precedence[{at // 2}]")
    codes = np.sort(jobs[::2] * n + jobs[1::2])
    codes = codes[np.diff(codes, prepend=-1) > 0]
    return np.stack(np.divmod(codes, n), axis=1)


def sorted_jobs(graph: Graph, names: Names) -> Ints:
    """Return a feasible order, or raise `InputError` with a cycle."""
    waiting = np.diff(graph.pred_start).tolist()
    start, succ = graph.succ_start.tolist(), graph.succ.tolist()
    order = [j for j, count in enumerate(waiting) if not count]
    for j in order:
        for after in succ[start[j] : start[j + 1]]:
            waiting[after] -= 1
            if not waiting[after]:
                order.append(after)
    if len(order) < len(waiting):
        _reject_cycle(graph, np.array(waiting) > 0, names)
    return np.array(order, dtype=np.int64)


def _reject_cycle(graph: Graph, held: NDArray[np.bool_], names: Names) -> None:
    # Every held job has a held predecessor, so walking back must meet a job twice.
    job, seen = int(held.argmax()), dict[int, int]()
    while job not in seen:
        seen[job] = len(seen)
        before = graph.pred[graph.pred_start[job] : graph.pred_start[job + 1]]
        job = int(before[held[before]][0])
    cycle = [job, *reversed(list(seen)[seen[job] :])]
    shown = [repr(names()[j]) for j in cycle[: _LISTED_JOBS + 1]]
    if len(cycle) > len(shown):
        shown.append(f"... ({len(cycle) - 1} jobs in all)")
    raise InputError(f"precedence has a cycle: {' -> '.join(shown)}")


def checked_order(order: Any, n: int, arcs: Ints, names: Names, what: str = "order") -> Ints:
    """Return `order` as indices, after checking that it is a feasible permutation."""
    scalar = isinstance(order, np.ndarray) and not order.ndim
    if scalar or not isinstance(order, Iterable) or isinstance(order, (str, set, Mapping)):
        raise InputError(f"{what} must be a sequence of job indices or names, not {order!r:.60}")
    jobs = job_indices(order, n, names, lambda at: f"{what}[{at}]")
    count = np.bincount(jobs, minlength=n)
    if count.max() > 1:
        twice = int(count.argmax())
        raise InputError(f"{what} has job {names()[twice]!r} (index {twice}) more than once")
    if len(jobs) < n:
        lost = int(count.argmin())
        raise InputError(
            f"{what} has {len(jobs)} of the {n} jobs: {names()[lost]!r} (index {lost}) is missing"
        )
    position = np.empty(n, np.int64)
    position[jobs] = np.arange(n)
    broken = position[arcs[:, 0]] > position[arcs[:, 1]]
    if broken.any():
        before, after = (names()[j] for j in arcs[broken.argmax()])
        raise InputError(f"{what} breaks precedence: job {before!r} must come before {after!r}")
    return jobs
