"""Rounds of simulated annealing from the best order, one walk on each thread.

A round is a series of stages. Each stage is cooler than the one before. It also follows the true
value more closely: its costs are smoothed less, and it samples more of the scenarios.
"""

import math

import numpy as np

from owasched.engines.general.packing import padded
from owasched.engines.general.task import Task
from owasched.host.clock import now
from owasched.host.threads import thread_map
from owasched.kernels.general import moves, replay
from owasched.kernels.general.anneal import anneal
from owasched.kernels.general.costs import TARDINESS
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.support.random import new_stream
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.rule import DISTORTED, MEAN, RuleData

_STAGES = 24
_SHORTEST_STAGE, _LONGEST_STAGE = 10**5, 10**7  # in work: worth a call, and soon reported
_FEWEST_PASSES = 20  # a stage first scores the whole order, so it gets the work of this many such

# Rounds are cool and hot by turns. Each accepts a share of the worse moves that falls from the
# first of these numbers to the second.
_COOL_UPHILL, _HOT_UPHILL = (0.06, 0.002), (0.25, 0.01)
_COOLER_WITH_SETUPS = 2  # as the worst moves are skipped before they can count as refused

# The q-norm that stands in for a maximum goes from q = 2^4 to 2^8.
_FIRST_SQUARINGS, _END_SQUARINGS = 4, 9
# In a cool round, the ramp that stands in for a jump begins as long as this many jobs, and has
# shrunk to nothing by this share of the round. Many scenarios blur a jump anyway, and shorten it.
_RAMP_JOBS, _RAMP_UNTIL = 16, 0.9

# Where there are many blocks of scenarios, each stage takes a random sample of them, which grows
# from this many to all. Its noise acts like heat, so such rounds begin cooler by this factor.
_FIRST_SAMPLE, _COOLER = 32, 3

# With this many scenarios a quantile changes erratically. The mean over a window of ranks around
# it leads better, and the window narrows from this share of the scenarios on either side.
_MANY_SCENARIOS, _WIDEST_WINDOW = 200, 0.05
_RANKS_TO_SCREEN = 10  # a narrower window changes its weights too fast for them to screen moves


