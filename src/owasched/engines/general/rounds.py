"""How bounds, annealing and the exact search share the time: in rounds that grow."""

import math
from itertools import count, islice

from owasched.engines.general.annealing import Annealer
from owasched.engines.general.bounds import Pairing, Pricing, first_floors
from owasched.engines.general.dispatch import offer_starts
from owasched.engines.general.task import Task
from owasched.engines.general.tree import Ladder, Tree, can_search
from owasched.host.clock import now
from owasched.runtime.run import Run

_GROWTH = 2.5
_LIKELY_PROVED, _SELDOM_PROVED = 40, 50  # in jobs, where twice the scenarios count as two more
_FIRST_BOUND_WORK = 5 * 10**7  # at most, so that a huge instance soon gets to its annealing
_LADDER_FROM = 5 * 10**7  # a search that is likely to end gets this much work before a ladder


def begin(run: Run) -> Task:
    """Give the run a first schedule and a first bound."""
    task = Task(run)
    first_floors(task)
    offer_starts(task)
    return task


def take_rounds(
    task: Task, *, keep_annealing: bool = True, exact: bool = True, most: int | None = None
) -> None:
    """Work until the run is done, or for `most` rounds.

    The exact search gets most of a round where it is likely to end, and little elsewhere. Its
    share doubles with each round in which annealing finds nothing.
    """
    run = task.run
    if run.done:
        return
    annealer, pricing, pairing, ladder = Annealer(task), Pricing(task), Pairing(task), Ladder(task)
    exact = exact and can_search(task)
    size = task.n + 2 * math.log2(task.blocks)
    hopeful = size <= _LIKELY_PROVED
    open_ended = math.isinf(run.timer.remaining) and not run.gap
    least_share, most_share = (4.0, 16.0) if hopeful else (1 / 16, 2.0)
    if size > _SELDOM_PROVED and not open_ended:
        most_share = 1 / 4
    tree, work, share, took = None, float(annealer.first_work), least_share, 0.0
    for at in islice(count(), most):
        pricing.improve(work / 4 if at else min(work / 4, _FIRST_BOUND_WORK))
        if keep_annealing or not (at and exact):
            # A round that the time limit would cut short is stretched to be the last.
            seconds, began = run.timer.remaining / (1.25 + share * exact), now()
            last = 2 * _GROWTH * took > seconds
            improved = annealer.round(math.inf if last else work, seconds)
            took, share = now() - began, least_share if improved else min(2 * share, most_share)
        if at or not (hopeful and exact):
            pairing.improve(work / 4)
        if exact and not run.done:
            if not hopeful or work * share > _LADDER_FROM:
                ladder.climb(work * max(share, 1) / 8)
            tree = tree or Tree(task)
            if tree.advance(work * share):
                return
        if run.done:
            return
        work *= _GROWTH
