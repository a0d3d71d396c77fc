"""Iterative deepening: the one way in which a bound is raised by searches under a rising cutoff.

A search that finds no order below a cutoff proves that cutoff to be a lower bound. With a low
cutoff it ends far sooner than the search for a proof, which raises no bound until its end.
"""

from collections.abc import Callable
from contextlib import closing

from owasched.runtime.precision import cutoff_near
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns

_LONGEST_STEP = 0.5  # of the way from the bound to the best value
_STEP_FACTOR = 1.5
# Each search should take from 2 to 4 times the work of the last. At 8 times it is given up.
_TOO_QUICK, _TOO_SLOW, _GIVE_UP = 2, 4, 8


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
