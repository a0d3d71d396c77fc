"""Method `branch_and_bound`: exact for any criterion.

Three searches take turns. One tree looks for anything better than the best schedule, and ends the
run when it is exhausted. Local search supplies that schedule. A series of trees with lower cutoffs
lifts the bound meanwhile, which a depth-first search would not do by itself.
"""

from owasched.kernels.tardiness.jobs import Jobs
from owasched.kernels.tardiness.node import Pricing
from owasched.run import Run
from owasched.tardiness.local_search import Walkers
from owasched.tardiness.start import start
from owasched.tardiness.tree import Tree, pricing_for

# Turns are measured in looks at a job, so that one thread always makes the same search.
_FIRST_TURN = 20_000
_THREADED_TURN = 40_000  # shorter ones do not pay for starting threads
_LADDER_TURN = 500_000  # from here on the search is long enough to want a rising bound
_LONGEST_TURN_COSTS = 50_000_000  # looks times scenarios
_LOOKS_PER_MOVE_AND_JOB = 10
_FAR = 0.15  # at a wider gap a proof is unlikely soon, and the other two searches get more time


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


def solve(run: Run) -> None:
    begun = start(run)
    if run.done:
        return
    k, n = run.instance.processing.shape
    jobs = begun.solver.laid_out(run.costs)
    pricing = pricing_for(run.rule, jobs, begun.floor)
    tree, ladder = Tree(run, jobs, pricing), _Ladder(run, jobs, pricing)
    walkers = Walkers(run, jobs, begun.floor)
    turn, longest = _FIRST_TURN, max(_LONGEST_TURN_COSTS // (k + 10), _LADDER_TURN)
    while not run.done and not tree.finished:
        threads = run.threads if turn >= _THREADED_TURN else 1
        far = turn == longest and run.bound < (1 - _FAR) * run.value
        moves = (turn if far else turn // LSDIV) // (_LOOKS_PER_MOVE_AND_JOB * n)
        walkers.advance(moves + 1, threads)
        tree.advance(turn // 8 if far else turn, threads)
        if turn >= _LADDER_TURN:
            ladder.advance(turn // 2 if far else turn // 8, threads)
        turn = min(2 * turn, longest)


LSDIV = 2
