"""Closes the gap that the best mix leaves under a convex criterion, without release dates.

The criterion is at least the largest of any few mixes. This search minimises that largest value
among the orders below a cutoff, and the cutoff rises by iterative deepening. The Lagrangian bound
of the best mix leaves few sets of jobs that can begin such an order, so only those are searched.

If no order is left, the cutoff is a lower bound. If the best order that is left costs more under
the criterion than under the mixes, its own worst mix joins them, and the search is repeated.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from owasched.engines.general.mix_game import MixGame
from owasched.engines.general.time_indexed.ascent import ascend
from owasched.engines.general.time_indexed.coarse import first_multipliers
from owasched.engines.general.time_indexed.goal import Goal
from owasched.engines.general.time_indexed.multipliers import Penalties
from owasched.engines.general.time_indexed.relaxations import TimelineRelaxation
from owasched.engines.general.time_indexed.table import MixProblem, order_cost
from owasched.kernels.general.time_indexed import sets
from owasched.kernels.general.time_indexed.table import CostTable
from owasched.kernels.precision import UNIT_MARGIN
from owasched.model.arrays import Floats, Ints
from owasched.runtime.deepening import deepen
from owasched.runtime.precision import unit_step
from owasched.runtime.searches import Turns

FIRST_MIXES, _MOST_MIXES = 32, 96
MOST_NUMBERS = 2 * 10**7  # in the tables of all mixes, and again in their least costs by set
_MOST_UNITS = 2.0**46  # in an entry of a table, so that an order's sums are exact
_FIRST_SETS, _MOST_SETS, _ARCS_PER_SET = 2**14, 2**23, 6  # a set takes 66 bytes
_MOST_WORK = 10**9  # arcs in one search, which take some tens of seconds
_QUICK_SETS = 10**5  # a search of so few sets is no reason to take smaller steps
_FIRST_STEP = 1 / 16  # of the gap, for the first cutoff
_LAST_STEP = 1 / 5  # of the first gap: a cutoff this close to the value is raised to it


class SetSearch:
    """The search of one run. Mix 0 is the game's best, and `problem` numbers the jobs.

    Attributes
    ----------
    costs, constants
        Each mix's table and what every order adds to it, in whole multiples of `scale`. They are
        rounded down, so that a bound on the mixes holds for the criterion.
    unit
        Divides the value of every order, or is 0.
    """

    def __init__(
        self, problem: MixProblem, game: MixGame, goal: Goal, first_mixes: int = FIRST_MIXES
    ) -> None:
        self.problem, self.game, self.goal, self.run = problem, game, goal, goal.run
        self.scale = max(2.0 ** math.ceil(math.log2(2 * goal.size)) / _MOST_UNITS, math.ulp(0.0))
        rounding = 2 * len(problem.jobs) * self.scale
        self.unit = goal.task.unit if UNIT_MARGIN * goal.task.unit > rounding else 0.0
        self.mixes: list[Floats] = []
        self.costs, self.constants = np.empty((*problem.table.f.shape[::-1], 0)), np.empty(0)
        self._add(game.neighbours(first_mixes))
        self.table = problem.table._replace(f=np.ascontiguousarray(self.costs[:, :, 0].T))
        self.room = _FIRST_SETS
        self.last_step = _LAST_STEP * (self.run.value - self.run.bound)

    def solve(self) -> None:
        """Work until the run is done, or one cutoff takes too much memory or work."""
        run = self.run
        top = run.value / self.scale - self.constants[0]
        bounds = _set_bounds(self.table, self.problem.start, top, run.timer.flag)
        if bounds is not None:
            search_below = partial(self._search_below, bounds)
            for _ in deepen(run, search_below, _QUICK_SETS, _FIRST_STEP, self.unit):
                pass

    def _search_below(self, bounds: sets.SetBounds, level: float) -> Turns:
        """Find the best order up to the value `level`, or prove that there is none.

        When a search ends, every order exceeds its last cutoff under some mix. Costs are whole, so
        the next whole number is a bound on the criterion.
        """
        run, step = self.run, max(unit_step(self.unit), self.scale)
        while not run.done:
            final_cutoff = min(run.value - step, self.goal.enough)  # which would end the run
            cutoff = final_cutoff if level > final_cutoff - self.last_step else level
            best = np.full(len(self.table.p), -1)
            cutoff, work = self._search(bounds, cutoff // self.scale, step / self.scale, best)
            if best[0] >= 0:
                run.offer(order := self.problem.order(best))
            if math.isnan(cutoff):  # the search was cut short, so it proves nothing
                return None
            self.goal.publish((math.floor(cutoff) + 1) * self.scale)
            if best[0] < 0 or run.done or not self._add_worst_mix(order):
                yield work
                break
        return None

    def _add_worst_mix(self, order: Ints) -> bool:
        """Add the mix that gives `order` its value, unless that is there or there is no room."""
        mix, count = self.game.worst_mix(self.game.costs_of(order)), len(self.mixes) + 1
        known = any(np.array_equal(mix, other) for other in self.mixes)
        if known or count > min(_MOST_MIXES, MOST_NUMBERS / self.table.f.size):
            return False
        self._add([mix])
        return True

    def _add(self, mixes: list[Floats]) -> None:
        costs = np.empty((*self.costs.shape[:2], len(self.mixes) + len(mixes)))
        costs[:, :, : len(self.mixes)] = self.costs
        for mix in mixes:
            f, constant = self.problem.costs(mix)
            np.minimum(f, _MOST_UNITS * self.scale, out=f)
            costs[:, :, len(self.mixes)] = np.floor(f / self.scale).T
            self.constants = np.append(self.constants, math.floor(constant / self.scale))
            self.mixes.append(mix)
        self.costs, self.bits = costs, 1 << np.arange(costs.shape[1])
        self.free = ~costs.any(axis=2) @ self.bits
        self.successors = (self.problem.table.before | self._twins()) @ self.bits

    def _twins(self) -> NDArray[np.bool_]:
        """Whether i < j and nothing else tells them apart, so that i may be made to run first."""
        p, _, _, before = self.problem.table
        twins = np.triu(p[:, None] == p, 1)
        for i, j in np.argwhere(twins):
            tables = before, before.T, self.costs.swapaxes(0, 1)
            twins[i, j] = all(np.array_equal(table[i], table[j]) for table in tables)
        return twins

    def _search(
        self, bounds: sets.SetBounds, cutoff: float, step: float, best: Ints
    ) -> tuple[float, int]:
        """List the sets and run `sets.search_sets`. Return its last cutoff, and their count."""
        flag, n, width = self.run.timer.flag, len(best), len(self.mixes)
        graph, count = self._list(bounds, cutoff - self.constants[0])
        if count < 0:
            return math.nan, 0
        row = np.empty(count, np.uint32)
        least = np.empty((min(count + 1, MOST_NUMBERS // width), width))
        if not sets.least_costs(graph, self.costs, cutoff - self.constants[0], row, least, flag):
            return math.nan, count
        sums, trail = np.tile(self.constants, (n + 1, 1)), np.empty((n, 2), np.int64)
        known = self.table, graph, self.costs, row, least
        return sets.search_sets(*known, cutoff, step, _MOST_WORK, sums, trail, best, flag), count

    def _list(self, bounds: sets.SetBounds, cutoff: float) -> tuple[sets.PrefixGraph, int]:
        """Run `sets.list_sets`, again with more room for as long as it runs out."""
        table, flag = self.table, self.run.timer.flag
        while True:
            room, arcs = self.room, _ARCS_PER_SET * self.room
            graph = sets.PrefixGraph(
                members=np.empty(room, np.int64),
                end=np.empty(room, np.int64),
                after=np.empty(room),
                first=np.empty(room, np.uint32),
                job=np.empty(arcs, np.uint8),
                head=np.empty(arcs, np.uint32),
            )
            graph.members[0], graph.end[0], graph.after[0] = self.bits.sum(), table.p.sum(), 0.0
            known = table, self.successors, self.free, bounds
            count = sets.list_sets(*known, cutoff, graph, np.zeros(2 * room, np.uint32), flag)
            if not 0 <= 4 * count < room:  # the next cutoff will need more
                self.room = min(4 * room, _MOST_SETS)
            if count >= 0 or flag[0] or room == _MOST_SETS:
                return graph, count


def _set_bounds(table: CostTable, order: Ints, cutoff: float, flag: Ints) -> sets.SetBounds | None:
    """Bounds for each set that begins some order within `cutoff`, unless stopped or out of room.

    They are the network's labels. To see that they hold, put such a set in its own canonical order.
    The whole order stays within the cutoff, so the timeline keeps it. The set's part of it has no
    dominated pair, so the network keeps that part. The rest may have such pairs, which is why the
    network is never pruned here.
    """
    arcs = np.zeros((0, 2), np.int64)
    penalties, goal = Penalties(table, arcs, order), order_cost(table, order)
    multipliers = first_multipliers(table, arcs, order, flag)
    line = TimelineRelaxation(table, cutoff)
    multipliers = ascend(line, penalties, multipliers, goal, flag, steps=60, boldness=0.3)
    price, path_cutoff = penalties.prices_and_cutoff(multipliers, cutoff)
    line.cheapest(price)
    line.prune(price, path_cutoff)
    network = line.linked(price, path_cutoff, flag)
    if network is None:
        return None
    multipliers = ascend(network, penalties, multipliers, goal, flag, steps=150, boldness=0.5)
    network.cheapest(penalties.prices(multipliers)[0])
    job, end = network.net.job[1:-1], network.net.end[1:-1]
    last, rounding = np.full(table.f.shape[::-1], np.inf), penalties.rounding(multipliers, cutoff)
    last[end, job] = network.forward.best[1 : len(job) + 1] - 2 * rounding
    return sets.SetBounds(multipliers, last, last.min(axis=1))
