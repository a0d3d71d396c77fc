"""Many seeds at once draw exactly what each draws alone."""

import numpy as np
import pytest

from owasched.generate import standard
from owasched.generate.catalog import GENERATORS, defaults, draw_tables
from owasched.generate.streams import Streams

SEEDS = [*range(12), 2**31, 2**32 - 1]
NOMINAL = standard(7, 3, release_range=0.5, probability="random", precedence="in_tree")


@pytest.mark.parametrize("seeds", [SEEDS, [*SEEDS, 2**32, 2**70], SEEDS[:2]])
@pytest.mark.parametrize(
    ("generator", "nominal", "changes"),
    [
        ("standard", None, {"n_jobs": 20}),
        ("standard", None, {"n_jobs": 7, "correlation": 0.4, "release_range": 0.3}),
        ("standard", None, {"n_jobs": 1, "uncertain": "due", "due_range": 2.0}),
        ("around", NOMINAL, {"correlation": 0.4}),
        ("around", standard(4, 1).replace(due=None), {"uncertain": "weight", "rounded": False}),
    ],
)
def test_the_tables_are_those_of_each_seed(generator, nominal, changes, seeds):
    parameters = defaults(generator) | {"n_scenarios": 5} | changes
    del parameters["seed"]
    tables = draw_tables(generator, nominal, parameters, seeds)
    for at, seed in enumerate(seeds):
        alone = GENERATORS[generator](*filter(None, [nominal]), seed=seed, **parameters)
        for name in ("processing", "due", "weight", "release"):
            assert np.array_equal(
                tables[name][at] if name in tables else None, getattr(alone, name)
            )


@pytest.mark.parametrize("most", [(100, 10), (10**8, 3), (3, 3 * 10**9)])
def test_numbers_that_numpy_draws_again_are_drawn_again(most):
    together = Streams(range(60)).uniform("nominal", 5, most, -1.0, 2.5)
    for seed in range(60):
        alone = Streams([seed]).uniform("nominal", 5, most, -1.0, 2.5)
        assert np.array_equal(together[:, seed], alone[:, 0])
