"""What a batch asks of every instance, and a solve that the batch can stop."""

import inspect
import math
from collections.abc import Iterator
from typing import Any

from owasched.criteria import CriterionLike, as_criterion
from owasched.engines.table import find_engine, has_method
from owasched.errors import InputError, real_number, seconds, whole_number
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.result import Result
from owasched.runtime.progress import Callback
from owasched.solver import carry_out, check_regret, check_tie_break, new_attempt, solve

_SOLVE = inspect.signature(solve)
_OPTIONS = {name for name, one in _SOLVE.parameters.items() if one.kind == one.KEYWORD_ONLY}
# Up to this K·n, `auto` has no step that outlasts a stop, so it needs no thread to watch it.
_PROMPT_VALUES = 1000


class Request:
    """The arguments of `solve` other than the instance, `threads` and `progress`.

    What would be wrong for any instance is refused here, once.
    """

    def __init__(self, objective: str, criterion: CriterionLike, **options: Any) -> None:
        if not options.keys() <= _OPTIONS:
            _SOLVE.bind(None, objective, criterion, **options)  # raises as `solve` would
        methods = find_engine(objective).methods
        self.objective = objective
        self.criterion = as_criterion(criterion)
        self.method = options.get("method", "auto")
        self.regret = options.get("regret", False)
        self.options = options

        if not has_method(objective, self.method):
            known = ", ".join(methods)
            raise InputError(f"{objective} has no method {self.method!r:.60}. Choose from: {known}")
        check_regret(self.regret)
        check_tie_break(options.get("tie_break"))
        limit = options.get("time_limit")
        self.seconds = math.inf if limit is None else seconds("time_limit", limit)
        real_number("gap", options.get("gap", 0.0))
        whole_number("seed", options.get("seed", 0), 0)
        if isinstance(options.get("initial"), Iterator):
            options["initial"] = list(options["initial"])

    def solve(
        self, instance: Instance, timer: Timer, callback: Callback | None = None, threads: int = 1
    ) -> Result:
        """Solve `instance`, and give up soon after the supervised `timer` is stopped."""
        attempt = new_attempt(instance, self.objective, self.criterion, **self.options)
        with timer.including(attempt.run.timer):
            if callback or self.method != "auto" or instance.processing.size > _PROMPT_VALUES:
                return carry_out(attempt, threads, callback)
            attempt.run.threads = threads
            attempt.run.timer.tick()
            attempt.work()
            return attempt.result()
