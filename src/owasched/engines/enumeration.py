"""Tries every order of a few jobs, for any cost and criterion, and says when that is affordable.

The engines' own searches rest on bounds that are weak where the scenarios are unrelated. This one
does so little for each order that it then wins. Weighted completion time has a faster one of its
own, which needs no table by sets of jobs.

Why its bound is true: no job costs less for ending later. So the cost of a prefix, together with
each scenario's own optimum for the other jobs, is at most the cost of any order that starts so.
Data with fractions is first lowered by more than rounding could add. An order that the kernel puts
below the cutoff is scored by the run, so the kernel's values never count as more than bounds.
"""

import math
from typing import Any

import numpy as np

from owasched.host.imports import load
from owasched.instance import Instance
from owasched.kernels.general.costs import COSTS, EXACT, Cost, is_late, job_cost, latest_on_time
from owasched.kernels.precision import EPSILON, TIE
from owasched.model.arrays import Floats, Ints
from owasched.runtime.precision import is_whole
from owasched.runtime.run import Run
from owasched.runtime.searches import Search, Turns

MOST_ENUMERATED_JOBS = 16  # with more, trying the orders is hopeless even under many arcs

_AFFORDABLE_STEPS = 5e8  # for one scenario and one order each, which is about two seconds in all
_STEPS_PER_ORDER = 50  # beside those for its scenarios
_LARGEST_TABLE = 2**22  # 2ⁿ·K: a bound for each set of jobs in each scenario
_TURN = 5_000_000  # steps of about a nanosecond
_WINNING_SCENARIOS = 200  # with fewer, the engines' own searches are quick enough
# The others' work before this search joins. Under a convex criterion they have larger shares.
_DELAY, _CONVEX_DELAY = 1_000_000, 500_000
_SHARE = 2000  # their shares add up to about 40, and their steps take ten times as long or more
_SCORING_WORK = 50_000  # of the Python around an order that the kernel hands over


def has_few_orders(instance: Instance) -> bool:
    """Whether scoring every feasible order would take no more than a few seconds."""
    n, most = instance.n_jobs, _AFFORDABLE_STEPS / (instance.n_scenarios + _STEPS_PER_ORDER)
    if n > MOST_ENUMERATED_JOBS:
        return False
    if math.factorial(n) <= most:
        return True
    if not len(instance.precedence):
        return False
    needs = _predecessor_sets(instance)
    ways = {0: 1}  # for each set of jobs that can come first, the number of its orders
    for _ in range(n):
        longer: dict[int, int] = {}
        at_least = 0
        for done, count in ways.items():
            ready = [j for j in range(n) if not (done >> j & 1 or needs[j] & ~done)]
            at_least += count * math.factorial(len(ready))  # these can follow in any order
            if at_least > most:
                return False
            for j in ready:
                longer[done | 1 << j] = longer.get(done | 1 << j, 0) + count
        ways = longer
    return True


def can_enumerate(instance: Instance) -> bool:
    """Whether the tables of `enumerate_orders` fit in memory."""
    n = instance.n_jobs
    return n <= MOST_ENUMERATED_JOBS and instance.n_scenarios << n <= _LARGEST_TABLE


def _predecessor_sets(instance: Instance) -> list[int]:
    needs = [0] * instance.n_jobs
    for before, after in instance.precedence.tolist():
        needs[after] |= 1 << before
    return needs


def _lowered_data(instance: Instance, cost: Cost) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The n×K times, due dates, weights and releases, and the setups as the kernel takes them."""
    k, n = instance.processing.shape
    due = instance.due if cost.needs_due else None
    p, d, w, r = (
        np.zeros((n, k)) if table is None else table.T.copy()
        for table in (instance.processing, due, instance.weight, instance.release)
    )
    setup = np.zeros((n + 1, n))
    if instance._setups is not None:
        for a, b in np.ndindex(n, n):
            setup[n, a], setup[a, b] = instance._setups.along(np.array([a, b]))
    horizon = r.max() + n * (p.max() + setup.max()) - min(d.min(), 0)
    exact = all(map(is_whole, (p, d, w, r, setup))) and horizon * max(n * w.max(), 1) < EXACT
    lower = 1.0 if exact else 1 - 4 * n * EPSILON
    return p * lower, d, w * lower, r * lower, setup * lower


def _rest_bounds(cost: Cost, p: Floats, d: Floats, w: Floats, needs: Ints) -> Floats:
    """For each set of jobs that come first, each scenario's least cost of the other jobs.

    Releases and setups are left out, which can only make jobs end sooner.
    """
    n, k = p.shape
    sets, ends = np.arange(1 << n), np.zeros((1 << n, k))
    for j in range(n):
        ends[1 << j : 2 << j] = ends[: 1 << j] + p[j]
    sizes = sum(sets >> j & 1 for j in range(n))
    rest = np.full((1 << n, k), np.inf)
    rest[-1] = 0.0
    combine = np.add if cost.summed else np.maximum
    for size in range(n - 1, -1, -1):
        layer = sets[sizes == size]
        for j in range(n):
            before = layer[(layer >> j & 1 == 0) & (needs[j] & ~layer == 0)]
            finish = ends[before | 1 << j]
            tardiness = np.where(is_late(finish, d[j], n), finish - d[j], 0.0)
            total = combine(job_cost(cost.kind, tardiness, w[j]), rest[before | 1 << j])
            rest[before] = np.minimum(rest[before], total)
    return rest


def enumerate_orders(run: Run) -> Turns:
    """Prove the optimum of an instance that `can_enumerate`. Yield work in about nanoseconds."""
    kernels = load("owasched.kernels.enumeration")
    screening = load("owasched.engines.screening")
    instance, rule, cost = run.instance, run.rule, COSTS[run.objective.name]
    k, n = instance.processing.shape
    if run.order is None:
        run.offer(instance._feasible_order())
    assert run.costs is not None
    p, d, w, r, setup = _lowered_data(instance, cost)
    needs = np.array(_predecessor_sets(instance))
    rest = _rest_bounds(cost, p, d, w, needs)
    yield 2.0 * n * rest.size

    low = float((rest[0] - run.offset).min())
    histogram = screening.new_histogram(rule, n, low, float(run.costs.max()))
    jobs = kernels.EnumeratedJobs(
        p, d, latest_on_time(d, n), w, r, setup, needs, rest, np.array(run.offset), low
    )
    path = kernels.new_prefix_path(k, n)
    screens = rule.data, np.array(rule.probability), screening.sure_tail(rule), histogram
    while True:
        cutoff = run.target if run.gap else run.value * (1 - TIE)
        work = kernels.next_order(cost.kind, cost.summed, jobs, path, *screens, cutoff, _TURN)
        if path.depth[0] < 0:
            run.raise_bound(cutoff if run.gap else run.value)
            return True
        if path.depth[0] == n:
            run.offer(path.order)
            path.depth[0] -= 1
        yield work + _SCORING_WORK


def _may_win(run: Run) -> bool:
    """Under a mean, the engines' searches need no sort and can merge prefixes, so they win."""
    many = run.instance.n_scenarios >= _WINNING_SCENARIOS
    return many and not run.rule.linear and has_few_orders(run.instance)


# The row for an engine's table. It joins late, so that a quick proof neither waits for it nor
# compiles it, and then takes most of the work, because it is sure to end soon.
ROW = Search[Any](
    "enumeration",
    lambda state: enumerate_orders(state.run),
    applies=lambda state: can_enumerate(state.run.instance),
    when=lambda state: _may_win(state.run),
    share=_SHARE,
    delay=lambda state: _CONVEX_DELAY if state.run.rule.convex else _DELAY,
)
