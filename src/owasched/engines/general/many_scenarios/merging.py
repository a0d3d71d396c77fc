"""Bounds from merged scenarios, for costs that are convex in the data.

Fix an order. A finish time is made of sums and maxima of times and releases, so it is convex in
them, and so is tardiness. By Jensen's inequality a group of scenarios then costs on average at
least what its mean scenario costs. So if each group is replaced by its mean, with the group's share
of a mix, any lower bound on that small instance is a lower bound on the real one.

Where weights differ within a group, job j counts each scenario in proportion to its own weight
there. The inequality then holds for job j with its mean weight, and with the means of all other
data taken in those proportions. Its due date can be its own such mean. The times and releases must
serve all jobs, so each is the least of the means that the jobs would take.
"""

from typing import NamedTuple

import numpy as np

from owasched.engines.general.many_scenarios.grouping import Grouping
from owasched.engines.general.many_scenarios.mixing import BestMix
from owasched.engines.general.rounds import State
from owasched.kernels.general.costs import COSTS, TARDINESS
from owasched.kernels.precision import EPSILON, SUM_ERROR, UNDERFLOW
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import reweighted, weighted
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns

_GROUP_COUNTS = 4, 16, 32, 64, 256
_MOST_CORNERS = 16  # a curve of weights with more is smooth, and its best mix leaves little gap
# The merged problem is solved to within this share of what merging has lost.
_PRECISION = 0.2
# With uncertain weights a merge takes K·n² steps and an n×n table, and cannot be interrupted.
_MOST_STEPS, _MOST_JOBS = 2 * 10**9, 1000


def applies(state: State) -> bool:
    """Whether the criterion is convex in the costs, and the costs in the data."""
    return state.run.rule.convex and COSTS[state.run.objective.name].kind == TARDINESS


def search(state: State) -> Turns:
    """Solve ever finer merged problems, and pass their orders and bounds on to the run.

    A mean is far quicker to solve than any other criterion, so the mix comes first. But the best
    mix may leave a gap, as one order must suit all mixes. The criterion itself then takes over.
    """
    run, best_mix, merger = state.run, BestMix(state.run), Merger(state.run)
    keeps_criterion = not run.rule.linear and len(run.rule.data.x) <= _MOST_CORNERS
    stages = [(count, False) for count in _GROUP_COUNTS]
    stages += [(count, True) for count in _GROUP_COUNTS[-2:] * keeps_criterion]
    found: list[Ints] = []
    for count, as_criterion in stages if merger.is_quick else ():
        if 2 * count > run.instance.n_scenarios:
            continue
        merged = merger.merge(best_mix.given(*found), count, as_criterion)
        small, offered = merged.run, merged.run.value
        loss = max(run.value - merged.real(small.value), 0.0)
        small.gap = _PRECISION * loss / max(small.value, loss, UNDERFLOW)
        yield run.instance.processing.size
        for work in state.turns_of(small):
            assert small.order is not None
            if small.value < offered:
                offered, found = small.value, [small.order]
                run.offer(small.order)
            state.task.raise_bound(merged.real(small.bound))
            yield work
    return False


class Merged(NamedTuple):
    """A merged problem.

    Attributes
    ----------
    run
        Minimises over the merged scenarios. It has the real run's best order.
    rounding
        The most that rounding can have added to the cost of a good order.
    offset
        What regret subtracts, unless `run` subtracts it itself.
    """

    run: Run
    rounding: float
    offset: float

    def real(self, value: float) -> float:
        """The lower bound on the real value that follows from this one in `run`."""
        return value - self.rounding - self.offset


