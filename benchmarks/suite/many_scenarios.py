"""Thirty jobs with uncertain times, in many scenarios."""

from collections.abc import Callable
from functools import partial

import owasched as ow

from .base import _Peak, _Solve, _Timed, case

# The limit is for older commits, which would search for minutes.
_case = partial(case, n=30, K=30_000, uncertain="processing", time_limit=2)


class Tardiness(_Solve, _Peak):
    case = _case("max_tardiness")
    param_names, params = ("criterion",), (["average", "hurwicz:0.5"],)


class Completion(_Solve, _Peak):
    case = _case("weighted_completion")
    param_names, params = ("criterion",), (["max", "cvar:0.9"],)


class Regret(_Solve):
    case = _case("max_tardiness", "cvar:0.9", regret=True)


class Evaluate(_Timed):
    param_names, params = ("regret",), ([False, True],)

    def prepare(self, regret: bool) -> Callable[[], object]:
        instance = ow.generate.standard(30, 10_000, uncertain="processing")
        return partial(ow.evaluate, instance, range(30), "max_tardiness", "cvar:0.9", regret=regret)
