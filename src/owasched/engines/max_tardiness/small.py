"""Small instances, one or a whole stack, solved and proved in a single compiled call."""

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario
from owasched.engines.max_tardiness.minmax import BRIEF_COSTS, FEW_JOBS
from owasched.engines.max_tardiness.scenario_optima import swept_optima
from owasched.engines.max_tardiness.tree import counted_mass
from owasched.host.clock import Timer
from owasched.host.turns import aside
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.lower_bounds import UNKNOWN
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import new_lawler_scratch
from owasched.kernels.max_tardiness.small_search import lawler_stack, new_scratch, search_stack
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.rule import Rule
from owasched.runtime.engine import Answers, Batch
from owasched.runtime.run import Run, value_of

# Beyond these sizes the full search is faster, even with its Python.
_MOST_SCENARIOS = 12
_MOST_COSTS = 16_000  # K·n²
_MOST_WORK = 10**6  # nodes times K·n for one instance, which take some tens of milliseconds


def is_searched(k: int, n: int) -> bool:
    return k <= _MOST_SCENARIOS and k * n * n <= _MOST_COSTS


def fits(k: int, n: int, rule: Rule, *, arcs: bool, regret: bool, release: bool) -> bool:
    """Whether `solve_stack` takes such instances."""
    if release:
        return False
    if rule.rank in (1, k):
        return n <= FEW_JOBS and k * n * n <= BRIEF_COSTS
    return is_searched(k, n)


def solve_stack(batch: Batch, answers: Answers) -> None:
    """Fill `answers` for a batch that `fits`."""
    p, d, w, graph, rule, flag = batch.p, batch.d, batch.w, batch.graph, batch.rule, batch.flag
    assert d is not None and batch.r is None
    count, k, n = p.shape
    arcs = graph.pred_start, graph.pred, graph.succ_start
    answers.proved[:] = False
    if not count:
        return
    optima = offsets = np.zeros((count, k))
    if batch.regret or rule.rank == k > 1:
        optima = np.full((count, k), UNKNOWN)
        rows = p.reshape(-1, n), d.reshape(-1, n), w.reshape(-1, n)
        swept_optima(ByScenario(*rows, offsets.ravel(), *arcs), optima.ravel(), flag)
        offsets = optima if batch.regret else offsets
    if rule.rank not in (1, k):
        with aside:
            _search(p, d, w, offsets, graph, rule, answers, flag)
        return
    if rule.rank == 1:
        scenarios = np.tile(np.arange(k), (count, 1))
    else:
        scenarios = optima.argmin(axis=1).reshape(count, 1)
    first = ByScenario(p[0], d[0], w[0], offsets[0], *arcs)
    with aside:
        lawler_stack(
            first, new_lawler_scratch(first, n), p, d, w, offsets, scenarios, *answers, flag
        )


def solve(run: Run) -> None:
    """Search for a bounded number of nodes, and leave the best order with a proof or a bound."""
    instance, flag = run.instance, run.timer.flag
    assert instance.due is not None
    k, n = instance.processing.shape
    data = instance.processing[None], instance.due[None], instance.weight[None], run.offset[None]
    orders, proved = np.empty((1, n), np.int64), np.zeros(1, bool)
    orders[0, 0] = -1  # stays if a stop comes before the first schedule
    _search(*data, instance._graph, run.rule, Answers(orders, np.empty((1, k)), proved), flag)
    if orders[0, 0] >= 0:
        run.offer(orders[0])
    if proved[0]:
        run.prove()
    else:
        bound_by_optima(run)


def bound_by_optima(run: Run) -> None:
    """Raise the bound to the criterion of the scenarios' own optima, even after a stop."""
    optima = np.full(len(run.offset), UNKNOWN)
    swept_optima(by_scenario(run.instance, run.offset), optima, Timer().flag)
    run.raise_bound(value_of(run.rule, optima - run.offset))


def _search(
    p: Floats,
    d: Floats,
    w: Floats,
    offsets: Floats,
    graph: Graph,
    rule: Rule,
    answers: Answers,
    flag: Ints,
) -> None:
    _, k, n = p.shape
    jobs, vectors, prices, rows, lists = new_scratch(k, n)
    mass, mass_limit = counted_mass(rule)
    search_stack(
        p, d, w, offsets, graph.pred_start, graph.pred, graph.succ_start,
        rule.data, mass, mass_limit, _MOST_WORK // (k * n),
        jobs, vectors, prices, rows, lists, *answers, flag,
    )  # fmt: skip
