"""OR-Tools' CP-SAT."""

from typing import Any

import numpy as np

import owasched as ow
from benchmarks.answers import CORES
from benchmarks.peers import dispatching
from benchmarks.peers.model import Found, Model


def solve(model: Model, limit: float) -> Found:
    from ortools.sat.python import cp_model

    sat, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    x = [sat.new_bool_var("") if top == 1 else sat.new_int_var(0, top, "") for top in model.upper]
    for ab, bc, ac in model.triangles:
        sat.add_bool_or(~x[ab], ~x[bc], x[ac])
        sat.add_bool_or(x[ab], x[bc], ~x[ac])
    for columns, factors, least, only_if in model.rows:
        row = sat.add(total([x[at] for at in columns], factors) >= least)
        if only_if:
            flag, value = only_if
            row.only_enforce_if(x[flag] if value else ~x[flag])
    if model.circuit:
        sat.add_circuit([(a, b, x[at]) for (a, b), at in model.circuit.items()])
    for spans in model.apart:
        sat.add_no_overlap(
            sat.new_fixed_size_interval_var(x[at] - p, p, "") for at, p in spans.items()
        )
    for at, value in model.hint.items():
        sat.add_hint(x[at], value)
    sat.minimize(total([x[at] for at in model.cost], list(model.cost.values())))
    solver = cp_model.CpSolver()
    if model.tight:  # several times faster than the defaults, but no help on tardiness
        solver.parameters.subsolvers.append("max_lp")
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    values, proved = _search(solver, sat, x, limit)
    bound = solver.best_objective_bound / model.scale
    return Found(model.order(values), bound, proved, solver.wall_time)


def on_mean_scenario(instance: ow.Instance, objective: str, limit: float) -> Found:
    """The usual interval model of the mean scenario, started from the best dispatching rule.

    This is for sizes at which the model of all scenarios has millions of terms. It proves nothing.
    """
    from ortools.sat.python import cp_model

    means = dispatching.mean_scenario(instance)
    p, d, w, r = (np.rint(table).astype(int).tolist() for table in means)
    mean = ow.Instance(p, d, w, release=r)
    first = dispatching.best_order(mean, objective, "max")
    sat, horizon, now = cp_model.CpModel(), sum(p) + max(r), 0
    ends, spans, terms = {}, [], []
    for j in first.tolist():
        ends[j] = end = sat.new_int_var(r[j] + p[j], horizon, "")
        spans.append(sat.new_fixed_size_interval_var(end - p[j], p[j], ""))
        sat.add_hint(end, now := max(now, r[j]) + p[j])
        if objective == "late_jobs":
            sat.add(end <= d[j]).only_enforce_if(~(term := sat.new_bool_var("")))
            sat.add_hint(term, now > d[j])
        else:
            since = 0 if objective == "weighted_completion" else d[j]
            sat.add(end - since <= (term := sat.new_int_var(0, horizon, "")))
            sat.add_hint(term, max(now - since, 0))
        terms.append(w[j] * term)
    sat.add_no_overlap(spans)
    if objective == "max_tardiness":
        sat.add_max_equality(worst := sat.new_int_var(0, horizon * max(w), ""), terms)
        sat.add_hint(worst, int(ow.evaluate(mean, first, objective).value))
        terms = [worst]
    sat.minimize(sum(terms))
    solver = cp_model.CpSolver()
    values, _ = _search(solver, sat, [ends[j] for j in sorted(ends)], limit)
    return Found(np.argsort(values) if values else first, 0.0, False, solver.wall_time)


def _search(solver: Any, sat: Any, wanted: list[Any], limit: float) -> tuple[list[float], bool]:
    """The values of the `wanted` variables, if there is a solution, and whether it is proved."""
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = CORES, limit
    status = solver.status_name(solver.solve(sat))
    if status in ("INFEASIBLE", "MODEL_INVALID"):
        raise RuntimeError(f"CP-SAT ended with {status}")
    values = [] if status == "UNKNOWN" else [solver.value(each) for each in wanted]
    return values, status == "OPTIMAL"
