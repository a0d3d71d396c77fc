"""The table of methods. Each `_unless_…` says why its method does not apply, or returns None."""

from collections.abc import Iterator

from owasched.engines.max_tardiness.layouts import OBJECTIVE
from owasched.engines.max_tardiness.scenario_optima import scenario_optima
from owasched.host.imports import load
from owasched.model.arrays import Floats
from owasched.runtime.engine import Engine, Method
from owasched.runtime.run import Run

_PAPER = f"{__package__}.paper"


def _scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    yield scenario_optima(run)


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


def _ahead(run: Run) -> list[str]:
    return load(f"{__package__}.warmup").ahead(run)


ENGINE = Engine(
    OBJECTIVE,
    methods={
        "auto": Method(f"{__package__}.auto", ahead=_ahead),
        "lawler": Method(f"{_PAPER}.algorithm1_lawler", _unless_extreme),
        "breakpoints": Method(f"{_PAPER}.theorem4_breakpoints", _unless_hurwicz),
        "subsets": Method(f"{_PAPER}.theorem5_subsets", _unless_ranked_quantile),
        "thresholds": Method(f"{_PAPER}.theorem6_thresholds"),
        "quantile_approx": Method(f"{_PAPER}.theorem7_quantile_approx", _unless_plain_weights),
        "branch_and_bound": Method(f"{__package__}.branch_and_bound"),
        "local_search": Method(f"{__package__}.local_search"),
    },
    scenario_optima=_scenario_optima,
)
