"""Setups that depend on the sequence: proofs, a close gap at 60 jobs, and a first answer."""

from collections.abc import Callable
from functools import partial
from inspect import signature
from typing import Any

import owasched as ow

from .base import _Peak, _Solve, case

_case = partial(case, "total_tardiness", "average", setup_range=0.5, time_limit=20)


class _WithSetups(_Solve):
    def prepare(self, *params: Any) -> Callable[[], object]:
        if "setup_range" not in signature(ow.generate.standard).parameters:
            raise NotImplementedError("setups")
        return super().prepare(*params)


class Exact(_WithSetups):
    case = _case(n=14, K=10, families=4)
    param_names = ("objective",)
    params = (["max_tardiness", "weighted_completion", "total_tardiness", "late_jobs"],)


class CertainTimes(_WithSetups, _Peak):
    case = _case(n=60, K=1, families=60, gap=0.05)


class FirstAnswer(_WithSetups, _Peak):
    case = _case(n=5000, K=20, families=50, gap=0.99)
