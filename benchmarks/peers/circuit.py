"""CP-SAT's model for setups: one circuit through the jobs, and finish times for each scenario."""

from itertools import pairwise, permutations

import numpy as np

import owasched as ow
from benchmarks.peers import cpsat, dispatching
from benchmarks.peers.model import Finish, Found, Model, add_cost, add_criterion


def solve(instance: ow.Instance, objective: str, criterion: str, limit: float) -> Found:
    """Start from the best dispatching rule, whose order stands if CP-SAT finds none."""
    first = dispatching.best_order(instance, objective, criterion)
    found = cpsat.solve(_formulate(instance, objective, criterion, first.tolist()), limit)
    return found._replace(order=first) if found.order is None else found


def _formulate(instance: ow.Instance, objective: str, criterion: str, first: list[int]) -> Model:
    """The model, with the order `first` as its hint. Node n is the idle machine."""
    p, d, w = instance.processing, instance.due, instance.weight
    r = np.zeros_like(p) if instance.release is None else instance.release
    (k, n), setup = p.shape, dispatching.setup_table(instance)
    model = Model(n, [], [], tight=False)
    model.circuit = {arc: model.column(1) for arc in permutations(range(n + 1), 2)}
    used = set(pairwise([n, *first, n]))
    model.hint = {column: int(arc in used) for arc, column in model.circuit.items()}

    horizon = p.sum(axis=1) + r.max(axis=1) + setup.max(axis=0).sum()
    heaviest = w.max(axis=1) if objective == "max_tardiness" else w.sum(axis=1)
    top = (heaviest * (1 if objective == "late_jobs" else horizon)).max()
    costs = []
    for i in range(k):
        finishes = _finishes(model, p[i], r[i], setup, horizon[i])
        costs.append(model.column(top))
        add_cost(model, costs[-1], objective, finishes, d[i], w[i], horizon[i])
    add_criterion(model, costs, criterion, k, top)
    return model


def _finishes(
    model: Model, p: np.ndarray, r: np.ndarray, setup: np.ndarray, horizon: float
) -> list[Finish]:
    """A column for each finish time. Jobs, with their least setups, must also not overlap."""
    n, ends = len(p), [model.column(horizon) for _ in p]
    for end, earliest in zip(ends, r + p, strict=True):
        model.row([end], [1], earliest)
    for (a, b), arc in model.circuit.items():
        if a == n:
            model.row([ends[b]], [1], setup[n, b] + p[b], only_if=(arc, 1))
        elif b < n:
            model.row([ends[b], ends[a]], [1, -1], setup[a, b] + p[b], only_if=(arc, 1))
    least = [np.delete(setup[:, b], b).min() for b in range(n)]
    model.apart.append(dict(zip(ends, map(int, p + least), strict=True)))
    return [Finish(np.array([end]), np.ones(1), 0) for end in ends]
