"""The general engine, to proof: total tardiness, late jobs and release dates."""

from functools import partial

from .base import _Peak, _Solve, case

_case = partial(case, "total_tardiness", K=10, time_limit=10)


class Exact(_Solve):
    case = _case(n=18)
    param_names = ("objective", "criterion")
    params = (["total_tardiness", "late_jobs"], ["max", "average", "median"])


class CertainTimes(_Solve, _Peak):
    case = _case("average", n=40, uncertain="due,weight")


class CertainReleases(_Solve):
    case = _case("average", n=50, K=5, uncertain="due,weight", release_range=0.4)
    param_names = ("objective",)
    params = (["total_tardiness", "weighted_completion"],)


class Releases(_Solve):
    case = _case("average", n=16, release_range=0.5)
    param_names = ("objective",)
    params = (["max_tardiness", "weighted_completion", "total_tardiness", "late_jobs"],)
