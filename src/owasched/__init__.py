"""Single-machine scheduling over scenarios under ordered weighted averages."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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
from owasched.instance import Instance
from owasched.result import Evaluation, Progress, Result
from owasched.solver import evaluate, solve

if TYPE_CHECKING:
    from owasched import generate

__version__ = "0.1.0"

# Names that load on first use, with the module that holds each. None: the name is a submodule.
_LAZY: dict[str, str | None] = {
    "generate": None,
}

__all__ = [
    "OWA",
    "Average",
    "CVaR",
    "Criterion",
    "Evaluation",
    "Hurwicz",
    "InputError",
    "Instance",
    "KthLargest",
    "Linear",
    "Max",
    "Median",
    "Min",
    "Progress",
    "Result",
    "VaR",
    "evaluate",
    "generate",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'owasched' has no attribute {name!r}")
    home = _LAZY[name]
    module = import_module(f"owasched.{home or name}")
    globals()[name] = found = getattr(module, name) if home else module
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
