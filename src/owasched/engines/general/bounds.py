"""Bounds that need no search: each scenario's own, and one that makes them share an order."""

import numpy as np

from owasched.engines.general.packing import padded
from owasched.engines.general.task import Task
from owasched.host.threads import thread_map
from owasched.kernels.criterion import criterion_weights
from owasched.kernels.general.costs import LATE, TARDINESS, job_cost
from owasched.kernels.general.floors import last_job_floors
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.pairs import order_pairs
from owasched.kernels.general.prices import SCRATCH_ROWS, SPARE_COLUMNS, Prices, set_prices
from owasched.kernels.general.problem import D, P, R, W
from owasched.kernels.general.tolerances import CANCELLING, LEAST_TIME
from owasched.model.arrays import Floats

_EXACT_LAWLER, _LAWLER_STRIDE = 10**7, 1.01  # past this n²K, each set drops a few more jobs
_CELLS = 16, 512
_PRICE_STEPS = 2, 150
_KEPT_PRICES = 2**22  # numbers
_PAIR_STEPS = 400
_PACE, _HALVED_AFTER = 2.0, 5  # the first step, in slopes for each total time, and its decay
_MOST_PAIRED = 2000  # jobs
_SHORTEST_RAMP = 1e-9  # of the latest finish; a steeper one would only magnify rounding


def first_floors(task: Task) -> None:
    """Bound each scenario by the job that comes last."""
    release, n = task.run.instance.release, task.n
    by_release = np.arange(n)[None]
    if release is not None and (release != release[0]).any():
        by_release = task.position[np.argsort(release, axis=1)]
    stride = 1.0 if n * n * task.k <= _EXACT_LAWLER else _LAWLER_STRIDE
    floors, flag = np.zeros(task.k), task.run.timer.flag
    last_job_floors(task.problem, by_release, stride, np.empty(n, np.int64), floors, flag)
    task.raise_floors(floors)


def empty_prices(n: int, width: int, cells: int) -> tuple[Prices, Floats]:
    """Prices of 0 for `width` scenarios, and the scratch for setting them."""
    prices = Prices(np.zeros((width, cells + 2)), np.zeros((n, width)), np.zeros((2, width)))
    return prices, np.zeros((SCRATCH_ROWS, cells + SPARE_COLUMNS))


class Pricing:
    """Bounds each scenario's sum by prices, on a finer grid as more work is granted."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.effort = 0

    def improve(self, work: float) -> None:
        task, run = self.task, self.task.run
        # A step costs about one unit of work for each job and two cells.
        effort = 2 * work * run.threads / (task.n * task.k)
        cells = int(np.clip(2 * effort**0.5, *_CELLS))
        steps = int(np.clip(effort / cells, *_PRICE_STEPS))
        if not task.cost.summed or cells * steps <= 2 * self.effort or run.done:
            return
        self.effort = cells * steps
        width = WIDTH * task.blocks
        kept = width * (cells + task.n) <= _KEPT_PRICES
        shared = empty_prices(task.n, width, cells)[0] if kept else None
        floors, flag = np.zeros(task.k), run.timer.flag
        assert run.costs is not None
        targets = run.costs + run.offset

        def price(part: int) -> None:
            first, last = (task.k * at // run.threads for at in (part, part + 1))
            own, scratch = empty_prices(task.n, 1, cells)
            # The first scenario starts from nothing, and hands its prices on.
            for end, count in ((min(first + 1, last), max(steps, 30)), (last, steps)):
                found = floors[:end]
                set_prices(task.problem, first, count, targets, scratch, shared or own, found, flag)

        thread_map(price, range(run.threads), run.threads)
        task.raise_floors(floors)
        if not flag[0]:
            task.prices = shared


class Pairing:
    """Climbs to the best slopes for `order_pairs`, and to the best mix, by supergradient steps.

    A late job's jump is at least a tardiness that reaches its weight only at the latest finish.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.steps = 0
        self.credit = 0.0
        cost = task.cost
        self.applies = cost.summed and cost.kind in (LATE, TARDINESS) and task.n <= _MOST_PAIRED

    def improve(self, work: float) -> None:
        task, run = self.task, self.task.run
        step_work = task.n * (task.n + 60) * task.blocks + 30_000
        self.credit += work
        count = min(int(self.credit / step_work), _PAIR_STEPS - self.steps)
        if not (self.applies and run.rule.convex) or count < 4 or run.done:
            return
        self.credit = 0.0
        p, d, w, r = map(task.field, (P, D, W, R))
        origin, span = r.min(axis=0), p.sum(axis=0)
        latest = r.max(axis=0) + span
        w[d >= latest] = 0
        d = np.minimum(d, latest)
        least = job_cost(task.cost.kind, np.maximum(r + p - d, 0), w)
        fixed = least.sum(axis=0) - padded(run.offset)
        if task.cost.kind == LATE:
            w = (w - least) / np.maximum(latest - d, _SHORTEST_RAMP * latest + LEAST_TIME)
        slack = np.maximum(d, r + p) - origin - p  # the time before a job that costs nothing
        forced = np.zeros((task.n, task.n), np.int64)
        forced[task.arcs[:, 0], task.arcs[:, 1]] = 1
        if not self.steps:
            self.mix, self.ahead = padded(task.mix, 0.0), np.empty_like(p)
            self.ahead[task.best] = np.cumsum(p[task.best], axis=0) - p[task.best]
            self.share = (self.ahead >= slack).astype(np.float64)
        weights, ranking = np.zeros(len(span)), np.arange(task.k)
        for _ in range(count):
            u, ahead, flag = self.share * w * self.mix, np.zeros_like(p), run.timer.flag
            order_pairs(p, u, forced, ahead, flag)
            if flag[0] or run.done:
                return
            rounding = CANCELLING * (u * (np.abs(slack) + span + origin)).sum()
            task.raise_bound((u * (ahead - slack)).sum() + (self.mix * fixed).sum() - rounding)
            self.steps += 1
            pace = _PACE / (1 + self.steps / _HALVED_AFTER)
            self.share += pace * (ahead - slack) / np.maximum(span, LEAST_TIME)
            np.clip(self.share, 0, 1, out=self.share)
            if not run.rule.linear:
                self.ahead += (ahead - self.ahead) * 0.2
                costs = (w * np.maximum(self.ahead - slack, 0)).sum(axis=0) + fixed
                criterion_weights(run.rule.data, costs[: task.k], ranking, weights[: task.k])
                self.mix += (weights - self.mix) / (self.steps + 10)
