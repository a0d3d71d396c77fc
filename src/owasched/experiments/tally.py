"""The figures of the summary, kept up as rows come in."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from owasched.experiments.grid import Plan, Trial
from owasched.experiments.summary import Group
from owasched.result import TOLERANCE, relative_gap

_USED = ("status", "value", "lower_bound", "guarantee", "runtime", "error")


class Tally:
    """Adds each run to its group.

    A ratio needs the bounds of all methods on a problem. A run is held only until the last of them
    has come, which is soon, as they are neighbours in the plan.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._groups = {
            key: Group(*key)
            for b in plan.blocks
            for key in product([b.name], b.objectives, b.criteria, b.regret, b.methods)
        }
        self._waiting: dict[int, list[tuple[Group, Mapping[str, Any]]]] = {}

    def groups(self) -> list[Group]:
        return list(self._groups.values())

    def add(self, number: int, row: Mapping[str, Any]) -> None:
        """Add a run. Its figures may be numbers or the text of the results file."""
        trial = self._plan.trial(number)
        runs = self._waiting.setdefault(trial.problem, [])
        runs.append((self._group(trial), {name: row.get(name) for name in _USED}))
        if len(runs) == len(trial.block.methods):
            del self._waiting[trial.problem]
            bounds = [float(row["lower_bound"]) for _, row in runs if row["status"] != "failed"]
            for group, figures in runs:
                _add_run(group, figures, max([0.0, *bounds]))

    def add_proved(self, trial: Trial, values: Sequence[float], runtime: float) -> None:
        """Add optimal runs from the group of `trial`, whose block has no other method."""
        group, count = self._group(trial), len(values)
        group.optimal += count
        _add_solved(group, count, math.fsum(values) / count, 1.0, runtime)

    def _group(self, trial: Trial) -> Group:
        key = (trial.block.name, trial.objective, trial.criterion, trial.regret, trial.method)
        return self._groups[key]


def _add_run(group: Group, row: Mapping[str, Any], bound: float) -> None:
    if row["status"] == "failed":
        group.runs += 1
        group.failed += 1
        group.error = group.error or row["error"]
        return
    value = float(row["value"])
    optimal = relative_gap(value, bound) <= TOLERANCE
    ratio = 1.0 if optimal else value / bound if bound else math.inf
    group.optimal += optimal
    _add_solved(group, 1, value, ratio, float(row["runtime"]))
    if row["guarantee"] and not group.guarantee <= float(row["guarantee"]):  # it starts as NaN
        group.guarantee = float(row["guarantee"])


def _add_solved(group: Group, count: int, value: float, ratio: float, runtime: float) -> None:
    """Add `count` runs with this ratio, and with this mean value and runtime."""
    earlier = group.runs - group.failed

    def mean(before: float, new: float) -> float:
        return (before * earlier + new * count) / (earlier + count) if earlier else new

    group.runs += count
    group.mean_value = mean(group.mean_value, value)
    group.mean_ratio = mean(group.mean_ratio, ratio)
    group.mean_runtime = mean(group.mean_runtime, runtime)
    group.worst_ratio = max(group.worst_ratio, ratio) if earlier else ratio
