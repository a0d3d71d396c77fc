"""Several searches under one clock, with one display of progress and one way to stop."""

import math
from dataclasses import replace

from owasched.host.clock import Timer, now
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.result import Progress, Result
from owasched.runtime.progress import Callback, Reporter
from owasched.sampling.validation import Question
from owasched.solver import break_ties, carry_out, evaluate, new_attempt


class Stages:
    """The time and the settings that all stages of `solve_sampled` share.

    Attributes
    ----------
    timer
        For the whole. It is stopped early if the callback asks for that.
    best, trained_on
        The result of the latest search for the schedule itself, also if Ctrl-C ended it, and the
        scenarios of that search.
    initial
        The order that the first search starts from, if any.
    """

    def __init__(
        self, question: Question, seconds: float, threads: int | None, callback: Callback | None
    ) -> None:
        self.question, self.threads = question, threads
        self.started, self.timer = now(), Timer(seconds)
        self.best: Result | None = None
        self.trained_on: Instance | None = None
        self.initial: Ints | None = None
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
            start = self.best.order if self.best else self.initial
            self.best, self.trained_on = self._solve(instance, seconds, start, watch), instance
        except KeyboardInterrupt as interrupt:
            self.best = getattr(interrupt, "result", None) or self.best
            raise
        return self.best

    def break_ties(self, tie_break: str, seconds: float) -> None:
        """Seek the best order by another cost, among those that are no worse in training."""
        question, best, instance = self.question, self.best, self.trained_on
        assert best is not None and instance is not None
        request = question.objective.name, question.criterion
        seconds = min(seconds, self.timer.remaining)
        order = break_ties(instance, best.order, *request, tie_break, seconds)
        scored = evaluate(instance, order, *request)
        bound = min(best.lower_bound, scored.value)
        self.best = replace(
            best, order=order, costs=scored.costs, value=scored.value, lower_bound=bound
        )

    def bound(self, instance: Instance, seconds: float, order: Ints) -> Result:
        """Search `instance` for a lower bound, from a good `order`."""
        return self._solve(instance, seconds, order, lambda state: self.tick(), for_bound=True)

    def _solve(
        self,
        instance: Instance,
        seconds: float,
        initial: Ints | None,
        watch: Callback,
        for_bound: bool = False,
    ) -> Result:
        question = self.question
        attempt = new_attempt(
            instance,
            question.objective.name,
            question.criterion,
            time_limit=max(min(seconds, self.timer.remaining), 0.0),
            initial=initial,
            seed=question.seed,
        )
        attempt.run.for_bound = for_bound
        return carry_out(attempt, self.threads, watch if self.reporter else False)
