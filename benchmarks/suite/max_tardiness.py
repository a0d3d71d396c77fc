"""Each method and engine for maximum tardiness."""

from collections.abc import Callable
from functools import partial
from inspect import signature
from typing import Any

import numba

import owasched as ow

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


class Enumerations(_Solve):
    """The parallel enumerations, on plain threads and under ``prange``.

    Starting Numba's threading layer selects ``prange``. asv gives each case a process of its own.
    """

    param_names = ("method", "driver", "threads")
    params = (["subsets", "thresholds", "quantile_approx"], ["plain", "prange"], [1, 2])

    def prepare(self, *params: Any) -> Callable[[], object]:
        method, driver, threads = params
        if driver == "prange":
            numba.set_num_threads(numba.get_num_threads())
        n, k, criterion = (40, 4, "average") if method == "thresholds" else (100, 20, "kth:5")
        request = ow.generate.standard(n, k), "max_tardiness", criterion
        return partial(ow.solve, *request, method=method, threads=threads)


class Ties(_Solve):
    case = _case(tie_break="total_tardiness", K=10)
    param_names, params = ("n",), ([8, 60],)

    def prepare(self, *params: Any) -> Callable[[], object]:
        if "tie_break" not in signature(ow.solve).parameters:
            raise NotImplementedError("ties")
        return super().prepare(*params)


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
