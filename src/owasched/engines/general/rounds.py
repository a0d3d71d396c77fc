"""The searches that take turns, as rows of a table run them, and the state that they share.

Each works in rounds, and a round has 2.5 times the work of the one before. So an easy instance
ends in an early round, and a hard one spends little of its time on starting and stopping.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from owasched.engines.general.annealing import Annealer
from owasched.engines.general.bounds import Pairing, Pricing, first_floors
from owasched.engines.general.dispatch import offer_starts
from owasched.engines.general.task import Task
from owasched.engines.general.tree import DEEPENING_BYTES, Tree, can_search
from owasched.host.clock import now
from owasched.kernels.precision import EPSILON
from owasched.runtime.deepening import deepen
from owasched.runtime.run import Run
from owasched.runtime.searches import SearchTable, Turns, growing

GROWTH = 2.5
BOUND_SHARE = 1 / 4  # of annealing's work, for each bound that needs no search
# Sizes in jobs, where twice the scenarios count as two more jobs.
_LIKELY_PROVED, _SELDOM_PROVED = 40, 50
_MOST_SHARE_PER_TURN = 2
_SLOW_DISPATCH_JOBS = 1000
# The first bound by prices gets no more work than this, so that a huge instance soon anneals.
_MOST_FIRST_PRICING = 5 * 10**7


class State:
    """What the searches of one run share.

    Attributes
    ----------
    table
        The table of searches, which also serves the smaller problems that some of them solve.
    reduced
        Whether the run is such a problem.
    fruitless_rounds
        How many rounds of annealing in a row have found no better order.
    """

    def __init__(self, run: Run, table: SearchTable["State"], reduced: bool = False) -> None:
        self.run, self.table, self.reduced = run, table, reduced
        self.fruitless_rounds = 0

    def turns_of(self, reduced: Run) -> Turns:
        """Bound a smaller problem by the same table. The last turn comes after its end."""
        reduced.for_bound = True
        yield from self.table.turns(reduced, State(reduced, self.table, reduced=True))
        yield 0.0
        return False

    @property
    def done(self) -> bool:
        return self.run.done

    @cached_property
    def task(self) -> Task:
        return Task(self.run)

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.task)

    def rounds(self) -> Iterator[float]:
        """The work of each round, for a search whose share is 1."""
        return growing(float(self.annealer.first_work), GROWTH)

    def work_in(self, rounds: int) -> float:
        """The work of that many rounds together."""
        return sum(islice(self.rounds(), rounds))

    @property
    def rounding(self) -> float:
        """The relative error of a weighted sum over all jobs and scenarios, at most."""
        return 4 * (self.task.k + 4 * self.task.n) * EPSILON

    @property
    def size(self) -> float:
        return self.task.n + 2 * math.log2(self.task.blocks)

    @property
    def proof_is_likely(self) -> bool:
        return self.size <= _LIKELY_PROVED


def dispatching(state: State) -> None:
    """Give the run its first orders and its first bound."""
    run, task = state.run, state.task
    # With thousands of jobs and a short limit, some time must be left for a better bound.
    with run.phase(run.timer.remaining / 2 if task.n >= _SLOW_DISPATCH_JOBS else math.inf):
        first_floors(task)
        offer_starts(task)
    if task.n == 1:
        run.prove()


def begin(run: Run) -> Task:
    """Return the task of a run that is to get only its first orders and bound."""
    state = State(run, SearchTable())
    dispatching(state)
    return state.task


def _pricing_effort(state: State) -> float:
    """In a merged problem of many jobs, finer prices raise the bound sooner than a search does."""
    return 32 if state.reduced and state.task.n > _SELDOM_PROVED else BOUND_SHARE


def prices(state: State) -> Turns:
    pricing, effort = Pricing(state.task), _pricing_effort(state)
    for at, work in enumerate(state.rounds()):
        pricing.improve(work * effort if at else min(work * effort, _MOST_FIRST_PRICING))
        yield work * BOUND_SHARE
    return False


def pairs(state: State) -> Turns:
    pairing = Pairing(state.task)
    for at, work in enumerate(state.rounds()):
        if at or not state.proof_is_likely:
            pairing.improve(work * BOUND_SHARE)
        yield work * BOUND_SHARE
    return False


def annealing(state: State, rounds: int | None = None, alone: bool = False) -> Turns:
    """Anneal for so many `rounds`. If it is `alone`, no exact search needs any of the time."""
    took = 0.0
    for work in islice(state.rounds(), rounds):
        others = BOUND_SHARE + (0 if alone else tree_share(state))
        seconds, began = state.run.timer.remaining / (1 + others), now()
        # A round that the time limit would cut short is stretched to be the last.
        is_last = 2 * GROWTH * took > seconds and not state.run.for_bound
        improved = state.annealer.round(math.inf if is_last else work, seconds)
        state.fruitless_rounds = 0 if improved else state.fruitless_rounds + 1
        took = now() - began
        yield work
    return False


def tree_fits(state: State) -> bool:
    return can_search(state.task)


def tree_share(state: State) -> float:
    """Most of the work where a proof is likely, and little elsewhere.

    The share doubles with each round in which annealing finds nothing.
    """
    run = state.run
    needs_proof = math.isinf(run.timer.remaining) and not run.gap
    if state.proof_is_likely:
        least, most = 4.0, 16.0
    elif run.for_bound:
        least, most = 2.0, 8.0
    else:
        least, most = 1 / 16, (2.0 if needs_proof or state.size <= _SELDOM_PROVED else 1 / 4)
    return min(least * 2 ** min(state.fruitless_rounds, 8), most)


def branch_and_bound(state: State) -> Turns:
    tree = Tree(state.task)
    for work in state.rounds():
        # A large share would make one turn so long that it held up a search that is nearly done.
        turns = math.ceil(tree_share(state) / _MOST_SHARE_PER_TURN)
        work *= tree_share(state) / turns
        for _ in range(turns):
            if tree.advance(work):
                return True
            yield work
    return False


def deepening_fits(state: State) -> bool:
    return can_search(state.task, DEEPENING_BYTES)


def deepening_share(state: State) -> float:
    if state.run.for_bound:
        return tree_share(state)
    return max(tree_share(state), 1) / 8


def deepening(state: State) -> Turns:
    """Raise the bound by branch and bound under cutoffs that are low enough for it to end."""
    first_work = state.work_in(1) / 32

    def search_below(cutoff: float) -> Turns:
        tree = Tree(state.task, DEEPENING_BYTES, cutoff)
        for work in growing(first_work, 1.5):
            ended = tree.advance(work)
            yield work
            if ended:
                break
        return False

    return deepen(state.run, search_below, patience=8 * first_work)
