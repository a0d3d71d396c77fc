"""How often 95% intervals and gap limits hold truths that are known in closed form.

    python -m benchmarks.coverage [--seeds 1000] [--only TEXT] [--workers N]

It exits with 1 if a share lies outside its band.
"""

import argparse
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, optimize, stats

import owasched as ow

# Where costs are discrete or rare, an interval can only err on the safe side.
TWO_SIDED, AT_LEAST = (0.93, 0.97), (0.93, 1.0)
NEAR, _KNOWN_SEEDS = 0.002, 2  # for the known answers


class Case(NamedTuple):
    name: str
    holds: Callable[[int], bool]  # for a seed
    band: tuple[float, float]


class ExponentialSum:
    """A sum of independent exponentials with these means: a phase-type distribution."""

    def __init__(self, means: Sequence[float] | np.ndarray) -> None:
        self.means = np.asarray(means, float)
        self.generator = np.diag(-1 / self.means) + np.diag(1 / self.means[:-1], 1)

    def _phases(self, t: float) -> np.ndarray:
        return linalg.expm(self.generator * t)[0]

    def sf(self, t: float) -> float:
        return self._phases(t).sum()

    def excess(self, t: float) -> float:
        """E(X − t)⁺."""
        return self._phases(t) @ np.cumsum(self.means[::-1])[::-1]

    def var(self, level: float) -> float:
        return optimize.brentq(lambda t: self.sf(t) - (1 - level), 0, 50 * self.means.sum())

    def cvar(self, level: float) -> float:
        return self.var(level) + self.excess(self.var(level)) / (1 - level)


def completion(means: np.ndarray, weight: np.ndarray, order: Sequence[int]) -> ExponentialSum:
    """Σ w·C with exponential times: each time counts with the weight that waits for it."""
    jobs = list(order)
    return ExponentialSum(means[jobs] * np.cumsum(weight[jobs][::-1])[::-1])


def late_weight(means: np.ndarray, weight: np.ndarray, due: float, order: Sequence[int]) -> float:
    """The expected weight of late jobs with exponential times and one due date."""
    jobs = list(order)
    return sum(
        weight[j] * ExponentialSum(means[jobs[: at + 1]]).sf(due) for at, j in enumerate(jobs)
    )


def _lognormal_tail(mean: float, sd: float, level: float) -> tuple[float, float]:
    """VaR and CVaR."""
    sigma, z = math.sqrt(math.log1p((sd / mean) ** 2)), stats.norm.ppf(level)
    return mean * math.exp(sigma * z - sigma**2 / 2), mean * stats.norm.sf(z - sigma) / (1 - level)


def interval_cases() -> Iterator[Case]:
    def case(
        name: str,
        estimates: ow.Estimates,
        objective: str,
        criterion: str,
        truth: float,
        size: int = 2000,
        band: tuple[float, float] = TWO_SIDED,
    ) -> Case:
        def holds(seed: int) -> bool:
            order = range(estimates.n_jobs)
            found = ow.validate(estimates, order, objective, criterion, n_scenarios=size, seed=seed)
            return found.interval[0] <= truth <= found.interval[1]

        return Case(f"{criterion}, {name}, {size} scenarios", holds, band)

    total = "weighted_completion"
    pert = ow.Estimates(ow.PERT([1, 2, 4], [2, 2, 5], [9, 8, 6]), correlation=0.5)
    yield case("correlated PERT", pert, total, "average", 3 * 3 + 2 * 3 + 5)

    means, weight = np.array([3.0, 1.0, 2.0]), np.array([1.0, 2.0, 1.5])
    spread = ow.Estimates(stats.expon(scale=means), due=7, weight=weight)
    law = completion(means, weight, range(3))
    yield case("exponential", spread, total, "cvar:0.9", law.cvar(0.9))
    yield case("exponential", spread, total, "cvar:0.99", law.cvar(0.99))
    yield case("exponential", spread, total, "median", law.var(0.5), band=AT_LEAST)
    yield case("late jobs", spread, "late_jobs", "average", late_weight(means, weight, 7, range(3)))

    skewed, (var, cvar) = ow.Estimates(ow.Lognormal([10], 10)), _lognormal_tail(10, 10, 0.9)
    for size in (200, 2000):
        yield case("lognormal with cv 1", skewed, total, "average", 10, size)
    yield case("lognormal with cv 1", skewed, total, "cvar:0.9", cvar)
    yield case("lognormal with cv 1", skewed, total, "var:0.9", var, band=AT_LEAST)
    yield case("lognormal with cv 2", ow.Estimates(ow.Lognormal([10], 20)), total, "average", 10)
    far, beyond = _lognormal_tail(10, 10, 0.99)
    for size in (50, 500):  # half a scenario in the tail, and five
        yield case("lognormal with cv 1", skewed, total, "cvar:0.99", beyond, size, AT_LEAST)
    yield case("lognormal with cv 1", skewed, total, "var:0.99", far, 200, AT_LEAST)

    def late_in(share: float) -> ow.Estimates:
        return ow.Estimates(stats.expon(scale=[1.0]), due=-math.log(share))

    for share in (0.0002, 0.0015, 0.005):
        name = f"late in {share:.2%}"
        yield case(name, late_in(share), "total_tardiness", "average", share, band=AT_LEAST)
    # The chance of being late is just under the tail, so most of a sample's tail is tied.
    yield case("late in 9.8%", late_in(0.098), "late_jobs", "cvar:0.9", 0.98, band=AT_LEAST)
    yield case("late in 9.8%", late_in(0.098), "late_jobs", "var:0.9", 0, band=AT_LEAST)
    yield case("late in 99.95%", late_in(0.9995), "late_jobs", "average", 0.9995, band=AT_LEAST)

    def held_out(seed: int) -> bool:
        rng = np.random.default_rng(seed)
        scenarios = ow.Instance(rng.exponential(size=(500, 1)), probability=rng.uniform(1, 9, 500))
        low, high = ow.validate(scenarios, [0], total).interval
        return low <= 1 <= high

    yield Case("average, 500 held-out scenarios of unequal probability", held_out, TWO_SIDED)


