"""Each method and engine for weighted completion time."""

from functools import partial

from .base import _Peak, _Solve, case

_case = partial(case, "weighted_completion", uncertain="processing")
_BOTH = "processing,weight"


class Smith(_Solve):
    case = _case("average", n=100_000, K=20)


class Precedence(_Solve):
    case = _case("average", n=2000, K=10)
    param_names, params = ("precedence",), (["out_tree", "random:0.001"],)


class Aggregate(_Solve):
    case = _case("linear", method="aggregate", n=100_000, K=20, uncertain=_BOTH)


class LpRounding(_Solve):
    case = _case("linear", method="lp_rounding", n=100, K=10)


class Mip(_Solve):
    case = _case("linear", method="mip", n=40, K=10)


class BranchAndCut(_Solve, _Peak):
    case = _case(n=80, K=10, uncertain=_BOTH)
    param_names, params = ("threads",), ([1, 2],)


class NotConvex(_Solve):
    case = _case(n=30, K=8, uncertain=_BOTH)
    param_names, params = ("criterion",), (["median", "hurwicz:0.5"],)


class FewJobs(_Solve):
    case = _case(n=9, K=1000, uncertain=_BOTH)
    param_names, params = ("criterion",), (["median", "cvar:0.9"],)


class DualBound(_Solve, _Peak):
    case = _case("linear", n=50_000, K=20, gap=1e-5)


class PairBound(_Solve, _Peak):
    case = _case("linear", n=2000, K=20, uncertain=_BOTH, gap=1e-3)


class PrecedenceBound(_Solve):
    case = _case("linear", n=120, K=10, precedence="random:0.03", gap=1e-2)


class LocalSearch(_Solve):
    case = _case("linear", method="local_search", n=40, K=10)
