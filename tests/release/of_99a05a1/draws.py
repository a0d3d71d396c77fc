"""Seeded samples of every distribution, and the generators' new options."""

from functools import partial

import owasched as ow
from owasched import examples, generate

LOW, MODE, HIGH = [2, 1, 3], [3, 2, 4], [7, 2.5, 8]
DISTRIBUTIONS = {
    "PERT": ow.PERT(LOW, MODE, HIGH),
    "Triangular": ow.Triangular(LOW, MODE, HIGH),
    "Uniform": ow.Uniform(LOW, 9),
    "Lognormal": ow.Lognormal(MODE, [1, 0, 2.5]),
    "Observed": ow.Observed([[3, 4, 9], [2], [1.5, 6]]),
}
ALL_UNCERTAIN = ow.Estimates(
    processing=DISTRIBUTIONS["PERT"],
    due=ow.Uniform([5, 8, 11], [7, 9, 15]),
    weight=DISTRIBUTIONS["Observed"],
    precedence=[("weld", "paint")],
    job_names=["cut", "weld", "paint"],
    release=ow.Triangular(0, [0, 1, 2], 3),
    correlation=0.25,
)


def _from_scipy():
    from scipy import stats

    return ow.Estimates(stats.gamma([2, 3, 4], scale=1.5)).sample(5, seed=2)


_released = partial(generate.standard, 6, 3, seed=4, release_range=0.5)

DRAWS = {
    "standard, release dates": _released,
    "around, release dates": lambda: generate.around(_released(), 2, seed=1),
    "boatyard": examples.boatyard,
    "boatyard, sampled": lambda: examples.boatyard(correlation=0.3).sample(2),
    "a frozen distribution of SciPy's": _from_scipy,
    "all uncertain": partial(ALL_UNCERTAIN.sample, 4, seed=2**40),
    "Sobol' points": lambda: ow.Estimates(DISTRIBUTIONS["Uniform"]).sample(32, seed=3),
}
for name, times in DISTRIBUTIONS.items():
    for correlation in 0, 0.5:
        estimates = ow.Estimates(times, due=[6, 9, 12], correlation=correlation)
        DRAWS[f"{name}, correlation {correlation}"] = partial(estimates.sample, 5, seed=1)
