"""One integer model for CP-SAT and HiGHS, with a boolean for each pair of jobs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

import owasched as ow
from benchmarks.peers.dispatching import has_setups


class Found(NamedTuple):
    """A peer's outcome. `seconds` leaves out the building of its model."""

    order: np.ndarray | None
    bound: float
    proved: bool
    seconds: float


class Constraint(NamedTuple):
    """factors·x ≥ least. With `only_if`, a boolean column and a value, only at that value."""

    columns: list[int]
    factors: list[int]
    least: int
    only_if: tuple[int, int] | None


@dataclass
class Model:
    """Minimise cost·x / scale over integers 0 ≤ x ≤ upper.

    The first columns are the pairs of the n jobs, 1 if the lower index comes first. A triangle
    (ab, bc, ac) stands for 0 ≤ ab + bc − ac ≤ 1.

    A model for setups has no pairs. Its `circuit` has a column for each arc, with n for the idle
    machine. Each entry of `apart` has the finishes and lengths of spans that may not overlap.
    """

    n: int
    upper: list[int]
    triangles: list[tuple[int, int, int]]
    tight: bool  # whether the relaxation is close to the optimum
    rows: list[Constraint] = field(default_factory=list)
    cost: dict[int, int] = field(default_factory=dict)
    scale: int = 1
    circuit: dict[tuple[int, int], int] = field(default_factory=dict)
    apart: list[dict[int, int]] = field(default_factory=list)
    hint: dict[int, int] = field(default_factory=dict)

    def column(self, upper: float, cost: int = 0) -> int:
        self.cost[len(self.upper)] = cost
        self.upper.append(int(upper))
        return len(self.upper) - 1

    def row(
        self,
        columns: Iterable[int],
        factors: Iterable[float],
        least: float,
        only_if: tuple[int, int] | None = None,
    ) -> None:
        whole = [int(at) for at in columns], [int(a) for a in factors], int(least)
        self.rows.append(Constraint(*whole, only_if))

    def order(self, values: list[float]) -> np.ndarray | None:
        if not values:
            return None
        if self.circuit:
            following = {a: b for (a, b), column in self.circuit.items() if values[column]}
            order = [following[self.n]]
            while len(order) < self.n:
                order.append(following[order[-1]])
            return np.array(order)
        a, b = np.triu_indices(self.n, 1)
        later = np.where(np.array(values[: len(a)]) > 0.5, b, a)
        return np.argsort(np.bincount(later, minlength=self.n))


class Finish(NamedTuple):
    """A job's finish time: factors·x + constant."""

    columns: np.ndarray
    factors: np.ndarray
    constant: float


def tail_size(criterion: str, k: int) -> Fraction | None:
    """Where the criterion is the mean of the m largest of k costs, m."""
    name, _, level = criterion.partition(":")
    if name == "cvar":
        return (1 - Fraction(level)) * k
    return Fraction(1) if name == "max" else None


def formulate(
    instance: ow.Instance, objective: str, criterion: str, kept: Iterable[int] | None = None
) -> Model:
    """The model. For max and CVaR, `kept` relaxes it to a tail drawn from those scenarios."""
    p, d, w, r = instance.processing, instance.due, instance.weight, instance.release
    k, n = p.shape
    if has_setups(instance):
        raise ValueError("there is no model with pairs for setups")
    a, b = np.triu_indices(n, 1)
    pair = np.zeros((n, n), int)
    pair[a, b] = pair[b, a] = np.arange(len(a))
    at = pair.tolist()
    triangles = [(at[x][y], at[y][z], at[x][z]) for x, y, z in combinations(range(n), 3)]
    if r is not None and objective != "total_tardiness":
        triangles = []  # the finish times rule out cycles, and CP-SAT is faster without
    model = Model(n, [1] * len(a), triangles, objective == "weighted_completion" and r is None)

    horizon = p.sum(axis=1) + (0 if r is None else r.max(axis=1))
    heaviest = w.max(axis=1) if objective == "max_tardiness" else w.sum(axis=1)
    top = (heaviest * (1 if objective == "late_jobs" else horizon)).max()
    costs = []
    for i in range(k) if kept is None else kept:
        costs.append(cost := model.column(top))
        if model.tight:
            forward, backward = p[i, a] * w[i, b], p[i, b] * w[i, a]
            least = p[i] @ w[i] + backward.sum()
            model.row([cost, *range(len(a))], [1, *(backward - forward)], least)
            continue
        if r is None:
            finishes = [_without_waiting(pair, p[i], j) for j in range(n)]
        else:
            finishes = _with_waiting(model, p[i], r[i], horizon[i])
        add_cost(model, cost, objective, finishes, d[i], w[i], horizon[i])
    add_criterion(model, costs, criterion, k, top)
    return model


