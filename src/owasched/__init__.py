"""Single-machine scheduling over scenarios under ordered weighted averages."""

from typing import TYPE_CHECKING, Any

import owasched.host.startup  # noqa: F401 (first, so that it guards the other imports)
from owasched.criteria import (
    OWA,
    Average,
    Criterion,
    CVaR,
    Hurwicz,
    KthLargest,
    Linear,
    Max,
    Median,
    Min,
    VaR,
)
from owasched.errors import InputError
from owasched.host.imports import load as _load
from owasched.host.version import __version__ as __version__
from owasched.instance import Instance
from owasched.result import Evaluation, HurwiczInterval, Progress, Result, Step
from owasched.solver import evaluate, solve

if TYPE_CHECKING:
    from owasched import generate
    from owasched.batch import (
        BatchError,
        StackedEvaluation,
        StackedResult,
        evaluate_many,
        solve_many,
        solve_stacked,
    )
    from owasched.comparison import Comparison, compare
    from owasched.engines.max_tardiness.questions.intervals import hurwicz_intervals
    from owasched.engines.max_tardiness.questions.staircase import staircase
    from owasched.engines.max_tardiness.questions.within import schedule_within
    from owasched.engines.weighted_completion.paper.inversion import invert
    from owasched.examples import example
    from owasched.experiments import run_experiment
    from owasched.io import InputWarning, from_frame, read, write
    from owasched.io.estimates import read_estimates
    from owasched.precompile import warmup
    from owasched.sampling.distributions import (
        PERT,
        Lognormal,
        Observed,
        Percentiles,
        Triangular,
        Uniform,
    )
    from owasched.sampling.estimates import Estimates
    from owasched.sampling.results import SampledResult, Validation
    from owasched.sampling.solving import solve_sampled
    from owasched.sampling.validation import validate
    from owasched.timetable import Schedule, schedule

# Names that load on first use, with the module that holds each. None: the name is a submodule.
_LAZY: dict[str, str | None] = {
    "generate": None,
    "plot": None,
    "InputWarning": "io",
    "read": "io",
    "write": "io",
    "from_frame": "io",
    "read_estimates": "io.estimates",
    "example": "examples",
    "warmup": "precompile",
    "solve_many": "batch",
    "solve_stacked": "batch",
    "evaluate_many": "batch",
    "BatchError": "batch",
    "StackedResult": "batch",
    "StackedEvaluation": "batch",
    "run_experiment": "experiments",
    "Estimates": "sampling.estimates",
    "PERT": "sampling.distributions",
    "Triangular": "sampling.distributions",
    "Uniform": "sampling.distributions",
    "Lognormal": "sampling.distributions",
    "Percentiles": "sampling.distributions",
    "Observed": "sampling.distributions",
    "validate": "sampling.validation",
    "solve_sampled": "sampling.solving",
    "Validation": "sampling.results",
    "SampledResult": "sampling.results",
    "schedule": "timetable",
    "Schedule": "timetable",
    "compare": "comparison",
    "Comparison": "comparison",
    "invert": "engines.weighted_completion.paper.inversion",
    "staircase": "engines.max_tardiness.questions.staircase",
    "hurwicz_intervals": "engines.max_tardiness.questions.intervals",
    "schedule_within": "engines.max_tardiness.questions.within",
}

__all__ = [
    "OWA",
    "PERT",
    "Average",
    "BatchError",
    "CVaR",
    "Comparison",
    "Criterion",
    "Estimates",
    "Evaluation",
    "Hurwicz",
    "HurwiczInterval",
    "InputError",
    "InputWarning",
    "Instance",
    "KthLargest",
    "Linear",
    "Lognormal",
    "Max",
    "Median",
    "Min",
    "Observed",
    "Percentiles",
    "Progress",
    "Result",
    "SampledResult",
    "Schedule",
    "StackedEvaluation",
    "StackedResult",
    "Step",
    "Triangular",
    "Uniform",
    "VaR",
    "Validation",
    "compare",
    "evaluate",
    "evaluate_many",
    "example",
    "from_frame",
    "generate",
    "hurwicz_intervals",
    "invert",
    "read",
    "read_estimates",
    "run_experiment",
    "schedule",
    "schedule_within",
    "solve",
    "solve_many",
    "solve_sampled",
    "solve_stacked",
    "staircase",
    "validate",
    "warmup",
    "write",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'owasched' has no attribute {name!r}")
    home = _LAZY[name]
    module = _load(f"owasched.{home or name}")
    globals()[name] = found = getattr(module, name) if home else module
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
