"""Random scenario sets."""

from collections.abc import Sequence

import numpy as np

from owasched.instance import Instance


def standard(
    n_jobs: int,
    n_scenarios: int,
    *,
    seed: int = 0,
    uncertain: Sequence[str] = ("processing", "due", "weight"),
) -> Instance:
    """Draw an instance of the standard family.

    Nominal times are 1…100, weights 1…10 and due dates uniform on 0.1 to 0.7 of the total time.
    Each scenario multiplies each uncertain value by a lognormal(0, 0.3) factor and rounds it.
    """
    streams = np.random.default_rng(seed).spawn(4)
    rng = streams[0]
    processing = rng.integers(1, 101, n_jobs).astype(np.float64)
    weight = rng.integers(1, 11, n_jobs).astype(np.float64)
    due = np.rint(processing.sum() * rng.uniform(0.1, 0.7, n_jobs))
    nominal = {"processing": processing, "due": due, "weight": weight}
    drawn = {}
    for (name, values), stream in zip(nominal.items(), streams[1:], strict=True):
        if name in uncertain:
            factors = np.exp(0.3 * stream.standard_normal((n_scenarios, n_jobs)))
            drawn[name] = np.rint(values * factors)
        else:
            drawn[name] = np.broadcast_to(values, (n_scenarios, n_jobs))
    return Instance(drawn["processing"], drawn["due"], drawn["weight"])
