"""Scenario generation, for a criterion that looks only at the few largest costs.

Leaving scenarios out cannot raise the largest cost, the second largest, or any other. So the same
weights on some of the scenarios give a lower bound. Solve with a few scenarios, score that order on
all of them, add the ones that cost most, and repeat.
"""

import numpy as np

from owasched.engines.general.rounds import State
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RANKED, ranked
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns

_MOST_RANKS = 32
_SPARE = 3  # scenarios that are added beside those that the criterion counts
_PRECISION = 0.2  # each small problem is solved to within this share of the run's gap


def applies(state: State) -> bool:
    rule = state.run.rule.data
    return rule.kind == RANKED and not rule.v[_MOST_RANKS:].any()


def search(state: State) -> Turns:
    run = state.run
    assert run.order is not None
    weights = np.trim_zeros(run.rule.data.v, "b")
    rows, gap = _worst(_costs(run, run.order), len(weights)), _PRECISION
    while 2 * len(rows) <= run.instance.n_scenarios:
        rule = ranked(np.pad(weights, (0, len(rows) - len(weights))))
        gap = min(gap, _PRECISION * (1 - run.bound / run.value))
        instance = run.instance._scenarios(rows)
        small = run.sibling(instance=instance, rule=rule, offset=run.offset[rows], gap=gap)
        small.doubt = run.doubt
        small.offer(run.order)
        for work in state.turns_of(small):
            state.task.raise_bound(small.bound)
            yield work
        assert small.order is not None
        run.offer(small.order)
        yield run.instance.processing.size
        more = np.union1d(rows, _worst(_costs(run, small.order), len(weights)))
        if len(more) == len(rows):  # none is missing, so only the small problem's gap is left
            if not gap:
                break
            gap = 0.0
        rows = more
    return False


def _costs(run: Run, order: Ints) -> Floats:
    return run.objective.costs(run.instance, order) - run.offset


def _worst(costs: Floats, ranks: int) -> Ints:
    return np.sort(np.argsort(-costs, kind="stable")[: ranks + _SPARE])
