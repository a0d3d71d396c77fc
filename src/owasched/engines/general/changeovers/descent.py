"""The walk of one thread's iterated descent."""

import math

import numpy as np

from owasched.engines.general.changeovers.averaging import AveragedJobs
from owasched.kernels.general.changeovers import descent
from owasched.kernels.general.costs import LATE, latest_on_time
from owasched.kernels.support.random import new_stream
from owasched.model.arrays import Ints
from owasched.runtime.run import Run

_HEAT = 0.025  # the temperature, as a share of what a kick loses on average
_PATIENCE = 30  # descents for each job without a record, after which a walk starts afresh
_TIME_PRICE = 1e-3  # of the mean weight, or for late jobs of the mean weight over the mean time


class Walker:
    """Offers a run the best orders that it meets. Call `start` before the first `advance`."""

    def __init__(self, run: Run, number: int) -> None:
        self.run, self.stream = run, new_stream(run.seed, number)
        self.state = np.zeros(descent.STATE_CELLS)

    def start(self, jobs: AveragedJobs, order: Ints) -> None:
        """Go on from `order`, with these jobs."""
        n, terms = jobs.due.shape
        usual_setup = float(jobs.setup[:, :n].mean())
        time_price = _TIME_PRICE * float(jobs.weight.sum()) / n
        if jobs.kind == LATE:
            time_price /= float(jobs.p.mean()) + usual_setup or 1.0
        due = latest_on_time(jobs.due, n)
        self.jobs = descent.Jobs(
            jobs.kind, jobs.p, jobs.setup, due, jobs.weight, usual_setup, time_price
        )
        orders = np.tile(np.concatenate(([n], order, [n])), (descent.ORDER_ROWS, 1))
        sums, scratch = np.zeros((descent.SUM_ROWS, n + 2)), np.zeros((2, (n + 1) * terms))
        self.walk = descent.Walk(orders, sums, scratch[0], scratch[1], self.state, self.stream)
        self.state[descent.CURRENT_VALUE] = math.inf

    def advance(self, work: float) -> float:
        """Walk for about `work` steps, offer the best order on the way, and return the steps."""
        self.state[descent.BEST_VALUE] = math.inf
        patience = _PATIENCE * len(self.jobs.p)
        descent.iterate(self.jobs, self.walk, _HEAT, patience, float(work), self.run.timer.flag)
        self.run.offer(self.walk.orders[descent.BEST, 1:-1])
        return float(self.state[descent.WORK])
