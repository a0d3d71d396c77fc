"""The search of one run: one table for a mean, and a sequence of mixes for a convex criterion."""

import math

from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.clock import Clock
from owasched.engines.general.time_indexed.goal import Goal
from owasched.engines.general.time_indexed.incumbent import Incumbent
from owasched.engines.general.time_indexed.ladder import Ladder, can_climb
from owasched.engines.general.time_indexed.mixes import Game
from owasched.engines.general.time_indexed.problem import Problem
from owasched.engines.general.time_indexed.sublimation import Sublimation
from owasched.host.threads import thread_map
from owasched.kernels.support.random import new_stream
from owasched.model.arrays import Floats, Ints

_RESCALE = 16  # a table's unit is too coarse once the best cost has fallen by this factor
_BATCH = 50  # descents between two looks at the best order, on the second thread
_MIX_DESCENTS, _MOST_MIXES = 10, 200
_WORTHWHILE = 0.01  # the share of the gap that more work on the mixes must promise to close
# Under a convex criterion the annealer finds better orders where the ladder does not end. So this
# search takes only a share of a time limit, and leaves part of that for a proof of the best mix.
_CONVEX_SHARE, _PROOF_SHARE = 0.7, 0.6


class Search:
    def __init__(self, task: Task, clock: Clock) -> None:
        self.run, self.clock, self.goal = task.run, clock, Goal(task)
        self.streams = [new_stream(task.run.seed, thread) for thread in range(2)]

    def solve(self) -> None:
        run = self.run
        if run.rule.linear:
            self._solve_mean()
        else:
            with run.phase(_CONVEX_SHARE * run.timer.remaining):
                self._solve_convex()

    def _solve_mean(self) -> None:
        """Prove one table, and pose it afresh whenever its order turns out to be far off."""
        run, rule, order = self.run, self.run.rule.data, self.run.order
        assert order is not None
        while not run.done:
            problem, incumbent = self._pose(rule.v, rule.total, order)
            least = incumbent.cost / _RESCALE
            incumbent.search(len(problem.start), self.streams[0], run.timer.flag)
            if incumbent.cost >= least:
                self._prove(problem, incumbent, 0.0)
            if incumbent.cost >= least:
                return
            order = problem.order(incumbent.order)  # the run may prefer another, for a left-out job

    def _solve_convex(self) -> None:
        """Let dynasearch answer the mixes, and prove its answer only once they have settled.

        The first mixes swing from one extreme to another. So where time runs out before they have
        settled, the proof goes to the most promising so far, which may be the plain mean.
        """
        run = self.run
        assert run.order is not None
        game, reserve = Game(run, run.order), _PROOF_SHARE * run.timer.remaining
        problem, incumbent = best = self._answer(run.rule.probability, run.order)
        for turns in range(_MOST_MIXES, 0, -1):
            game.add(problem.order(incumbent.order))
            order, promised = game.solve()
            if run.done:
                return
            problem, incumbent = self._answer(game.mix, order)
            best = max(best, (problem, incumbent), key=lambda pair: pair[0].value(pair[1].cost))
            slack = max(_WORTHWHILE * (run.value - promised), self.goal.loss)
            settled = problem.units(promised - slack)
            if incumbent.cost >= settled:
                self._prove(problem, incumbent, slack)
                if incumbent.cost >= settled:  # the proof may have found a better answer
                    break
            if turns == 1 or run.timer.remaining < reserve:
                self._prove(*best, slack)
                break
        if can_climb(problem) and not run.done:
            Ladder(problem, game, self.goal).climb()

    def _answer(self, mix: Floats, order: Ints) -> tuple[Problem, Incumbent]:
        problem, incumbent = self._pose(mix, 1.0, order)
        incumbent.search(_MIX_DESCENTS, self.streams[0], self.run.timer.flag)
        return problem, incumbent

    def _pose(self, mix: Floats, total: float, order: Ints) -> tuple[Problem, Incumbent]:
        problem = Problem(self.run, self.clock, mix, total, order)
        self.run.offer(problem.order(problem.start))  # jobs that take no time may have moved up
        return problem, Incumbent(
            problem.jobs, problem.start, lambda found: self.run.offer(problem.order(found))
        )

    def _prove(self, problem: Problem, incumbent: Incumbent, slack: float) -> None:
        """Bound the table to within `slack` of the value, with dynasearch on the second thread."""
        run = self.run

        def enough() -> float:
            units = min(problem.units(self.goal.enough), incumbent.cost - slack / problem.unit)
            return 0.0 if run.done else max(units, 0.0)

        def publish(units: float) -> None:
            self.goal.publish(problem.value(units))

        publish(0.0)
        proof = Sublimation(incumbent, enough, publish, self.streams[0], run.timer.flag)
        with run.timer.limited(math.inf) as beside:

            def prove() -> None:
                try:
                    proof.solve()
                finally:
                    beside.stop()

            def improve() -> None:
                while beside.remaining:
                    incumbent.search(_BATCH, self.streams[1], beside.flag)

            thread_map(lambda work: work(), (prove, improve)[: run.threads], run.threads)
