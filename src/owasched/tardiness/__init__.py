"""Maximum weighted tardiness: max w_j·T_j."""

from collections.abc import Iterator
from importlib import import_module

import numpy as np

from owasched.arrays import Floats, Ints
from owasched.instance import Instance
from owasched.kernels.tardiness.costs import order_costs
from owasched.objectives import Method, Objective
from owasched.run import Run

# Up to here Algorithm 1 takes a few milliseconds at most.
_INSTANT_COSTS = 10**7
_INSTANT_SCENARIOS = 100


def _costs(instance: Instance, order: Ints) -> Floats:
    assert instance.due is not None
    costs = np.empty(instance.n_scenarios)
    order_costs(instance.processing, instance.due, instance.weight, order, costs)
    return costs


def _scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    yield import_module("owasched.tardiness.minmax").scenario_optima(run)


def _unless_extreme(run: Run) -> str | None:
    extreme = run.rule.rank in (1, run.instance.n_scenarios)
    return None if extreme else "Algorithm 1 minimises only the largest or the smallest cost"


def _unless_hurwicz(run: Run) -> str | None:
    return "Theorem 4 covers only the Hurwicz criterion" if run.rule.alpha is None else None


def _unless_ranked_quantile(run: Run) -> str | None:
    if run.rule.rank:
        return None
    return "Theorem 5 covers only a k-th largest cost, by rank and not by unequal probabilities"


def _unless_plain_weights(run: Run) -> str | None:
    if run.rule.weights is None:
        return "Theorem 7 covers only plain OWA weights, not unequal probabilities"
    return None


def _small_extreme(run: Run) -> bool:
    k, n = run.instance.processing.shape
    return run.rule.rank in (1, k) and k * n * n <= _INSTANT_COSTS and k <= _INSTANT_SCENARIOS


OBJECTIVE = Objective(
    name="max_tardiness",
    methods={
        "auto": Method("owasched.tardiness.auto", instant=_small_extreme),
        "lawler": Method("owasched.tardiness.lawler", _unless_extreme, _small_extreme),
        "breakpoints": Method("owasched.tardiness.breakpoints", _unless_hurwicz),
        "subsets": Method("owasched.tardiness.subsets", _unless_ranked_quantile),
        "thresholds": Method("owasched.tardiness.thresholds"),
        "quantile_approx": Method("owasched.tardiness.quantile_approx", _unless_plain_weights),
        "branch_and_bound": Method("owasched.tardiness.branch_and_bound"),
        "local_search": Method("owasched.tardiness.local_search"),
    },
    costs=_costs,
    scenario_optima=_scenario_optima,
    needs_due=True,
)
