"""Quick calls that together reach every kernel."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

import numpy as np

from owasched.batch.scoring import evaluate_many
from owasched.engines.table import OBJECTIVES
from owasched.instance import Instance
from owasched.solver import evaluate

# Each has a module `warmup`, whose `steps()` reach all of the package's kernels.
_PACKAGES = (
    "engines.max_tardiness",
    "engines.weighted_completion",
    "sampling",
    "engines.general.time_indexed",
    "engines.general",
)


def all_steps() -> list[Callable[[], object]]:
    instance, orders = Instance([[1, 2], [2, 1]], [1, 1]), np.arange(2)[None]
    steps: list[Callable[[], object]] = [
        partial(evaluate_many, instance, orders, name, "average") for name in OBJECTIVES
    ]
    many = Instance(np.arange(40)[:, None])
    steps.append(partial(evaluate, many, [0], "weighted_completion", "linear"))
    for package in _PACKAGES:
        steps += import_module(f"owasched.{package}.warmup").steps()
    return steps
