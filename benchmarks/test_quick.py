"""A few seconds of timings: run `pytest benchmarks`."""

from typing import Any

import pytest

import owasched as ow

CASES = [
    ("max_tardiness", "max", "auto", 20, 5),
    ("max_tardiness", "max", "auto", 20_000, 16),
    ("max_tardiness", "max", "lawler", 2000, 16),
    ("max_tardiness", "hurwicz:0.5", "auto", 200, 10),
    ("max_tardiness", "hurwicz:0.5", "breakpoints", 60, 5),
    ("max_tardiness", "kth:3", "subsets", 100, 10),
    ("max_tardiness", "average", "thresholds", 30, 3),
    ("max_tardiness", "average", "branch_and_bound", 40, 10),
    ("weighted_completion", "linear", "aggregate", 10_000, 10),
    ("weighted_completion", "linear", "lp_rounding", 40, 10),
    ("weighted_completion", "linear", "mip", 15, 5),
    ("weighted_completion", "linear", "auto", 40, 10),
    ("weighted_completion", "cvar:0.9", "auto", 30, 3000),
    ("total_tardiness", "average", "auto", 16, 10),
    ("late_jobs", "max", "auto", 16, 10),
]


@pytest.mark.benchmark(max_time=0.2, min_rounds=3)
@pytest.mark.parametrize(("objective", "criterion", "method", "n", "k"), CASES)
def test_solve(benchmark: Any, objective: str, criterion: str, method: str, n: int, k: int) -> None:
    uncertain = "processing,due,weight" if objective == "max_tardiness" else "processing"
    instance = ow.generate.standard(n, k, uncertain=uncertain)
    ow.solve(instance, objective, criterion, method=method)  # compiles or loads the kernels
    result = benchmark(ow.solve, instance, objective, criterion, method=method)
    score = ow.evaluate(instance, result.order, objective, criterion)
    assert result.value == pytest.approx(score.value)
