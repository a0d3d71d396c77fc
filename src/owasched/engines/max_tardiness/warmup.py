"""Quick calls that together reach every kernel of this engine."""

import numpy as np

from owasched.criteria import as_criterion, bind
from owasched.engines.max_tardiness import minmax, small
from owasched.engines.max_tardiness.annealing import SmoothedAnnealing
from owasched.engines.max_tardiness.hurwicz import HurwiczSearch
from owasched.engines.max_tardiness.layouts import OBJECTIVE, by_job, by_scenario
from owasched.engines.max_tardiness.local_search import ThresholdWalks
from owasched.engines.max_tardiness.paper import (
    theorem4_breakpoints,
    theorem5_subsets,
    theorem6_thresholds,
)
from owasched.engines.max_tardiness.questions.staircase import staircase
from owasched.engines.max_tardiness.scenario_optima import own_optima
from owasched.engines.max_tardiness.start import bound_by_last_job, solve_max, start
from owasched.engines.max_tardiness.tree import ThresholdTree, pricing_for
from owasched.host.clock import Timer
from owasched.host.compilers import in_other_process, name_of
from owasched.host.threading_layer import allow_start, prange_threads
from owasched.instance import Instance
from owasched.kernels.max_tardiness.layouts import ByJob
from owasched.model.arrays import Floats
from owasched.runtime.engine import Answers, Batch
from owasched.runtime.run import Run

# No first schedule reaches the first bound here, under any of the criteria below.
_CONFLICT = Instance([1, 2, 4], [[0, 7, 7], [7, 0, 7], [7, 7, 0]], [9, 5, 2])


def _run(criterion: str, instance: Instance = _CONFLICT) -> Run:
    return Run(instance, OBJECTIVE, bind(as_criterion(criterion), instance), Timer())


def _wide(k: int, arcs: list[tuple[int, int]]) -> None:
    n = minmax.LEAST_WINDOWED_JOBS
    run = _run("max", Instance(np.ones((k, n)), np.arange(n) / 2, precedence=arcs))
    solve_max(run)
    own_optima(run)


def small_searches() -> None:
    small.solve(_run("average"))
    run = _run("max")
    instance, answer = run.instance, (np.empty((1, 3), np.int64), np.empty((1, 3)))
    assert instance.due is not None
    data = instance.processing[None], instance.due[None], instance.weight[None], None
    batch = Batch(*data, instance._graph, run.rule, True, run.timer.flag)
    small.solve_stack(batch, Answers(*answer, np.empty(1, bool)))


def _open() -> tuple[Run, ByJob, Floats]:
    run = _run("linear")
    floor = start(run).floor
    return run, by_job(by_scenario(run.instance, run.offset), floor), floor


def local_searches() -> None:
    run, jobs, floor = _open()
    SmoothedAnnealing(run).advance(1, 1)
    ThresholdWalks(run, jobs, floor).advance(1, 1)


def tree() -> None:
    run, jobs, floor = _open()
    ThresholdTree(run, jobs, pricing_for(run.rule, jobs, floor)).advance(1, 1)


def hurwicz() -> None:
    run = _run("hurwicz:0.5")
    HurwiczSearch(run, start(run)).search(run)


def many_jobs() -> None:
    bound_by_last_job(_run("max"), np.arange(3))
    _wide(1, [])
    _wide(2, [(j, j + 1) for j in range(minmax.LEAST_WINDOWED_JOBS - 1)])


def theorems() -> None:
    staircase(_CONFLICT, 0)
    theorem4_breakpoints.solve(_run("hurwicz:0.5"))
    theorem5_subsets.solve(_run("kth:2"))
    theorem6_thresholds.solve(_run("average"))


def _on_two_threads() -> None:
    for method, criterion in (theorem5_subsets, "kth:2"), (theorem6_thresholds, "average"):
        run = _run(criterion)
        run.threads = 2
        method.solve(run)


def _in_own_process() -> None:
    allow_start()
    _on_two_threads()


def prange_kernels() -> None:
    """Compiling these starts Numba's threading layer. Where we may not, another process does."""
    with prange_threads(2) as allowed:
        pass
    if allowed:
        _on_two_threads()
    else:
        in_other_process([name_of(_in_own_process)])


STEPS = (small_searches, many_jobs, local_searches, tree, hurwicz, theorems, prange_kernels)


def ahead(run: Run) -> list[str]:
    """The tree, unless the run needs none or its small search may yet end it."""
    if run.rule.rank in (1, run.instance.n_scenarios) or run.rule.alpha is not None:
        return []
    return (
        []
        if small.is_searched(*run.instance.processing.shape) and not run.bound
        else [name_of(tree)]
    )
