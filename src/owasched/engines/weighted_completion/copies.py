"""Copies of a job, which have the same time and weight in every scenario.

Exchanging copies changes no cost, so a search need visit only one way to label them. `dominance`
keeps a pair of copies in the order of the reference where the arcs allow the exchange. This module
makes the reference one in which they do, and finds copies that can only be exchanged together.
"""

from collections import defaultdict

import numpy as np

from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints

_REFINEMENTS = 3
_MOST_ARCS_EACH = 20  # with more arcs among the copies, looking for twins would take too long


def _numbered(labels: list) -> Ints:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels])


def _kinds(p: Floats, w: Floats) -> Ints:
    """A number for each job, which copies share. Two scenarios usually tell all jobs apart."""
    n, ends = p.shape[1], (row.tolist() for row in (p[0], w[0], p[-1], w[-1]))
    if len(set(zip(*ends, strict=True))) == n:
        return np.arange(n)
    return _numbered([p[:, job].tobytes() + w[:, job].tobytes() for job in range(n)])


def _colours(kind: Ints, arcs: Ints) -> Ints:
    """Tell jobs apart by their kind and by their neighbours' colours. Twins get the same."""
    (before, after), n = arcs.T, len(kind)
    colour, codes = kind, np.random.default_rng(0).integers(2**30, size=n)
    for _ in range(_REFINEMENTS):
        above = np.bincount(after, codes[colour[before]], n)
        below = np.bincount(before, codes[colour[after]], n)
        colour = _numbered(list(zip(colour.tolist(), above.tolist(), below.tolist(), strict=True)))
    return colour


def _components(arcs: Ints) -> list[list[int]]:
    """The sets of jobs that these arcs join."""
    group: dict[int, list[int]] = {}
    for a, b in arcs.tolist():
        small, large = sorted((group.setdefault(a, [a]), group.setdefault(b, [b])), key=len)
        if small is not large:
            large += small
            group.update(dict.fromkeys(small, large))
    return [jobs for job, jobs in group.items() if jobs[0] == job]


def _twins(instance: Instance, kind: Ints) -> list[Ints]:
    arcs, graph = instance.precedence, instance._graph
    colour = _colours(kind, arcs)
    repeated = np.bincount(colour)[colour] > 1
    among = arcs[repeated[arcs].all(axis=1)]
    if len(among) > _MOST_ARCS_EACH * len(kind):
        return []
    shapes = defaultdict(list)
    for jobs in _components(among):
        jobs.sort(key=lambda job: (colour[job], job))
        # The colours only suggest a matching. Equal shapes prove it: they name every arc.
        local = {job: ~at for at, job in enumerate(jobs)}
        ends = (
            frozenset(local.get(end, end) for end in others[start[job] : start[job + 1]].tolist())
            for job in jobs
            for start, others in ((graph.pred_start, graph.pred), (graph.succ_start, graph.succ))
        )
        shapes[(*kind[jobs].tolist(), *ends)].append(jobs)
    return [np.array(groups) for groups in shapes.values() if len(groups) > 1]


class Copies:
    """The symmetry of an instance.

    Attributes
    ----------
    kind
        A number for each job, which copies share.
    twins
        Tables of jobs. In a table each row is a group, such as the steps of one product. The jobs
        of a column are copies, and all groups have the same arcs within them and to the outside.
        Sorting every column by place keeps an order feasible, as the r-th start of one column is
        before the r-th start of another if that holds in every row.
    """

    def __init__(self, instance: Instance) -> None:
        self.kind = _kinds(instance.processing, instance.weight)
        self.exist = bool(self.kind.max() + 1 < len(self.kind))
        self.twins = _twins(instance, self.kind) if self.exist and len(instance.precedence) else []
