"""The table of methods, and when each applies. A method's module loads on first use."""

from collections.abc import Iterator

from owasched.engines.weighted_completion.limits import model_objection
from owasched.engines.weighted_completion.objective import OBJECTIVE
from owasched.engines.weighted_completion.tables import is_certain
from owasched.model.arrays import Floats
from owasched.runtime.engine import Engine, Method
from owasched.runtime.run import Run

_PAPER = f"{__package__}.paper"


def _scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    from owasched.engines.weighted_completion import optima

    return optima.scenario_optima(run)


def _ahead(run: Run) -> list[str]:
    from owasched.engines.weighted_completion import warmup

    return warmup.ahead(run)


def _unless_plain(run: Run, theorem: str) -> str | None:
    if run.regret:
        return f"{theorem} costs, not regrets"
    if run.rule.weights is None:
        return f"{theorem} only plain OWA weights, not unequal probabilities"
    return None


def _unless_theorem_11(run: Run) -> str | None:
    other = None if run.rule.convex else "Theorem 11 covers only nonincreasing OWA weights"
    return _unless_plain(run, "Theorem 11 covers") or other


def _unless_theorem_12_or_13(run: Run) -> str | None:
    cover = "Theorems 12 and 13 cover"
    if objection := _unless_plain(run, cover):
        return objection
    if not run.rule.convex and run.rule.alpha is None:
        return f"{cover} only nonincreasing OWA weights and the Hurwicz criterion"
    if not (is_certain(run.instance.processing) or is_certain(run.instance.weight)):
        return f"{cover} only certain times or certain weights, and here both are uncertain"
    return None


ENGINE = Engine(
    OBJECTIVE,
    methods={
        "auto": Method(f"{__package__}.auto", ahead=_ahead),
        "aggregate": Method(f"{_PAPER}.theorem11_aggregate", _unless_theorem_11),
        "lp_rounding": Method(f"{_PAPER}.theorems12_13_lp_rounding", _unless_theorem_12_or_13),
        "mip": Method(f"{_PAPER}.model13_mip", model_objection),
        "local_search": Method(f"{__package__}.local_search"),
    },
    scenario_optima=_scenario_optima,
)
