"""Drawing scenarios from three-point estimates, and scoring an order on them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import owasched as ow

from .base import _Peak, _Timed


def estimates(n: int, seed: int = 0) -> Any:
    if not hasattr(ow, "Estimates"):
        raise NotImplementedError("estimates")
    nominal = ow.generate.standard(n, 1, seed=seed, spread=0)
    mode = nominal.processing[0]
    return ow.Estimates(ow.PERT(0.7 * mode, mode, 2 * mode), nominal.due[0], nominal.weight[0])


class Sample(_Timed):
    def prepare(self) -> Callable[[], object]:
        return partial(estimates(30).sample, 10_000, seed=0)


class Validate(_Peak):
    def prepare(self) -> Callable[[], object]:
        request = estimates(100), range(100), "total_tardiness", "cvar:0.9"
        return partial(ow.validate, *request, n_scenarios=100_000)


class ValidateList(_Timed):
    """A distribution of its own for each job, of three kinds."""

    def prepare(self) -> Callable[[], object]:
        if not hasattr(ow, "Percentiles"):
            raise NotImplementedError("lists of distributions")
        from scipy import stats

        times = []
        for mean in range(5, 25):
            percentiles = ow.Percentiles({0.1: mean - 2, 0.5: mean, 0.9: 2 * mean})
            times += [percentiles, stats.gamma(mean), ow.PERT(mean - 2, mean, 2 * mean)]
        return partial(ow.validate, ow.Estimates(times), range(60), "weighted_completion")


class SolveSampled(_Timed):
    def prepare(self) -> Callable[[], object]:
        request = estimates(12), "weighted_completion", "cvar:0.9"
        return partial(ow.solve_sampled, *request, n_scenarios=1000, threads=1)
