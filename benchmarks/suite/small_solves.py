"""Small instances: one call, a list, an experiment and a stack."""

from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

import owasched as ow

from .base import _Peak, _Solve, _Timed, case, require


def _stacked(count: int, n: int, objective: str, criterion: str) -> Callable[[], object]:
    require(objective)
    instances = [ow.generate.standard(n, 5, seed=seed) for seed in range(min(count, 200))]
    tables = [(each.processing, each.due, each.weight) for each in instances]
    stack = [np.resize(table, (count, 5, n)) for table in zip(*tables, strict=True)]
    return partial(ow.solve_stacked, *stack, objective=objective, criterion=criterion, threads=2)


class OneCall(_Solve):
    case = case("max_tardiness", n=20, K=5)
    param_names, params = ("criterion",), (["max", "average"],)


class Many(_Timed):
    param_names, params = ("threads",), ([1, 2],)

    def prepare(self, threads: int) -> Callable[[], object]:
        instances = [ow.generate.standard(20, 5, seed=seed) for seed in range(200)]
        return partial(ow.solve_many, instances, "max_tardiness", "average", threads=threads)


class Experiment(_Timed):
    param_names, params = ("threads",), ([1, 2],)

    def prepare(self, threads: int) -> Callable[[], object]:
        table = {"generator": "standard", "n_jobs": 20, "n_scenarios": 5, "seeds": 200}
        plan = {"objectives": "max_tardiness", "criteria": "average", "instances": [table]}

        def run() -> object:
            with TemporaryDirectory() as folder:
                return ow.run_experiment(
                    plan, f"{folder}/rows.csv", threads=threads, progress=False
                )

        return run


class StackedMinMax(_Peak):
    def prepare(self) -> Callable[[], object]:
        return _stacked(50_000, 20, "max_tardiness", "max")


class Stacked(_Timed):
    param_names = ("objective", "criterion")
    params = (
        ["max_tardiness", "weighted_completion", "total_tardiness", "late_jobs"],
        ["average", "median"],
    )

    def prepare(self, objective: str, criterion: str) -> Callable[[], object]:
        n = 20 if objective in ("max_tardiness", "weighted_completion") else 12
        return _stacked(100, n, objective, criterion)
