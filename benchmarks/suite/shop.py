"""The shop family: three-point estimates of the times, with certain due dates and weights."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import owasched as ow

from .base import _Timed


def shop_estimates(
    n: int, seed: int, tardiness_factor: float, correlation: float = 0.0, release_range: float = 0.0
) -> Any:
    """Likely times are 2 to 40, with a low of 0.6 to 0.9 times that and a high of 1.3 to 2.8."""
    if not hasattr(ow, "Estimates"):
        raise NotImplementedError("estimates")
    rng = np.random.default_rng(seed)
    mode = rng.integers(2, 41, n)
    low, high = mode * rng.uniform(0.6, 0.9, n), mode * rng.uniform(1.3, 2.8, n)
    total = ((low + 4 * mode + high) / 6).sum()
    weight = rng.integers(1, 11, n)
    due = total * rng.uniform(0.7 - tardiness_factor, 1.3 - tardiness_factor, n)
    release = rng.uniform(0, release_range * total, n) if release_range else None
    times = ow.PERT(low, mode, high)
    return ow.Estimates(times, due, weight, release=release, correlation=correlation)


class _Shop(_Timed):
    """A release that cannot close the gap takes the whole time limit."""

    param_names = ("criterion",)
    params = (["average", "cvar:0.9"],)
    n, gap, release_range = 20, 0.0, 0.0

    def prepare(self, criterion: str) -> Callable[[], object]:
        estimates = shop_estimates(self.n, 0, 0.6, release_range=self.release_range)
        request = estimates.sample(10_000), "total_tardiness", criterion
        return partial(ow.solve, *request, gap=self.gap, time_limit=3, threads=2)


class Proof(_Shop):
    pass


class Gap(_Shop):
    n, gap = 50, 0.03


class ReleasesGap(_Shop):
    gap, release_range = 0.03, 0.4
