"""What a batch asks of every instance, and a solve that the batch can stop."""

import inspect
from collections.abc import Iterator
from typing import Any

from owasched.criteria import CriterionLike, as_criterion, bind
from owasched.engines.table import find_engine
from owasched.errors import InputError, real_number, seconds, whole_number
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.result import Progress, Result
from owasched.runtime.progress import Callback
from owasched.runtime.run import Run
from owasched.solver import check_regret, solve

_SOLVE = inspect.signature(solve)


class Request:
    """The arguments of `solve` other than the instance and `progress`.

    What would be wrong for any instance is refused here, once.
    """

    def __init__(self, objective: str, criterion: CriterionLike, **options: Any) -> None:
        _SOLVE.bind(None, objective, criterion, **options)
        methods = find_engine(objective).methods
        self.objective = objective
        self.criterion = as_criterion(criterion)
        self.method = options.get("method", "auto")
        self.regret = options.get("regret", False)
        self.options = options

        if not isinstance(self.method, str) or self.method not in methods:
            known = ", ".join(methods)
            raise InputError(f"{objective} has no method {self.method!r:.60}. Choose from: {known}")
        check_regret(self.regret)
        if options.get("time_limit") is not None:
            seconds("time_limit", options["time_limit"])
        real_number("gap", options.get("gap", 0.0))
        whole_number("seed", options.get("seed", 0), 0)
        if isinstance(options.get("initial"), Iterator):
            options["initial"] = list(options["initial"])

    def solve(
        self, instance: Instance, timer: Timer, callback: Callback | None = None, **changes: Any
    ) -> Result:
        """Solve `instance`, and give up soon after `timer` is stopped."""

        def watch(state: Progress) -> object:
            return not timer.remaining or (callback and callback(state))

        # Watching takes a thread, which costs more than an instant solve.
        progress = watch if callback or not self._instant(instance, timer) else False
        options = self.options | changes
        return solve(instance, self.objective, self.criterion, progress=progress, **options)

    def _instant(self, instance: Instance, timer: Timer) -> bool:
        if self.regret:
            return False
        engine = find_engine(self.objective, instance)
        engine.objective.check(instance)
        run = Run(instance, engine.objective, bind(self.criterion, instance), timer)
        return engine.choose(self.method, run).instant(run)
