"""Iterative deepening: the one way in which a bound is raised by searches under a rising cutoff.

A search that finds no order below a cutoff proves that cutoff to be a lower bound. With a low
cutoff it ends far sooner than the search for a proof, which raises no bound until its end.
"""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Protocol

from owasched.runtime.precision import cutoff_near
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns

_LONGEST_STEP = 0.5  # of the way from the bound to the best value
_STEP_FACTOR = 1.5
# Each search should take from 2 to 4 times the work of the last. At 8 times it is given up.
_TOO_QUICK, _TOO_SLOW, _GIVE_UP = 2, 4, 8

_GROWTH = 5.0  # of the work from one search to the next, in `deepen_to_the_end`
_LITTLE_WORK = 3e5  # is added to that of each search, since the growth of a tiny one says little


class Gap(Protocol):
    """A lower bound, and the level that it has to reach."""

    @property
    def bound(self) -> float: ...

    @property
    def value(self) -> float: ...


def deepen(
    run: Run,
    search_below: Callable[[float], Turns],
    patience: float,
    step: float = 0.25,
    unit: float = 0.0,
) -> Turns:
    """Search under ever higher cutoffs, and yield the work of each turn.

    `search_below(cutoff)` yields its work, and raises the run's bound if it ends. The first cutoff
    lies `step` of the way from the bound to the best value, and its search may take `patience`
    work. Where a `unit` divides every value, cutoffs lie just above its multiples.

    This returns once the run is done, or a search ends without moving the bound or the value.
    """
    last_work = 0.0
    while not run.done:
        before, spent = (run.bound, run.value), 0.0
        cutoff = cutoff_near(run.bound + step * (run.value - run.bound), run.bound, unit)
        with closing(search_below(cutoff)) as search:
            for work in search:
                spent += work
                yield work
                if spent > _GIVE_UP * last_work + patience:
                    step, last_work = step / (2 * _STEP_FACTOR), spent / _TOO_SLOW
                    break
            else:
                if (run.bound, run.value) == before:
                    return False
                if spent < _TOO_QUICK * last_work + patience / _GIVE_UP:
                    step = min(step * _STEP_FACTOR, _LONGEST_STEP)
                elif spent > _TOO_SLOW * last_work + patience / _TOO_QUICK:
                    step /= _STEP_FACTOR
                last_work = max(spent, last_work)
    return False


def deepen_to_the_end(
    gap: Gap, search_below: Callable[[float], Turns], step: float, unit: float = 0.0
) -> Turns:
    """As `deepen`, where no other search will finish the proof, so the last cutoff is the value.

    No search is given up. The work of all but the last is lost, so the cutoffs are spaced for each
    search to take several times the work of the one before.
    """
    stride, last_work = step * (gap.value - gap.bound), 0.0
    while gap.bound < gap.value:
        cutoff, spent = cutoff_near(gap.bound + stride, gap.bound, unit), 0.0
        if not (gap.bound < cutoff and cutoff + stride / 2 < gap.value):
            cutoff = gap.value
        for work in search_below(cutoff):
            spent += work
            yield work
        growth = math.log((spent + _LITTLE_WORK) / (last_work + _LITTLE_WORK), _GROWTH)
        stride, last_work = stride / min(max(growth, 0.5), 2.0), spent
    return True
