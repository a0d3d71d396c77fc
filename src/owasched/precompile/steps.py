"""Quick calls that together reach every kernel."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from owasched.batch.scoring import evaluate_many
from owasched.engines import ties
from owasched.engines.table import OBJECTIVES
from owasched.instance import Instance
from owasched.solver import evaluate

# Each has a module `warmup`, whose `STEPS` reach all of the package's kernels.
_PACKAGES = (
    "engines.max_tardiness",
    "engines.weighted_completion",
    "sampling",
    "engines.general.time_indexed",
    "engines.general.changeovers",
    "engines.general",
)


def scoring() -> None:
    instance, orders = Instance([[1, 2], [2, 1]], [1, 1]), np.arange(2)[None]
    for objective in OBJECTIVES:
        evaluate_many(instance, orders, objective, "average")
    evaluate(Instance(np.arange(40)[:, None]), [0], "weighted_completion", "linear")


def all_steps() -> list[Callable[[], None]]:
    modules = [import_module(f"owasched.{package}.warmup") for package in _PACKAGES]
    return [scoring, *ties.WARMUP_STEPS, *(step for module in modules for step in module.STEPS)]
