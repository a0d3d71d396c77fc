"""Calls that reach every kernel of this package."""

from collections.abc import Callable

import numpy as np

from owasched.engines.general.mix_game import MixGame
from owasched.engines.general.scoring import objective_of
from owasched.engines.general.time_indexed.incumbent import TableIncumbent
from owasched.engines.general.time_indexed.relaxations import TimelineRelaxation
from owasched.engines.general.time_indexed.searches import SEARCHES, GridState
from owasched.engines.general.time_indexed.set_search import SetSearch
from owasched.engines.general.time_indexed.table import MixProblem
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run


def _pose(release: list[int] | None = None) -> tuple[GridState, MixProblem, TableIncumbent]:
    instance = Instance([3, 2, 1], [[0, 1, 2], [2, 1, 0]], release=release)
    run = Run(instance, objective_of("total_tardiness"), kth_largest(1, 2), Timer())
    state = SEARCHES.new_state(run)
    return state, *state.pose(run.rule.probability, 1.0, state.order)


def prove_a_mix(release: list[int] | None = None) -> None:
    state, problem, incumbent = _pose(release)
    flag, price = state.run.timer.flag, np.zeros((1, 4))
    incumbent.search(2, state.streams[0], flag)
    line = TimelineRelaxation(problem.table, incumbent.cost)
    line.cheapest(price)
    line.prune(price, incumbent.cost)
    network = line.linked(price, incumbent.cost, flag)
    assert network is not None
    network.cheapest(price)
    network.reduce(price, incumbent.cost, 3, flag)
    network.sublimate(0)


def prove_a_mix_with_releases() -> None:
    prove_a_mix([0, 1, 2])


def search_sets() -> None:
    state, problem, _ = _pose()
    SetSearch(problem, MixGame(state.run, state.order), state.goal).solve()


STEPS = (prove_a_mix, prove_a_mix_with_releases, search_sets)


def step_for(run: Run) -> Callable[[], None]:
    """The step that compiles what this run's first proof needs."""
    return prove_a_mix if run.instance.release is None else prove_a_mix_with_releases
