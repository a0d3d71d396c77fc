"""Method `branch_and_bound`: exact for any criterion.

Searches take turns. One tree looks for anything better than the best schedule, and ends the
run when it is exhausted. Local search supplies that schedule. A series of trees with lower cutoffs
lifts the bound meanwhile, which a depth-first search would not do by itself. With many scenarios
and a convex criterion, so do smaller problems on groups of them.
"""

from collections.abc import Iterator

import numpy as np

from owasched.engines.max_tardiness import annealing
from owasched.engines.max_tardiness.layouts import by_job, by_scenario
from owasched.engines.max_tardiness.local_search import Walkers
from owasched.engines.max_tardiness.pricing import pricing_for
from owasched.engines.max_tardiness.start import start
from owasched.engines.max_tardiness.threaded_tree import Tree
from owasched.instance import Instance
from owasched.kernels.criterion import criterion_weights
from owasched.kernels.max_tardiness.jobs import Jobs
from owasched.kernels.max_tardiness.node import Pricing
from owasched.kernels.max_tardiness.tolerances import GROUP_ERROR
from owasched.model.arrays import Floats
from owasched.model.rule import weighted
from owasched.runtime.run import Run

# Turns are measured in looks at a job, so that one thread always makes the same search.
_FIRST_TURN = 20_000
_FIRST_TURN_COSTS = 4_000_000  # looks times scenarios: with many of those, turns are shorter
_LEAST_LOOKS_PER_JOB = 30
_THREADED_TURN = 40_000  # shorter ones do not pay for starting threads
_LADDER_TURN = 500_000  # from here on the search is long enough to want a rising bound
_LONGEST_TURN_COSTS = 50_000_000  # looks times scenarios
_LOOKS_PER_MOVE_AND_JOB = 10
_FAR = 0.15  # at a wider gap a proof is unlikely soon, and the other searches get more time
_WALKED = 500  # with more scenarios, walking over thresholds costs more than it finds
_LONG = 100  # from this many jobs on, annealing gains from every further turn
_GROUPED = 12  # with more scenarios than this
_GROUP_GAP = 0.1  # of the whole problem's gap, for the problem on one group


class _Ladder:
    """Trees with rising cutoffs, stepped so that each takes a few times the work of the last."""

    def __init__(self, run: Run, jobs: Jobs, pricing: Pricing, least_work: int) -> None:
        self.run, self.jobs, self.pricing, self.least_work = run, jobs, pricing, least_work
        self.tree: Tree | None = None
        self.step = 0.25  # of the way from the bound to the best value
        self.last_work = 0

    def advance(self, budget: int, threads: int) -> None:
        run, patience = self.run, 8 * self.last_work + budget
        while budget > 0 and not run.done:
            cutoff = run.bound + self.step * (run.value - run.bound)
            tree = self.tree = self.tree or Tree(run, self.jobs, self.pricing, cutoff)
            before = tree.work
            tree.advance(budget, threads)
            budget -= max(tree.work - before, self.least_work)
            if tree.finished:
                if tree.work < 2 * self.last_work:
                    self.step = min(1.5 * self.step, 0.5)
                elif tree.work > 4 * self.last_work + self.least_work:
                    self.step /= 1.5
                self.tree, self.last_work = None, max(tree.work, self.last_work)
            elif tree.work > patience:
                self.tree, self.step, self.last_work = None, self.step / 3, tree.work // 4


def _group_turns(run: Run, floor: Floats) -> Iterator[int]:
    """Bound a convex criterion by ever larger groups of scenarios, yielding the work of each turn.

    The criterion is at least the mean under the weights that it gives the best schedule's costs,
    and that mean can only fall when each group may have a schedule of its own.
    """
    instance, weights = run.instance, np.empty(len(floor))
    assert instance.due is not None and run.costs is not None
    criterion_weights(run.rule.data, run.costs.copy(), np.arange(len(floor)), weights)
    used = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 0)]
    size = 4
    while 2 * size <= len(floor):
        bound = float(weights @ floor)
        count = -(-len(used) // size)
        for at in range(count):
            group = used[at * len(used) // count : (at + 1) * len(used) // count]
            mass = weights[group]
            p, d, w = instance.processing[group], instance.due[group], instance.weight[group]
            smaller = Instance(p, d, w, instance.precedence, probability=mass)
            part = run.sibling(
                instance=smaller,
                rule=weighted(np.ones(len(group)), smaller.probability),
                offset=run.offset[group],
                gap=_GROUP_GAP * (1 - run.bound / run.value),
            )
            yield from _turns(part)
            bound += max(float(mass.sum() * part.bound - mass @ floor[group]), 0.0)
            run.raise_bound(bound * (1 - GROUP_ERROR))
            yield _FIRST_TURN
        size += size // 2


def _turns(run: Run) -> Iterator[int]:
    """Search until the run is done, yielding the work of each turn."""
    begun = start(run)
    if run.done:
        return
    assert run.costs is not None
    k, n = run.instance.processing.shape
    jobs = by_job(by_scenario(run.instance, run.offset), run.costs)
    pricing = pricing_for(run.rule, jobs, begun.floor)
    turn = min(_FIRST_TURN, max(_FIRST_TURN_COSTS // k, _LEAST_LOOKS_PER_JOB * n))
    longest = max(_LONGEST_TURN_COSTS // (k + 10), 4 * turn)
    tree, ladder = Tree(run, jobs, pricing), _Ladder(run, jobs, pricing, turn)
    walkers, annealers = Walkers(run, jobs, begun.floor), None
    groups = _group_turns(run, begun.floor) if run.rule.convex else iter(())
    while not run.done and not tree.finished:
        threads = run.threads if turn >= min(_THREADED_TURN, longest) else 1
        far = turn == longest and run.bound < (1 - _FAR) * run.value
        anneals = annealing.suits(run) and (far or (turn == longest and k > _WALKED))
        if anneals:
            annealers = annealers or annealing.Annealers(run)
            annealers.advance(4 * turn if far and n >= _LONG else turn, threads)
        if k <= _WALKED or not annealing.suits(run):
            moves = turn // (3 if far and not anneals else 16) // (_LOOKS_PER_MOVE_AND_JOB * n)
            walkers.advance(moves + 1, threads)
        tree.advance(turn // 8 if far else turn, threads)
        if turn >= min(_LADDER_TURN, longest):
            ladder.advance(turn // 4 if far else turn // 8, threads)
        allowance = turn * (k + 10) // 16 if far and k > _GROUPED else 0
        while allowance > 0 and not run.done:
            allowance -= next(groups, allowance)
        yield turn
        turn = min(2 * turn, longest)


def solve(run: Run) -> None:
    for _ in _turns(run):
        pass