class Annealer:
    """Anneals a task's best order. `first_work` is a fitting amount of work for a first round."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.walkers = [_Walker(task, thread) for thread in range(task.run.threads)]
        blocks = min(task.blocks, 16 * _FIRST_SAMPLE)
        self.first_work = max(30 * task.n * min(task.n, 300) * (blocks + 4), 10**6)

    def round(self, work: float, seconds: float = math.inf) -> bool:
        """Cool each walk over `work` steps or `seconds`, and return whether the value fell.

        The criterion's weights along the way, averaged, become the task's mix. Near an optimum
        they are close to the mix that bounds best.
        """
        task, run, before = self.task, self.task.run, self.task.run.value
        if task.n == 1:
            return False
        start = task.best
        found = thread_map(lambda one: one.cool(start, work, seconds), self.walkers, run.threads)
        visits = np.sum(found, axis=0)
        if not run.rule.linear and visits.any():
            task.mix = visits / visits.sum()
        return run.value < before


class _Walker:
    """The walk of one thread, which it takes up again from the best order in each round."""

    def __init__(self, task: Task, thread: int) -> None:
        self.task, self.hot = task, thread % 2 == 0
        self.orders = np.zeros((moves.ORDER_ROWS, task.n), np.int64)
        self.state = np.zeros(moves.STATE_CELLS)
        self.stream = new_stream(task.run.seed, thread)
        self.rng = np.random.default_rng((task.run.seed, thread))
        self.schedule = np.zeros((task.blocks, task.n + 1, 2 * WIDTH))
        convex = task.cost.summed and task.cost.kind == TARDINESS and not task.released
        positions = task.n + 1 if convex and task.problem.setups is not None else 0
        self.delay_costs = np.zeros((2, positions))
        self.ramp = (
            _RAMP_JOBS * task.cost.jumps * task.run.instance.processing[0].mean() / task.k**1.5
        )

    def cool(self, start: Ints, work: float, seconds: float) -> Floats:
        """Walk one round, and return the sum of the criterion's weights at the orders visited."""
        task, run = self.task, self.task.run
        self.orders[[moves.ORDER, moves.TRIAL]] = start
        self.orders[moves.BEST], self.orders[moves.POSITION] = start, np.argsort(start)
        self.state[moves.TEMPERATURE] = abs(run.value) / task.n**2
        if task.problem.setups is not None:
            self.state[moves.USUAL_SETUP] = task.problem.setups.typical
        self.hot = not self.hot
        visits, began, spent, unscored, progress = np.zeros(task.k), now(), 0, 0, 0.0
        while progress < 1 and not run.done:
            blocks = self._sample(progress)
            least = max(_FEWEST_PASSES * task.n * len(blocks), _SHORTEST_STAGE)
            steps = int(max(min(work / _STAGES, _LONGEST_STAGE), least))
            costs = self._stage(blocks, progress, steps)
            if len(blocks) == task.blocks:
                visits += costs.vectors[replay.WEIGHT_SUMS, : task.k]
            spent, unscored = spent + steps, unscored + steps
            progress = max(spent / work, (now() - began) / seconds)
            if unscored >= _FEWEST_PASSES * task.n * task.blocks or progress >= 1 or run.stopped:
                task.offer(self.orders[moves.BEST])
                unscored = 0
        return visits

    def _sample(self, progress: float) -> Ints:
        """The blocks for a stage: all, or some but the last, which may be padded with copies."""
        blocks = self.task.blocks
        count = int(_FIRST_SAMPLE * (blocks / _FIRST_SAMPLE) ** progress)
        if 2 * count > blocks:
            return np.arange(blocks)
        return self.rng.choice(blocks - 1, count, replace=False)

    def _stage(self, blocks: Ints, progress: float, work: int) -> replay.SmoothedCosts:
        """Anneal on `blocks` for `work` steps, with the share `progress` of the round done."""
        task, run, problem = self.task, self.task.run, self.task.problem
        rule, screened = self._criterion(progress)
        offset, mass = run.offset, run.rule.probability
        if len(blocks) < task.blocks:
            rows = (WIDTH * blocks[:, None] + np.arange(WIDTH)).ravel()
            problem, offset = problem._replace(jobs=problem.jobs[blocks]), offset[rows]
            mass = frozen(mass[rows] / mass[rows].sum())
            rule = rule._replace(kind=MEAN if run.rule.linear else DISTORTED, v=mass, total=1.0)
        vectors = np.zeros((replay.VECTOR_ROWS, WIDTH * len(blocks)))
        vectors[replay.OFFSET] = padded(offset)
        stride = int(len(blocks) * 0.618) or 1  # the golden section spreads a sample most evenly
        while math.gcd(stride, len(blocks)) > 1:
            stride -= 1
        squarings = int(_FIRST_SQUARINGS + (_END_SQUARINGS - _FIRST_SQUARINGS) * progress)
        ramp = 0.0 if self.hot else float(self.ramp * max(1 - progress / _RAMP_UNTIL, 0) ** 2)
        costs = replay.SmoothedCosts(
            self.schedule, vectors, padded(mass, 0.0), squarings, ramp, self.delay_costs, stride
        )
        if not task.cost.summed:
            replay.rescale(problem, costs, self.orders[moves.ORDER])
        first, last = _HOT_UPHILL if self.hot else _COOL_UPHILL
        first /= _COOLER if task.blocks >= 4 * _FIRST_SAMPLE else 1
        uphill = first * (last / first) ** progress
        uphill /= 1 if problem.setups is None else _COOLER_WITH_SETUPS
        self.state[moves.BEST_VALUE] = math.inf
        walk = moves.AnnealingWalk(self.orders, self.state, np.arange(len(mass)), self.stream)
        anneal(problem, task.graph, rule, screened, walk, costs, uphill, work, run.timer.flag)
        return costs

    def _criterion(self, progress: float) -> tuple[RuleData, bool]:
        """The criterion to follow at this point of a round, and whether its weights may screen."""
        rule, k = self.task.run.rule, self.task.k
        if rule.convex or k < _MANY_SCENARIOS or not rule.quantile or rule.rank == k:
            return rule.data, rule.convex
        tail = (rule.rank - 0.5) / k if rule.rank else rule.data.tail
        reach = min(_WIDEST_WINDOW * (_WIDEST_WINDOW * k) ** -progress, tail / 2, (1 - tail) / 2)
        x, y = np.array([0, tail - reach, tail + reach, 1]), np.array([0.0, 0.0, 1.0, 1.0])
        smooth = RuleData(DISTORTED, rule.probability, 1.0, frozen(x), frozen(y), 0.0)
        return smooth, bool(reach * k > _RANKS_TO_SCREEN)
