"""Calls that reach every kernel of this package."""

import numpy as np

from owasched.engines.general.methods import engine
from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.clock import Clock
from owasched.engines.general.time_indexed.goal import Goal
from owasched.engines.general.time_indexed.incumbent import Incumbent
from owasched.engines.general.time_indexed.ladder import Ladder
from owasched.engines.general.time_indexed.mixes import Game
from owasched.engines.general.time_indexed.problem import Problem
from owasched.engines.general.time_indexed.relaxations import OnTimeline
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.kernels.support.random import new_stream
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run


def _pose() -> tuple[Problem, Game]:
    ticks, order = np.array([3, 2, 1]), np.arange(3)
    instance = Instance(ticks, [[0, 1, 2], [2, 1, 0]])
    run = Run(instance, engine("total_tardiness").objective, kth_largest(1, 2), Timer())
    run.offer(order)
    game = Game(run, order)
    return Problem(run, Clock(instance, ticks, 1.0), game.mix, 1.0, order), game


def prove_a_mix() -> None:
    problem, _ = _pose()
    flag, price = problem.run.timer.flag, np.zeros((4, 2))
    incumbent = Incumbent(problem.jobs, problem.start, lambda order: None)
    incumbent.search(2, new_stream(0), flag)
    line = OnTimeline(problem.jobs, incumbent.cost)
    line.cheapest(price)
    line.prune(price, incumbent.cost)
    network = line.linked(price, incumbent.cost, flag)
    assert network is not None
    network.cheapest(price)
    network.reduce(price, incumbent.cost, 3, flag)
    network.sublimate(0)


def climb_the_ladder() -> None:
    problem, game = _pose()
    Ladder(problem, game, Goal(Task(problem.run))).climb()


STEPS = (prove_a_mix, climb_the_ladder)
