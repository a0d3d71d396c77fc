"""The Hurwicz criterion on the min-max engine, for one alpha or for all."""

import math

import numpy as np

from owasched.criteria import Hurwicz, bind
from owasched.engines.max_tardiness.minmax import NARROW, MinMax
from owasched.engines.max_tardiness.questions import answer
from owasched.engines.max_tardiness.start import Start, start
from owasched.host.threads import thread_map
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.result import HurwiczInterval
from owasched.runtime.run import Run


def _walk(run: Run, solver: MinMax, k: int, begun: Start, reached: np.ndarray) -> None:
    """Rule out every schedule that beats the run's with its least cost in scenario k.

    Such a schedule costs at least ``reached[k]`` there, which caps its worst cost. The least cost
    in scenario k under that cap is a new ``reached[k]``, and so on until one of the two is out of
    range. Steps of Ψ_k that cannot win are jumped over.
    """
    alpha = run.rule.alpha
    assert alpha is not None
    count = len(reached)
    cap = math.inf
    while not run.done:
        t = reached[k]
        cap = min(cap, (run.value - (1 - alpha) * t) / alpha)
        cutoff = (run.value - alpha * begun.worst) / (1 - alpha)
        if cap < begun.worst or t > cutoff:
            break
        least = solver.minimise(np.array([k]), np.full(count, cap), at_least=t, cutoff=cutoff)
        reached[k] = max(t, least.bound)
        if not least.solved or least.order is None:
            if least.bound == math.inf:
                break
            continue
        before = run.value
        if run.offer(least.order) < before or least.bound == t:
            caps = np.where(np.arange(count) == k, least.bound, math.inf)
            corner = solver.minimise(caps=caps, at_least=begun.worst)
            if corner.solved and corner.order is not None:
                run.offer(corner.order)
                cap = min(cap, math.nextafter(corner.bound, -math.inf))
    else:
        return
    reached[k] = math.inf


def search(run: Run, begun: Start) -> None:
    """Minimise a Hurwicz criterion with alpha strictly between 0 and 1."""
    alpha = run.rule.alpha
    assert alpha is not None
    reached = begun.floor.copy()

    def walk(k: int) -> None:
        _walk(run, begun.solver.twin(), k, begun, reached)
        run.raise_bound(min(run.value, alpha * begun.worst + (1 - alpha) * reached.min()))

    threads = run.threads if run.instance.n_jobs > NARROW else 1
    thread_map(walk, np.argsort(begun.floor).tolist(), threads)


def hurwicz_intervals(instance: Instance, *, regret: bool = False) -> list[HurwiczInterval]:
    """Return the best schedule for maximum weighted tardiness at every Hurwicz alpha.

    The intervals cover alpha from 0 to 1 in rising order, and neighbours share their end.
    """
    return answer(_intervals, instance, regret)


def _intervals(run: Run) -> list[HurwiczInterval]:
    """Each schedule is a line in alpha. Solve where two known lines cross, until none is lower."""
    begun = start(run)
    solver, count = begun.solver, run.instance.n_scenarios

    def line(order: Ints | None) -> tuple[float, float, Ints]:
        order = run.instance._feasible_order() if order is None else order  # after Ctrl-C
        costs = run.objective.costs(run.instance, order) - run.offset
        return float(costs.min()), float(costs.max()), order

    caps = np.where(np.arange(count) == begun.floor.argmin(), begun.floor.min(), math.inf)
    left, ahead = line(solver.minimise(caps=caps).order), [line(run.order)]
    low, intervals = 0.0, []
    while ahead and not run.stopped:
        right = ahead[-1]
        rise, fall = right[0] - left[0], left[1] - right[1]
        alpha = 1.0 if fall <= 0 else max(rise, 0.0) / (max(rise, 0.0) + fall)
        if 0 < alpha < 1:
            at = run.sibling(rule=bind(Hurwicz(alpha), run.instance))
            tied = min(at.offer(left[2]), at.offer(right[2]))
            search(at, begun)
            if at.value < tied * (1 - 1e-13):
                ahead.append(line(at.order))
                continue
        if alpha > low:
            intervals.append(HurwiczInterval(low, alpha, left[2], left[0], left[1]))
            low = alpha
        left = ahead.pop()
    if low < 1:
        intervals.append(HurwiczInterval(low, 1.0, left[2], left[0], left[1]))
    return intervals
