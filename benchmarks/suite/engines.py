"""Time and peak memory of each method and engine, over n, K and threads.

The install step in asv.conf.json compiles the kernels, so no benchmark process runs the compiler.
"""

from typing import Any

import owasched as ow

_THREADS = [1, 2]


class _Solve:
    param_names = ("n", "K", "threads")
    timeout = 300
    repeat = (2, 5, 5.0)
    objective, criterion, method = "max_tardiness", "max", "auto"
    uncertain, precedence = "processing,due,weight", "none"
    gap, regret = 0.0, False

    def setup(self, n: int, k: int, threads: int) -> None:
        self.instance = ow.generate.standard(
            n, k, uncertain=self.uncertain, precedence=self.precedence
        )
        self.solve(threads)  # loads the kernels from disk

    def solve(self, threads: int) -> None:
        options: dict[str, Any] = {"method": self.method, "gap": self.gap, "regret": self.regret}
        ow.solve(self.instance, self.objective, self.criterion, threads=threads, **options)

    def time_solve(self, n: int, k: int, threads: int) -> None:
        self.solve(threads)

    def peakmem_solve(self, n: int, k: int, threads: int) -> None:
        self.solve(threads)


class Lawler(_Solve):
    method = "lawler"
    params = ([1000, 10_000], [8, 32], _THREADS)


class Breakpoints(_Solve):
    method, criterion = "breakpoints", "hurwicz:0.5"
    params = ([100, 200], [5, 10], _THREADS)


class Subsets(_Solve):
    method, criterion = "subsets", "kth:5"
    params = ([50, 100], [10, 20], _THREADS)


class Thresholds(_Solve):
    method, criterion = "thresholds", "average"
    params = ([20, 40], [3, 4], _THREADS)


class QuantileApprox(_Solve):
    method, criterion = "quantile_approx", "linear"
    params = ([1000, 5000], [8, 32], _THREADS)


class MinMax(_Solve):
    params = ([10_000, 100_000], [8, 32], _THREADS)


class MinMin(MinMax):
    criterion = "min"


class MinMaxRegret(MinMax):
    regret = True


class Hurwicz(_Solve):
    criterion = "hurwicz:0.5"
    params = ([300, 1000], [10, 20], _THREADS)


class BranchAndBound(_Solve):
    method, criterion = "branch_and_bound", "average"
    params = ([40, 100], [5, 10], _THREADS)


class TardinessLocalSearch(BranchAndBound):
    method = "local_search"


class _Completion(_Solve):
    objective, criterion, uncertain = "weighted_completion", "linear", "processing"


class Smith(_Completion):
    criterion = "average"
    params = ([10_000, 100_000], [5, 20], _THREADS)


class SeriesParallel(_Completion):
    criterion, precedence = "average", "out_tree"
    params = ([1000, 10_000], [5, 20], _THREADS)


class SidneyBlocks(_Completion):
    criterion, precedence = "average", "random:0.001"
    params = ([1000, 2000], [5, 20], _THREADS)


class Aggregate(Smith):
    method, criterion, uncertain = "aggregate", "linear", "processing,weight"


class LpRounding(_Completion):
    method = "lp_rounding"
    params = ([40, 100], [5, 10], _THREADS)


class Mip(_Completion):
    method = "mip"
    params = ([20, 40], [5, 10], _THREADS)


class BranchAndCut(_Completion):
    uncertain = "processing,weight"
    params = ([20, 40], [5, 10], _THREADS)


class DualBound(_Completion):
    gap = 1e-5
    params = ([10_000, 100_000], [5, 20], _THREADS)


class PairBound(_Completion):
    uncertain, gap = "processing,weight", 1e-3
    params = ([500, 2000], [5, 20], _THREADS)


class PrecedenceBound(_Completion):
    precedence, gap = "random:0.03", 1e-2
    params = ([60, 120], [5, 10], _THREADS)


class CompletionLocalSearch(LpRounding):
    method = "local_search"


class Stacked:
    param_names = ("n", "K", "threads")
    params = ([20, 50], [5, 10], _THREADS)

    def setup(self, n: int, k: int, threads: int) -> None:
        many = ow.generate.standard(n, 10_000 * k)
        self.stack = [table.reshape(-1, k, n) for table in (many.processing, many.due, many.weight)]
        self.time_solve(n, k, threads)

    def time_solve(self, n: int, k: int, threads: int) -> None:
        ow.solve_stacked(*self.stack, objective="max_tardiness", threads=threads)

    def peakmem_solve(self, n: int, k: int, threads: int) -> None:
        self.time_solve(n, k, threads)
