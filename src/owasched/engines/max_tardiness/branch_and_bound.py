"""Method `branch_and_bound`: exact for any criterion.

Searches take turns. One tree looks for anything better than the best schedule, and ends the
run when it is exhausted. Local search supplies that schedule. A series of trees with lower cutoffs
lifts the bound meanwhile, which a depth-first search would not do by itself. With many scenarios
and a convex criterion, so do smaller problems on groups of them.
"""

from collections.abc import Iterator

import numpy as np

from owasched.engines.max_tardiness.local_search import Walkers
from owasched.engines.max_tardiness.start import start
from owasched.engines.max_tardiness.threaded_tree import Tree, pricing_for
from owasched.instance import Instance
from owasched.kernels.criterion import criterion_weights
from owasched.kernels.max_tardiness.jobs import Jobs
from owasched.kernels.max_tardiness.node import Pricing
from owasched.model.arrays import Floats
from owasched.model.rule import weighted
from owasched.runtime.run import Run

# Turns are measured in looks at a job, so that one thread always makes the same search.
_FIRST_TURN = 20_000
_THREADED_TURN = 40_000  # shorter ones do not pay for starting threads
_LADDER_TURN = 500_000  # from here on the search is long enough to want a rising bound
_LONGEST_TURN_COSTS = 50_000_000  # looks times scenarios
_LOOKS_PER_MOVE_AND_JOB = 10
_FAR = 0.15  # at a wider gap a proof is unlikely soon, and the other searches get more time
_GROUPED = 12  # with more scenarios than this
_GROUP_GAP = 0.1  # of the whole problem's gap, for the problem on one group
_ROUNDING = 1e-12


class _Ladder:
    """Trees with rising cutoffs, stepped so that each takes a few times the work of the last."""

    def __init__(self, run: Run, jobs: Jobs, pricing: Pricing) -> None:
        self.run, self.jobs, self.pricing = run, jobs, pricing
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
            budget -= max(tree.work - before, _FIRST_TURN)
            if tree.finished:
                if tree.work < 2 * self.last_work:
                    self.step = min(1.5 * self.step, 0.5)
                elif tree.work > 4 * self.last_work + _FIRST_TURN:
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
        for group in np.array_split(used, -(-len(used) // size)):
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
            run.raise_bound(bound * (1 - _ROUNDING))
            yield _FIRST_TURN
        size += size // 2


def _turns(run: Run) -> Iterator[int]:
    """Search until the run is done, yielding the work of each turn."""
    begun = start(run)
    if run.done:
        return
    k, n = run.instance.processing.shape
    jobs = begun.solver.laid_out(run.costs)
    pricing = pricing_for(run.rule, jobs, begun.floor)
    tree, ladder = Tree(run, jobs, pricing), _Ladder(run, jobs, pricing)
    walkers = Walkers(run, jobs, begun.floor)
    groups = _group_turns(run, begun.floor) if run.rule.convex else iter(())
    turn, longest = _FIRST_TURN, max(_LONGEST_TURN_COSTS // (k + 10), _LADDER_TURN)
    while not run.done and not tree.finished:
        threads = run.threads if turn >= _THREADED_TURN else 1
        far = turn == longest and run.bound < (1 - _FAR) * run.value
        moves = turn // (3 if far else 16) // (_LOOKS_PER_MOVE_AND_JOB * n)
        walkers.advance(moves + 1, threads)
        tree.advance(turn // 8 if far else turn, threads)
        if turn >= _LADDER_TURN:
            ladder.advance(turn // 4 if far else turn // 8, threads)
        allowance = turn * (k + 10) // 16 if far and k > _GROUPED else 0
        while allowance > 0 and not run.done:
            allowance -= next(groups, allowance)
        yield turn
        turn = min(2 * turn, longest)


def solve(run: Run) -> None:
    for _ in _turns(run):
        pass
