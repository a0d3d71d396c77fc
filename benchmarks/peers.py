"""One integer model of the problem, handed to CP-SAT or to HiGHS.

There is a boolean for each pair of jobs, 1 if the lower index comes first. The two solvers clash
in one process, so each is imported only where it is used.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations
from time import perf_counter
from typing import Any

import numpy as np

import owasched as ow
from benchmarks.instances import build, digest

CORES = 2
Found = tuple[list[float], float, bool, float]  # column values, bound, proved, seconds solving


@dataclass
class Model:
    """Minimise cost·x / scale over integers 0 ≤ x ≤ upper, with rows a·x ≥ least.

    The first columns are the pairs. A triangle (ab, bc, ac) stands for 0 ≤ ab + bc − ac ≤ 1.
    """

    upper: list[int]
    triangles: list[tuple[int, int, int]]
    rows: list[tuple[list[int], list[int], int]] = field(default_factory=list)
    cost: dict[int, int] = field(default_factory=dict)
    scale: int = 1
    tight: bool = False  # whether the relaxation is close to the optimum

    def column(self, upper: float, cost: int = 0) -> int:
        self.cost[len(self.upper)] = cost
        self.upper.append(int(upper))
        return len(self.upper) - 1

    def row(self, columns: Iterable[int], factors: Iterable[float], least: float) -> None:
        self.rows.append(([int(at) for at in columns], [int(a) for a in factors], int(least)))


def formulate(instance: ow.Instance, objective: str, criterion: str) -> Model:
    """The model for whole-number data without precedence."""
    p, d, w = instance.processing, instance.due, instance.weight
    k, n = p.shape
    a, b = np.triu_indices(n, 1)
    pair = np.zeros((n, n), int)
    pair[a, b] = pair[b, a] = np.arange(len(a))
    at = pair.tolist()
    triangles = [(at[x][y], at[y][z], at[x][z]) for x, y, z in combinations(range(n), 3)]
    tardiness = objective == "max_tardiness"
    model = Model([1] * len(a), triangles, tight=not tardiness)

    top = (p.sum(axis=1) * (w.max(axis=1) if tardiness else w.sum(axis=1))).max()
    costs = [model.column(top) for _ in range(k)]
    for i, cost in enumerate(costs):
        if tardiness:
            for j in range(n):  # cost ≥ w·(C − d), where C is the job's time and those before it
                others = np.delete(np.arange(n), j)
                factors = w[i, j] * np.where(others < j, -p[i, others], p[i, others])
                least = w[i, j] * (p[i, j:].sum() - d[i, j])
                model.row([cost, *pair[j, others]], [1, *factors], least)
        else:
            forward, backward = p[i, a] * w[i, b], p[i, b] * w[i, a]
            least = p[i] @ w[i] + backward.sum()
            model.row([cost, *range(len(a))], [1, *(backward - forward)], least)
    _add_criterion(model, costs, criterion, top)
    return model


def _add_criterion(model: Model, costs: list[int], criterion: str, top: float) -> None:
    k = len(costs)
    if criterion == "max":
        worst = model.column(top, 1)
        for cost in costs:
            model.row([worst, cost], [1, -1], 0)
    elif criterion == "median":
        level, exempt = model.column(top, 1), [model.column(1) for _ in costs]
        model.row(exempt, [-1] * k, -(k // 2))
        for cost, flag in zip(costs, exempt, strict=True):
            model.row([level, cost, flag], [1, -1, top], 0)
    elif criterion == "average":
        model.cost |= dict.fromkeys(costs, 1)
        model.scale = k
    elif criterion == "linear":  # weights K…1 sum the costs and the larger of each two
        model.cost |= dict.fromkeys(costs, 1)
        model.scale = k * (k + 1) // 2
        for two in combinations(costs, 2):
            larger = model.column(top, 1)
            for cost in two:
                model.row([larger, cost], [1, -1], 0)
    else:
        raise ValueError(f"no model for the criterion {criterion!r}")


def _cpsat(model: Model, limit: float) -> Found:
    from ortools.sat.python import cp_model

    sat, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    x = [sat.new_bool_var("") if top == 1 else sat.new_int_var(0, top, "") for top in model.upper]
    for ab, bc, ac in model.triangles:
        sat.add_bool_or(~x[ab], ~x[bc], x[ac])
        sat.add_bool_or(x[ab], x[bc], ~x[ac])
    for columns, factors, least in model.rows:
        sat.add(total([x[at] for at in columns], factors) >= least)
    sat.minimize(total([x[at] for at in model.cost], list(model.cost.values())))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = CORES, limit
    if model.tight:  # several times faster than the defaults, but no help on tardiness
        solver.parameters.subsolvers.append("max_lp")
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    status = solver.solve(sat)
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
    values = [] if status == cp_model.UNKNOWN else [solver.value(column) for column in x]
    return values, solver.best_objective_bound, status == cp_model.OPTIMAL, solver.wall_time


def _highs(model: Model, limit: float) -> Found:
    import highspy

    highs, count = highspy.Highs(), len(model.upper)
    options = {"output_flag": False, "threads": CORES, "mip_rel_gap": 0.0}
    for name, value in (options | {"time_limit": float(limit)}).items():
        highs.setOptionValue(name, value)
    highs.addVars(count, np.zeros(count), np.array(model.upper, float))
    highs.changeColsCost(len(model.cost), list(model.cost), list(model.cost.values()))
    flags = np.flatnonzero(np.array(model.upper) == 1)  # the costs are whole once these are
    highs.changeColsIntegrality(len(flags), flags, np.ones(len(flags), np.uint8))
    m = len(model.triangles)
    entries = np.arange(0, 3 * m, 3), np.ravel(model.triangles), np.tile([1.0, 1.0, -1.0], m)
    highs.addRows(m, np.zeros(m), np.ones(m), 3 * m, *entries)
    for columns, factors, least in model.rows:
        highs.addRow(least, math.inf, len(columns), columns, factors)
    started = perf_counter()
    highs.run()
    seconds, status = perf_counter() - started, highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        raise RuntimeError(f"HiGHS ended with {highs.modelStatusToString(status)}")
    solution, proved = highs.getSolution(), status == highspy.HighsModelStatus.kOptimal
    values = list(solution.col_value) if solution.value_valid else []
    return values, highs.getInfo().mip_dual_bound, proved, seconds


def solve(
    seed: int, solver: str, objective: str, criterion: str, time_limit: float, **family: Any
) -> dict[str, Any]:
    """Run a peer. Its order is scored by `evaluate`, and a time limit counts as its time."""
    instance, started = build(seed, **family), perf_counter()
    model = formulate(instance, objective, criterion)
    values, bound, proved, seconds = {"CP-SAT": _cpsat, "HiGHS": _highs}[solver](model, time_limit)
    building, value = perf_counter() - started - seconds, math.inf
    if values:
        a, b = np.triu_indices(instance.n_jobs, 1)
        later = np.where(np.array(values[: len(a)]) > 0.5, b, a)
        order = np.argsort(np.bincount(later, minlength=instance.n_jobs))
        value = ow.evaluate(instance, order, objective, criterion).value
    return {
        "problem": f"{objective} {criterion} {digest(instance)}",
        "solver": solver,
        "value": value,
        "bound": max(bound / model.scale, 0.0),
        "proved": proved,
        "seconds": min(seconds, time_limit) if proved else time_limit,
        "building": building,
    }