def _without_waiting(pair: np.ndarray, p: np.ndarray, j: int) -> Finish:
    others = np.delete(np.arange(len(p)), j)
    return Finish(pair[j, others], np.where(others < j, p[others], -p[others]), p[j:].sum())


def _with_waiting(model: Model, p: np.ndarray, r: np.ndarray, horizon: float) -> list[Finish]:
    """A column for each finish time. Stating no-overlap or the loads as well only slows CP-SAT."""
    ends = [model.column(horizon) for _ in p]
    for end, earliest in zip(ends, r + p, strict=True):
        model.row([end], [1], earliest)
    for pair, (a, b) in enumerate(combinations(range(len(p)), 2)):
        model.row([ends[b], ends[a]], [1, -1], p[b], only_if=(pair, 1))
        model.row([ends[a], ends[b]], [1, -1], p[a], only_if=(pair, 0))
    return [Finish(np.array([end]), np.ones(1), 0) for end in ends]


def add_cost(
    model: Model,
    cost: int,
    objective: str,
    finishes: list[Finish],
    d: np.ndarray,
    w: np.ndarray,
    horizon: float,
) -> None:
    """Keep the column `cost` at or above the objective in one scenario."""
    terms = []
    for (columns, factors, constant), due, weight in zip(finishes, d, w, strict=True):
        if objective == "max_tardiness":
            model.row([cost, *columns], [1, *(-weight * factors)], weight * (constant - due))
        elif objective == "late_jobs":
            terms.append(late := model.column(1))
            model.row(columns, -factors, constant - due, only_if=(late, 0))
        else:  # the completion time is the tardiness from 0
            since = due if objective == "total_tardiness" else 0
            terms.append(tardiness := model.column(max(horizon - since, 0)))
            model.row([tardiness, *columns], [1, *-factors], constant - since)
    if terms:
        model.row([cost, *terms], [1, *-w], 0)


def add_criterion(model: Model, costs: list[int], criterion: str, k: int, top: float) -> None:
    """Make the model minimise the criterion of the columns `costs`, none above `top`."""

    def kth_largest(rank: int, weight: int) -> None:
        level = model.column(top, weight)
        exempt = [model.column(1) for _ in costs] if rank > 1 else []
        if exempt:
            model.row(exempt, [-1] * k, 1 - rank)
        for at, cost in enumerate(costs):
            model.row([level, cost], [1, -1], 0, only_if=(exempt[at], 0) if exempt else None)

    name, _, argument = {"median": "var:0.5"}.get(criterion, criterion).partition(":")
    if name in ("max", "min", "kth"):
        kth_largest(int(argument or (k if name == "min" else 1)), 1)
    elif name == "var":
        kth_largest(k + 1 - math.ceil(Fraction(argument) * k), 1)
    elif name == "hurwicz":
        worst, model.scale = Fraction(argument).as_integer_ratio()
        kth_largest(1, worst)
        kth_largest(k, model.scale - worst)
    elif name == "cvar":  # Rockafellar and Uryasev: t + Σ (cost − t)⁺ / m
        model.scale, each = tail_size(criterion, k).as_integer_ratio()
        level = model.column(top, model.scale)
        for cost in costs:
            model.row([level, model.column(top, each), cost], [1, 1, -1], 0)
    elif name == "average":
        model.cost |= dict.fromkeys(costs, 1)
        model.scale = k
    elif name == "linear":  # weights K…1 sum the costs and the larger of each two
        model.cost |= dict.fromkeys(costs, 1)
        model.scale = k * (k + 1) // 2
        for two in combinations(costs, 2):
            larger = model.column(top, 1)
            for cost in two:
                model.row([larger, cost], [1, -1], 0)
    else:
        raise ValueError(f"no model for the criterion {criterion!r}")
