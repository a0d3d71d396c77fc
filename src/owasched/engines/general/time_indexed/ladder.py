"""Closing the gap that the best mix leaves under a convex criterion.

The criterion is at least the largest of any few mixes. Each rung of the ladder minimises that below
a ceiling, over the sets of jobs that the best mix allows there. If no order is left, the ceiling is
a bound. If the best one is worse under the criterion than under those mixes, its own joins them.
"""

import math

import numpy as np
from numpy.typing import NDArray

from owasched.engines.general.time_indexed.floors import set_floors
from owasched.engines.general.time_indexed.goal import Goal
from owasched.engines.general.time_indexed.mixes import Game
from owasched.engines.general.time_indexed.problem import Problem
from owasched.kernels.general.time_indexed import sets
from owasched.kernels.general.tolerances import GRANULE_MARGIN
from owasched.model.arrays import Floats, Ints

_MOST_UNITS = 2.0**46  # in an entry, so that an order's sums are exact
_FIRST_MIXES, _MOST_MIXES = 32, 96
_MOST_NUMBERS = 2 * 10**7  # in the tables of all mixes, and again in their least costs by set
_FIRST_SETS, _MOST_SETS, _ARCS_PER_SET = 2**14, 2**23, 6  # 66 bytes a set
_MOST_WORK = 10**9  # arcs in one search, which is some tens of seconds
_FIRST_RUNG, _GROWTH = 1 / 16, 1.4  # as a share of the gap


def can_climb(problem: Problem) -> bool:
    table = problem.jobs.f
    return len(table) <= sets.MOST_JOBS and table.size * _FIRST_MIXES <= _MOST_NUMBERS


class Ladder:
    """Mix 0 is the game's best. `problem` numbers the jobs, and makes the tables.

    Attributes
    ----------
    costs, constants
        Each mix in whole units, rounded down, so that a bound on the mixes holds for the criterion.
    granule
        Divides every value, or is 0. A rung's ceiling is then a hair above a multiple, so that the
        bound rounds up to the next one.
    """

    def __init__(self, problem: Problem, game: Game, goal: Goal) -> None:
        self.problem, self.game, self.goal, self.run = problem, game, goal, goal.run
        largest, granule = 2 * goal.size, goal.task.granule
        self.unit = max(2.0 ** math.ceil(math.log2(largest)) / _MOST_UNITS, math.ulp(0.0))
        rounding = 2 * len(problem.start) * self.unit
        self.granule = granule if GRANULE_MARGIN * granule > rounding else 0.0
        self.mixes: list[Floats] = []
        self.costs, self.constants = np.empty((*problem.jobs.f.shape[::-1], 0)), np.empty(0)
        self._add(game.neighbours(_FIRST_MIXES))
        self.jobs = problem.jobs._replace(f=np.ascontiguousarray(self.costs[:, :, 0].T))
        self.room = _FIRST_SETS

    def climb(self) -> None:
        """Work until the run is done, or a rung takes too much memory or work."""
        run, foot = self.run, self.run.bound
        top = run.value / self.unit - self.constants[0]
        floors = set_floors(self.jobs, self.problem.start, top, run.timer.flag)
        height, hair = _FIRST_RUNG * (run.value - foot), 2 * GRANULE_MARGIN * self.granule
        step = max(self.granule - hair, self.unit)
        while floors and not run.done:
            top = min(run.value - step, self.goal.enough)
            ceiling = foot + height
            if self.granule:
                ceiling = math.floor(max(ceiling, run.bound + hair) / self.granule) * self.granule
            cutoff = float(math.floor(min(ceiling + hair, top) / self.unit))
            best = np.full(len(self.jobs.p), -1)
            cutoff = self._rung(floors, cutoff, step / self.unit, best)
            if best[0] >= 0:
                run.offer(order := self.problem.order(best))
            if math.isnan(cutoff):
                return
            self.goal.publish((math.floor(cutoff) + 1) * self.unit)
            if best[0] >= 0:
                if run.done or not self._cut_off(order):
                    return
            elif ceiling + hair >= top:
                return
            else:
                height = max(_GROWTH * height, run.bound - foot)

    def _cut_off(self, order: Ints) -> bool:
        """Add the mix that gives `order` its value, unless that is there or there is no room."""
        mix, count = self.game.reply(self.game.costs_of(order)), len(self.mixes) + 1
        known = any(np.array_equal(mix, other) for other in self.mixes)
        if known or count > min(_MOST_MIXES, _MOST_NUMBERS / self.jobs.f.size):
            return False
        self._add([mix])
        return True

    def _add(self, mixes: list[Floats]) -> None:
        costs = np.empty((*self.costs.shape[:2], len(self.mixes) + len(mixes)))
        costs[:, :, : len(self.mixes)] = self.costs
        for mix in mixes:
            table, constant = self.problem.costs(mix)
            np.minimum(table, _MOST_UNITS * self.unit, out=table)
            costs[:, :, len(self.mixes)] = np.floor(table / self.unit).T
            self.constants = np.append(self.constants, math.floor(constant / self.unit))
            self.mixes.append(mix)
        self.costs, self.bits = costs, 1 << np.arange(costs.shape[1])
        self.free = ~costs.any(axis=2) @ self.bits
        self.successors = (self.problem.jobs.before | self._twins()) @ self.bits

    def _twins(self) -> NDArray[np.bool_]:
        """Whether nothing tells i from j, and i < j. The order that is kept has i first."""
        p, _, before = self.problem.jobs
        twins = np.triu(p[:, None] == p, 1)
        for i, j in np.argwhere(twins):
            tables = before, before.T, self.costs.swapaxes(0, 1)
            twins[i, j] = all(np.array_equal(table[i], table[j]) for table in tables)
        return twins

    def _rung(self, floors: sets.Floors, cutoff: float, step: float, best: Ints) -> float:
        """As `sets.search_sets`, from listing the sets on."""
        flag, n, width = self.run.timer.flag, len(best), len(self.mixes)
        graph, count = self._list(floors, cutoff - self.constants[0])
        if count < 0:
            return math.nan
        row = np.empty(count, np.uint32)
        least = np.empty((min(count + 1, _MOST_NUMBERS // width), width))
        if not sets.price_sets(graph, self.costs, cutoff - self.constants[0], row, least, flag):
            return math.nan
        sums, trail = np.tile(self.constants, (n + 1, 1)), np.empty((n, 2), np.int64)
        known = self.jobs, graph, self.costs, row, least
        return sets.search_sets(*known, cutoff, step, _MOST_WORK, sums, trail, best, flag)

    def _list(self, floors: sets.Floors, cutoff: float) -> tuple[sets.Sets, int]:
        jobs, flag = self.jobs, self.run.timer.flag
        while True:
            room, arcs = self.room, _ARCS_PER_SET * self.room
            graph = sets.Sets(
                members=np.empty(room, np.int64),
                end=np.empty(room, np.int64),
                after=np.empty(room),
                first=np.empty(room, np.uint32),
                job=np.empty(arcs, np.uint8),
                head=np.empty(arcs, np.uint32),
            )
            graph.members[0], graph.end[0], graph.after[0] = self.bits.sum(), jobs.p.sum(), 0.0
            table, known = np.zeros(2 * room, np.uint32), (jobs, self.successors, self.free, floors)
            count = sets.list_sets(*known, cutoff, graph, table, flag)
            if not 0 <= 4 * count < room:  # the next rung is larger
                self.room = min(4 * room, _MOST_SETS)
            if count >= 0 or flag[0] or room == _MOST_SETS:
                return graph, count