def gap_cases() -> Iterator[Case]:
    # Nearly equal ratios and few scenarios, so that the order is often not the best.
    means, weight = np.array([3.0, 1.0, 2.0, 4.0]), np.array([3.3, 1.0, 1.8, 4.2])
    estimates = ow.Estimates(stats.expon(scale=means), due=7, weight=weight)

    def case(objective: str, criterion: str, size: int, truth: Callable[..., float]) -> Case:
        value = cache(truth)

        def holds(seed: int) -> bool:
            plan = ow.solve_sampled(
                estimates, objective, criterion, n_scenarios=size, seed=seed, threads=1
            )
            best = min(map(value, permutations(range(len(means)))))
            return value(tuple(plan.order.tolist())) - best <= plan.gap_limit

        return Case(f"gap limit, {criterion} of {objective}, {size} scenarios", holds, AT_LEAST)

    def tail(order: Sequence[int]) -> float:
        return completion(means, weight, order).cvar(0.8)

    yield case("late_jobs", "average", 24, partial(late_weight, means, weight, 7))
    yield case("weighted_completion", "cvar:0.8", 24, tail)


def known_answer(objective: str, seed: int, **options: Any) -> float:
    """How far above the optimum, relatively, `solve_sampled` ends with 12 exponential times.

    Smith's rule on the means minimises the expected Σ w·C (Rothkopf, 1966), and with one due date
    also the expected weight of late jobs (Pinedo, 1983).
    """
    means, weight = np.random.default_rng(seed).uniform(1, 10, (2, 12))
    due = means.sum() / 2
    estimates = ow.Estimates(stats.expon(scale=means), due, weight)

    def truth(order: Any) -> float:
        if objective == "late_jobs":
            return late_weight(means, weight, due, order)
        return completion(means, weight, order).means.sum()

    plan = ow.solve_sampled(estimates, objective, seed=seed, **options)
    return float(truth(plan.order) / truth(np.argsort(means / weight)) - 1)


def coverage(case: Case, seeds: int) -> float:
    return sum(map(case.holds, range(seeds))) / seeds


@cache
def _cases() -> dict[str, Case]:
    return {case.name: case for case in (*gap_cases(), *interval_cases())}  # the slowest first


def _coverage_of(name: str, seeds: int) -> float:
    return coverage(_cases()[name], seeds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--only", default="", help="run the cases whose names hold this text")
    parser.add_argument("--workers", type=int, help="processes (default: all cores)")
    args, missed = parser.parse_args(), False
    names = [name for name in _cases() if args.only in name]
    with ProcessPoolExecutor(args.workers) as pool:
        shares = pool.map(partial(_coverage_of, seeds=args.seeds), names)
        for name, share in zip(names, shares, strict=True):
            least, most = _cases()[name].band
            note = "" if least <= share <= most else "  MISSED"
            missed |= bool(note)
            print(f"{name:<62}{share:7.1%}  ({least:.0%} to {most:.0%}){note}", flush=True)
    for objective in ("weighted_completion", "late_jobs"):
        if args.only in (name := f"known answer, {objective}, worst of {_KNOWN_SEEDS} seeds"):
            excess = max(known_answer(objective, seed) for seed in range(_KNOWN_SEEDS))
            missed |= excess > NEAR
            print(f"{name:<62}{excess:7.3%}  (at most {NEAR:.1%}){'  MISSED' * (excess > NEAR)}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
