"""Rounds of simulated annealing from the best order, one walk on each thread."""

import math
from itertools import cycle

import numpy as np

from owasched.engines.general.packing import padded
from owasched.engines.general.task import Task
from owasched.host.clock import now
from owasched.host.threads import thread_map
from owasched.kernels.general import moves, replay
from owasched.kernels.general.anneal import BEST_VALUE, HEAT, Walk, anneal
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.support.random import new_stream
from owasched.model.arrays import Ints, frozen
from owasched.model.rule import DISTORTED, RuleData

_STAGES = 24  # of a round, each cooler than the one before
_LONGEST_STAGE = 10**7  # in work, so that better orders are reported as they come
_PASSES = 30  # a stage takes at least this many passes over the instance, as it begins with one
# The share of the worse moves that is accepted: at first, by turns, and at the end.
_FIRST_UPHILL, _LAST_UPHILL = (0.06, 0.25), 0.002
_SQUARINGS = 4, 8  # the q-norm that stands in for a maximum goes from q = 16 to 256
# With this many scenarios a quantile is rough, and a mean of the ranks around it leads better.
_MANY_SCENARIOS = 200
_WIDEST_WINDOW = 0.05
# A jump's ramp starts this many jobs long, over K as scenarios blur it too, and is gone by then.
_RAMP, _RAMP_UNTIL = 16, 0.9


class Annealer:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.walks = [self._new_walk(thread) for thread in range(task.run.threads)]
        self.ramp = _RAMP * float(task.run.instance.processing[0].mean()) * task.cost.jumps / task.k
        self.heats = cycle(_FIRST_UPHILL)
        self.first_work = max(30 * task.n * min(task.n, 300) * (task.blocks + 4), 10**6)

    def _new_walk(self, thread: int) -> tuple[Walk, replay.Timeline]:
        task, run = self.task, self.task.run
        orders = np.zeros((moves.ORDER_ROWS, task.n), np.int64)
        walk = Walk(orders, np.zeros(2), np.arange(task.k), new_stream(run.seed, thread))
        vectors = np.zeros((replay.VECTOR_ROWS, WIDTH * task.blocks))
        vectors[replay.OFFSET] = padded(run.offset)
        slots = np.zeros((task.blocks, task.n + 1, 2 * WIDTH))
        stride = int(task.blocks * 0.618) or 1  # the golden section spreads a sample most evenly
        while math.gcd(stride, task.blocks) > 1:
            stride -= 1
        return walk, replay.Timeline(
            slots, vectors, padded(run.rule.probability, 0.0), 0, 0.0, stride
        )

    def round(self, work: float, seconds: float = math.inf) -> bool:
        """Cool each walk over `work` steps or `seconds`, and return whether the value fell.

        The criterion's weights along the way, averaged, become the task's mix. Near an optimum
        they are close to the mix that bounds best.
        """
        task, run, before = self.task, self.task.run, self.task.run.value
        if task.n == 1:
            return False
        start = task.best
        thread_map(lambda pair: self._cool(*pair, start, work, seconds), self.walks, run.threads)
        visits = sum(line.vectors[replay.VISITS, : task.k] for _, line in self.walks)
        if not run.rule.linear and np.any(visits):
            task.mix = visits / np.sum(visits)
        return run.value < before

    def _cool(
        self, walk: Walk, line: replay.Timeline, start: Ints, work: float, seconds: float
    ) -> None:
        task, run = self.task, self.task.run
        walk.orders[[moves.ORDER, moves.TRIAL, moves.BEST]] = start
        walk.orders[moves.POSITION] = np.argsort(start)
        walk.state[HEAT] = abs(run.value) / task.n**2
        line.vectors[replay.VISITS] = 0
        stage = int(max(min(work / _STAGES, _LONGEST_STAGE), _PASSES * task.n * task.blocks, 10**5))
        first_uphill = next(self.heats)
        began, spent, progress = now(), 0, 0.0
        while progress < 1 and not run.done:
            rule, screened = self._guide(progress)
            squarings = int(_SQUARINGS[0] + (_SQUARINGS[1] + 1 - _SQUARINGS[0]) * progress)
            uphill = first_uphill * (_LAST_UPHILL / first_uphill) ** progress
            walk.state[BEST_VALUE] = math.inf
            line = line._replace(
                squarings=squarings, ramp=self.ramp * max(1 - progress / _RAMP_UNTIL, 0.0) ** 2
            )
            if not task.cost.summed:
                replay.rescale(task.problem, line, walk.orders[moves.ORDER])
            flag = run.timer.flag
            anneal(task.problem, task.graph, rule, screened, walk, line, uphill, stage, flag)
            task.offer(walk.orders[moves.BEST])
            spent += stage
            progress = max(spent / work, (now() - began) / seconds)

    def _guide(self, progress: float) -> tuple[RuleData, bool]:
        """The criterion to follow at this point of a round, and whether its weights may screen."""
        rule, k = self.task.run.rule, self.task.k
        if rule.convex or k < _MANY_SCENARIOS or not rule.quantile:
            return rule.data, rule.convex
        tail = (rule.rank - 0.5) / k if rule.rank else rule.data.tail
        reach = min(_WIDEST_WINDOW * (_WIDEST_WINDOW * k) ** -progress, tail / 2, (1 - tail) / 2)
        x, y = np.array([0, tail - reach, tail + reach, 1]), np.array([0.0, 0.0, 1.0, 1.0])
        return RuleData(DISTORTED, rule.probability, 1.0, frozen(x), frozen(y), 0.0), reach * k > 10
