"""Each method and engine for maximum tardiness."""

from functools import partial

from .base import _Peak, _Solve, case

_case = partial(case, "max_tardiness")


class _OnThreads(_Solve):
    param_names, params = ("threads",), ([1, 2],)


class Lawler(_OnThreads):
    case = _case(method="lawler", n=5000, K=32)


class Breakpoints(_OnThreads):
    case = _case("hurwicz:0.5", method="breakpoints", n=200, K=10)


class Subsets(_OnThreads):
    case = _case("kth:5", method="subsets", n=100, K=20)


class Thresholds(_OnThreads):
    case = _case("average", method="thresholds", n=40, K=4)


class QuantileApprox(_Solve):
    case = _case("linear", method="quantile_approx", n=5000, K=32)


class MinMax(_Solve, _Peak):
    case = _case()
    param_names, params = ("n", "K"), ([10_000, 100_000], [8, 32])


class MinMaxRegret(_Solve):
    case = _case(regret=True, n=100_000, K=8)


class MinMin(_Solve):
    case = _case("min", n=100_000, K=8)


class Hurwicz(_Solve):
    case = _case("hurwicz:0.5", n=1000, K=20)


class BranchAndBound(_OnThreads, _Peak):
    case = _case("average", method="branch_and_bound", n=70, K=10)


class Auto(_Solve):
    case = _case(n=60, K=10)
    param_names, params = ("criterion",), (["average", "median", "linear"],)


class LocalSearch(_Solve):
    case = _case("average", method="local_search", n=40, K=10)
