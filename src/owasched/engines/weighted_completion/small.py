"""Stacks of small instances, from arrays to proof with no Python for each."""

import numpy as np

from owasched.engines.weighted_completion.exact.by_sets import budget_for, search_sets
from owasched.engines.weighted_completion.objective import OBJECTIVE
from owasched.engines.weighted_completion.one_scenario.orders import own_costs, smith
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import Rule
from owasched.result import TOLERANCE
from owasched.runtime.engine import Answers, Batch

_MOST_WORK = 30_000_000  # for one instance, so that it does not hold up the rest


def fits(k: int, n: int, rule: Rule, *, arcs: bool, regret: bool, release: bool) -> bool:
    """Whether `solve_stack` applies, and proves most such instances faster than `solve` does."""
    return not (release or (arcs and regret)) and budget_for(k, n, rule, arcs=arcs) > 0


def _costs(p: Floats, w: Floats, orders: Ints) -> Floats:
    """The B×K costs under `orders`, which broadcast to B×K×n."""
    b, k, n = p.shape
    each = np.broadcast_to(orders, p.shape).reshape(-1, n)
    return own_costs(p.reshape(-1, n), w.reshape(-1, n), each).reshape(b, k)


def solve_stack(batch: Batch, answers: Answers) -> None:
    """Fill `answers` for a batch that `fits`."""
    p, w, graph, rule, regret = batch.p, batch.w, batch.graph, batch.rule, batch.regret
    flag, (orders, costs, proved) = batch.flag, answers
    optima = _costs(p, w, smith(p, w)) if regret else np.zeros(p.shape[:2])
    _, k, n = p.shape
    budget = min(budget_for(k, n, rule, arcs=bool(len(graph.pred))), _MOST_WORK)
    found = search_sets(p, w, optima, graph, rule, budget, flag)
    orders[:] = found.orders
    own = _costs(p, w, found.orders[:, None])
    costs[:] = OBJECTIVE.regrets(own, optima) if regret else own
    proved[:] = found.bounds >= found.values * (1 - TOLERANCE / 2)
    # The criterion ignores this many of the highest costs. If all the others are 0, so is the
    # value, and no value is lower.
    ignored = 0 if rule.weights is None else np.flatnonzero(rule.weights)[0]
    proved |= np.isfinite(found.values) & (np.count_nonzero(costs, axis=1) <= ignored)
