"""Several searches under one clock, with one display of progress and one way to stop."""

import math
from dataclasses import replace

from owasched.host.clock import Timer, now
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.result import Progress, Result
from owasched.runtime.progress import Callback, Reporter
from owasched.sampling.validation import Question
from owasched.solver import solve


class Searches:
    """The time and the settings that all stages of `solve_sampled` share.

    Attributes
    ----------
    timer
        For the whole. It is stopped early if the callback asks for that.
    best
        The result of the latest search for the schedule itself, also if Ctrl-C ended it.
    """

    def __init__(
        self, question: Question, seconds: float, threads: int | None, callback: Callback | None
    ) -> None:
        self.question, self.threads = question, threads
        self.started, self.timer = now(), Timer(seconds)
        self.best: Result | None = None
        self.state = Progress(math.inf, 0.0, 1.0, 0.0)
        self.reporter = Reporter(callback, self.progress, self.timer) if callback else None

    def progress(self) -> Progress:
        return replace(self.state, runtime=now() - self.started)

    def tick(self) -> bool:
        """Report progress if it is time to, and return whether the caller has asked to stop."""
        if self.reporter:
            self.reporter.tick()
        return bool(self.timer.flag[0])

    def halt(self) -> None:
        """Stop, and report no more."""
        self.timer.stop()
        self.reporter = None

    def train(self, instance: Instance, seconds: float) -> Result:
        """Search for the schedule, from the best so far."""

        def watch(state: Progress) -> bool:
            if math.isfinite(state.value):
                self.state = state
            return self.tick()

        try:
            start = self.best.order if self.best else None
            self.best = self._solve(instance, seconds, start, watch)
        except KeyboardInterrupt as interrupt:
            self.best = getattr(interrupt, "result", None) or self.best
            raise
        return self.best

    def bound(self, instance: Instance, seconds: float, order: Ints) -> float:
        """A lower bound on the optimum of `instance`."""
        return self._solve(instance, seconds, order, lambda state: self.tick()).lower_bound

    def _solve(
        self, instance: Instance, seconds: float, initial: Ints | None, watch: Callback
    ) -> Result:
        question = self.question
        return solve(
            instance,
            question.objective.name,
            question.criterion,
            time_limit=max(min(seconds, self.timer.remaining), 0.0),
            initial=initial,
            threads=self.threads,
            seed=question.seed,
            progress=watch if self.reporter else False,
        )