class Merger:
    """Merges the scenarios of a run that has an order."""

    def __init__(self, run: Run) -> None:
        instance, self.run = run.instance, run
        due = instance.due if COSTS[run.objective.name].needs_due else None
        given = {
            "processing": instance.processing,
            "due": due,
            "weight": instance.weight,
            "release": instance.release,
        }
        self.tables = {name: table for name, table in given.items() if table is not None}
        self.uncertain = {name for name, table in self.tables.items() if (table != table[0]).any()}
        self.latest_end = instance.processing.sum(axis=1)
        if instance.release is not None:
            self.latest_end += instance.release.max(axis=1)
        if instance._setups is not None:
            self.latest_end += instance.n_jobs * instance._setups.longest()
        self._largest_cost = (self.latest_end * instance.weight.sum(axis=1)).max()
        self._grouping: Grouping
        self._grouped_by: tuple[Floats | None, Ints | None] = None, None

    @property
    def is_quick(self) -> bool:
        k, n = self.run.instance.processing.shape
        return "weight" not in self.uncertain or (k * n * n <= _MOST_STEPS and n <= _MOST_JOBS)

    def merge(self, mix: Floats, count: int, as_criterion: bool = False) -> Merged:
        """Merge the scenarios that `mix` counts into at most `count`, and take their mean cost.

        With `as_criterion`, the other scenarios form one more group, the groups keep their
        probabilities, and the run's own curve of weights applies to their costs.
        """
        run, rows = self.run, np.flatnonzero(mix > 0)
        assert run.order is not None
        if self._grouped_by[0] is not mix or self._grouped_by[1] is not run.order:
            self._grouping, self._grouped_by = Grouping(run, rows, mix[rows]), (mix, run.order)
        groups = [rows[members] for members in self._grouping.groups(count)]
        if as_criterion:
            groups += [np.flatnonzero(mix <= 0)] * (len(rows) < len(mix))
            mix = run.rule.probability
        mass = np.array([mix[group].sum() for group in groups])
        shares = [mix[group] / whole for group, whole in zip(groups, mass, strict=True)]
        means = [*map(self._mean_scenario, groups, shares)]
        tables = {name: np.array([mean[name] for mean in means]) for name in self.tables}
        instance = run.instance._with_scenarios(tables, mass)
        offsets = np.array(
            [own @ run.offset[group] for group, own in zip(groups, shares, strict=True)]
        )
        if as_criterion:
            rule = reweighted(run.rule, instance.probability)
            small = run.sibling(instance=instance, rule=rule, offset=offsets, regret=False, gap=0.0)
            # A merged scenario may cost less than its mean optimum. With this much doubt, no search
            # takes the offsets for floors, and none stops at a gap.
            small.doubt = offsets.max()
        else:
            rule = weighted(np.ones(len(groups)), instance.probability)
            small = run.sibling(instance=instance, rule=rule, regret=False, gap=0.0)
        small.offer(run.order)

        # Each mean is a sum of at most K terms, and each cost a sum over n jobs. The searches of
        # the merged problem may also take costs within `SUM_ERROR` of each other as equal.
        error = 4 * (len(mix) + 4 * instance.n_jobs) * EPSILON + SUM_ERROR
        size = self._largest_cost + abs(run.value) + 2 * offsets.max()
        return Merged(small, error * size, 0.0 if as_criterion else float(mass @ offsets))

    def _mean_scenario(self, rows: Ints, shares: Floats) -> dict[str, Floats]:
        """One scenario in which no order costs more than its mean over `rows` in these `shares`."""
        mean = {name: table[0] for name, table in self.tables.items()}
        some = {name: self.tables[name][rows] for name in self.uncertain}
        if "due" in some:  # a later due date than the latest end changes no cost
            some["due"] = np.minimum(some["due"], self.latest_end[rows, None])
        if "weight" not in some:
            return mean | {name: shares @ table for name, table in some.items()}
        by_job = shares[:, None] * some.pop("weight")
        mean["weight"] = weight = by_job.sum(axis=0)
        counted = weight > 0
        by_job /= np.where(counted, weight, 1)
        if "due" in some:
            mean["due"] = (by_job * some.pop("due")).sum(axis=0)
        for name, table in some.items() if counted.any() else ():
            mean[name] = (by_job[:, counted].T @ table).min(axis=0)
        return mean
