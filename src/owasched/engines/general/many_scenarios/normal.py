"""Orders from a normal approximation, which needs only the mean and the variance of each job."""

from functools import partial

import numpy as np

from owasched.engines.general.many_scenarios.mixing import BestMix
from owasched.engines.general.rounds import GROWTH, State
from owasched.host.threads import thread_map
from owasched.kernels.general.costs import COSTS, LATE, TARDINESS
from owasched.kernels.general.many_scenarios import normal
from owasched.kernels.support.random import Stream, new_stream
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns, growing

_MOST_SAMPLED = 2**22  # numbers of each table, from which the moments are taken
_REACH = 200  # the most positions that a job moves at once
_FIRST_MOVES_PER_JOB = 500
_STAGES = 30
# The first and the last temperature, as shares of what a typical job costs for one place.
_HEATS = {TARDINESS: (0.1, 0.001), LATE: (0.03, 0.0003)}
_PATIENCE = 3  # rounds in a row that find nothing better, after which the search ends


def applies(state: State) -> bool:
    """Whether finish times are plain sums, and the cost is a sum of known expectations."""
    instance, cost = state.run.instance, COSTS[state.run.objective.name]
    plain = instance.release is None and instance._setups is None and instance.due is not None
    return plain and cost.summed and cost.needs_due and cost.kind in _HEATS


def search(state: State) -> Turns:
    """Anneal in growing rounds, and offer the best order of each thread's walk."""
    run, kind = state.run, state.task.cost.kind
    n, streams = run.instance.n_jobs, [new_stream(run.seed, 1, at) for at in range(run.threads)]
    jobs = _moments(run, BestMix(run).given() if run.rule.convex else run.instance.probability)
    one_place = jobs[normal.WEIGHT].mean() * (1.0 if kind == LATE else jobs[normal.MEAN].mean())
    heats = one_place * np.geomspace(*_HEATS[kind], _STAGES)
    fruitless = 0
    for moves in growing(_FIRST_MOVES_PER_JOB * n, GROWTH):
        before = run.value
        thread_map(partial(_cool, run, jobs, heats, moves), streams, run.threads)
        yield moves * (min(n, _REACH) / 4 + 30)
        fruitless = 0 if run.value < before else fruitless + 1
        if fruitless == _PATIENCE:
            break
    return False


def _cool(run: Run, jobs: Floats, heats: Floats, moves: float, stream: Stream) -> None:
    """Walk from the run's best order through these temperatures."""
    assert run.order is not None
    order: Ints = run.order.copy()
    rows, values = np.ascontiguousarray(jobs[:, order]), np.array([0.0, np.inf])
    walk = normal.NormalWalk(rows, order, np.argsort(order), order.copy(), values, stream)
    counts_late, graph = COSTS[run.objective.name].kind == LATE, run.instance._graph
    for heat in heats:
        stage = int(moves / len(heats))
        normal.anneal_normal(counts_late, graph, walk, _REACH, stage, heat, run.timer.flag)
    run.offer(walk.best)


def _moments(run: Run, mix: Floats) -> Floats:
    """The rows of a walk, by job, for the scenarios in this `mix` and in units of the mean time.

    What the jobs' times have in common is put down to one factor, which moves each in proportion
    to its standard deviation.
    """
    instance = run.instance
    assert instance.due is not None
    some = np.flatnonzero(mix > 0)
    some = some[:: len(some) * instance.n_jobs // _MOST_SAMPLED + 1]
    mass = mix[some] / mix[some].sum()
    unit = instance.processing[some].mean() or 1.0
    p = instance.processing[some] / unit
    total = p.sum(axis=1)
    d = instance.due[some].clip(-unit * total.max(), 2 * unit * total.max()) / unit
    jobs = np.zeros((normal.ROWS, instance.n_jobs))
    jobs[normal.MEAN], jobs[normal.DUE] = mass @ p, mass @ d
    jobs[normal.WEIGHT] = mass @ instance.weight[some]
    # Certain data gets a trace of variance, since the kernel divides by it.
    jobs[normal.DUE_VARIANCE] = mass @ (d - jobs[normal.DUE]) ** 2 + 1e-6
    variance = mass @ (p - jobs[normal.MEAN]) ** 2
    shared = mass @ (total - mass @ total) ** 2 - variance.sum()
    most_shared = np.sqrt(variance).sum() ** 2 - variance.sum()
    correlation = min(shared / most_shared, 1.0) if min(shared, most_shared) > 0 else 0.0
    jobs[normal.VARIANCE] = (1 - correlation) * variance
    jobs[normal.LOADING] = np.sqrt(correlation * variance)
    return jobs
