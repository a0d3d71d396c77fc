"""Runs a peer on an instance, and scores its order with `evaluate`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import owasched as ow
from benchmarks.answers import Record, answer, problem
from benchmarks.instances import build
from benchmarks.peers import circuit, cpsat, didp, dispatching, highs, jobshop
from benchmarks.peers.model import Found, Model, formulate, tail_size

CPSAT, HIGHS, DIDP, PYJOBSHOP = "CP-SAT", "HiGHS", "didppy", "PyJobShop"
CPSAT_ON_MEAN, RULES = "CP-SAT on the mean scenario", "dispatching rules"
PACKAGES = {
    CPSAT: "ortools",
    CPSAT_ON_MEAN: "ortools",
    HIGHS: "highspy",
    DIDP: "didppy",
    PYJOBSHOP: "pyjobshop",
}

_MANY_SCENARIOS = 100
_SPARE_SCENARIOS = 10  # added beyond the tail in each round, which saves rounds


def peer(
    seed: int, solver: str, objective: str, criterion: str, time_limit: float = 0, **family: Any
) -> Record:
    instance = build(seed, **family)
    order, bound, proved, seconds = _solve(instance, solver, objective, criterion, time_limit)
    value = math.inf if order is None else ow.evaluate(instance, order, objective, criterion).value
    claim = answer(problem(instance, objective, criterion), solver, value, max(bound, 0.0), proved)
    return claim | {"seconds": min(seconds, time_limit) if proved else time_limit}


def _solve(
    instance: ow.Instance, solver: str, objective: str, criterion: str, limit: float
) -> Found:
    if solver == RULES:
        return Found(dispatching.best_order(instance, objective, criterion), 0.0, False, 0.0)
    if solver == PYJOBSHOP or dispatching.has_setups(instance):
        return _with_setups(instance, solver, objective, criterion, limit)
    if solver == CPSAT_ON_MEAN:
        return cpsat.on_mean_scenario(instance, objective, limit)
    if solver == DIDP:
        if criterion != "average" or objective not in didp.SUMS:
            raise ValueError(f"no model for {objective} under {criterion}")
        return didp.solve(instance, objective, limit)
    back_end = {CPSAT: cpsat.solve, HIGHS: highs.solve}[solver]
    if instance.n_scenarios > _MANY_SCENARIOS and tail_size(criterion, instance.n_scenarios):
        return _adding_scenarios(back_end, instance, objective, criterion, limit)
    return back_end(formulate(instance, objective, criterion), limit)


def _with_setups(
    instance: ow.Instance, solver: str, objective: str, criterion: str, limit: float
) -> Found:
    """A solver that gets only the mean of several scenarios proves nothing."""
    if solver == CPSAT:
        return circuit.solve(instance, objective, criterion, limit)
    if solver not in (CPSAT_ON_MEAN, PYJOBSHOP):
        raise ValueError(f"no model for setups in {solver}")
    p, d, w, r = map(np.rint, dispatching.mean_scenario(instance))
    setups = {name: getattr(instance, name) for name in ("family", "setup", "first_setup")}
    mean = ow.Instance(p, d, w, release=r, **setups)
    if solver == PYJOBSHOP:
        found = jobshop.solve(mean, objective, limit)
    else:
        found = circuit.solve(mean, objective, "average", limit)
    return found if instance.n_scenarios == 1 else found._replace(bound=0.0, proved=False)


def _adding_scenarios(
    back_end: Callable[[Model, float], Found],
    instance: ow.Instance,
    objective: str,
    criterion: str,
    limit: float,
) -> Found:
    """Solve on the worst scenarios of the orders so far, until they hold an optimum's own tail."""
    tail = math.ceil(tail_size(criterion, instance.n_scenarios))

    def value(order: np.ndarray) -> float:
        return ow.evaluate(instance, order, objective, criterion).value

    def worst(order: np.ndarray, count: int) -> set[int]:
        return set(np.argsort(-ow.evaluate(instance, order, objective).costs)[:count].tolist())

    order = best = dispatching.best_order(instance, objective, criterion)
    kept, bound, seconds = set(), 0.0, 0.0
    while seconds < limit:
        kept |= worst(order, tail + _SPARE_SCENARIOS)
        found = back_end(formulate(instance, objective, criterion, sorted(kept)), limit - seconds)
        order, bound, seconds = found.order, max(bound, found.bound), seconds + found.seconds
        if order is not None:
            best = min(best, order, key=value)
        if not found.proved:
            break
        if worst(order, tail) <= kept:
            return Found(best, bound, True, seconds)
    return Found(best, bound, False, seconds)
