"""The general engine, to proof: total tardiness, late jobs and release dates."""

from .base import _Peak, _Solve, case


class Exact(_Solve):
    case = case("total_tardiness", n=18, K=10)
    param_names = ("objective", "criterion")
    params = (["total_tardiness", "late_jobs"], ["max", "average", "median"])


class CertainTimes(_Solve, _Peak):
    case = case("total_tardiness", "average", n=40, K=10, uncertain="due,weight")


class Releases(_Solve):
    case = case("total_tardiness", "average", n=16, K=10, release_range=0.5)
    param_names = ("objective",)
    params = (["max_tardiness", "weighted_completion", "total_tardiness", "late_jobs"],)
