"""Random scenario sets."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.generate.orders import draw_arcs
from owasched.generate.parameters import QUANTITIES, checked
from owasched.instance import Instance
from owasched.model.arrays import Floats

# Each part of an instance has its own stream, so that a change to one leaves the others alone.
_STREAMS = ("nominal", *QUANTITIES, "precedence", "probability", "release")


def standard(
    n_jobs: int,
    n_scenarios: int,
    *,
    seed: int = 0,
    uncertain: str | Sequence[str] = QUANTITIES,
    tardiness_factor: float = 0.6,
    due_range: float = 0.6,
    spread: float = 0.3,
    correlation: float = 0.0,
    probability: str = "equal",
    precedence: str | None = None,
    release_range: float = 0.0,
) -> Instance:
    """Draw an instance of the standard family.

    Nominal times are 1…100 and weights 1…10. Scenarios are drawn as `around` draws them.

    Parameters
    ----------
    tardiness_factor, due_range
        Nominal due dates are uniform on 1 − tardiness_factor ± due_range / 2 of the total time:
        by default on 0.1 to 0.7.
    precedence
        A shape that `generate.precedence` takes, such as ``"chains:4"``.
    release_range
        Release dates are certain, and uniform on this share of the total time. 0 gives none.
    """
    n, seed = checked("n_jobs", n_jobs), checked("seed", seed)
    middle = 1 - checked("tardiness_factor", tardiness_factor)
    reach = checked("due_range", due_range) / 2
    shape = checked("precedence", precedence)

    rng = _stream(seed, "nominal")
    processing = rng.integers(1, 101, n).astype(np.float64)
    weight = rng.integers(1, 11, n).astype(np.float64)
    shares = rng.uniform(round(middle - reach, 12), round(middle + reach, 12), n)
    nominal = {
        "processing": processing,
        "due": np.rint(processing.sum() * shares),
        "weight": weight,
    }
    drawn = _scenarios(
        nominal, n_scenarios, seed, uncertain, spread, correlation, probability, True
    )
    if shape != "none":
        drawn["precedence"] = draw_arcs(shape, n, _stream(seed, "precedence"))
    if latest := checked("release_range", release_range) * processing.sum():
        drawn["release"] = np.rint(_stream(seed, "release").uniform(0, latest, n))
    return Instance(**drawn)


def around(
    nominal: Instance,
    n_scenarios: int,
    *,
    seed: int = 0,
    uncertain: str | Sequence[str] = QUANTITIES,
    spread: float = 0.3,
    correlation: float = 0.0,
    probability: str = "equal",
    rounded: bool = True,
) -> Instance:
    """Draw scenarios around an instance, and keep its job names, precedence and release dates.

    Each scenario multiplies each uncertain value by a lognormal(0, `spread`) factor.

    Parameters
    ----------
    nominal
        If it has several scenarios, their expected values are the nominal ones.
    uncertain
        Some of ``"processing"``, ``"due"`` and ``"weight"``.
    correlation
        Between the factors' logarithms for two jobs, in one parameter and scenario.
    probability
        ``"equal"``, or ``"random"`` for a uniform draw from all distributions.
    rounded
        Round a parameter's drawn values if all its nominal values are whole.
    """
    if not isinstance(nominal, Instance):
        raise InputError(f"nominal must be an Instance, not {type(nominal).__name__}")
    tables = {name: getattr(nominal, name) for name in QUANTITIES}
    centre = {
        name: _expected(table, nominal.probability)
        for name, table in tables.items()
        if table is not None
    }
    seed, rounded = checked("seed", seed), checked("rounded", rounded)
    drawn = _scenarios(
        centre, n_scenarios, seed, uncertain, spread, correlation, probability, rounded
    )
    if nominal.release is not None:
        drawn["release"] = _expected(nominal.release, nominal.probability)
    return nominal.replace(**drawn, scenario_names=None)


def _stream(seed: int, part: str) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAMS.index(part),)))


def _expected(table: Floats, probability: Floats) -> Floats:
    """The mean of each column, and its very value where that is certain."""
    mean = (probability[:, None] * table).sum(axis=0)
    return np.where((table == table[0]).all(axis=0), table[0], mean)


def _scenarios(
    nominal: Mapping[str, Floats],
    n_scenarios: int,
    seed: int,
    uncertain: str | Sequence[str],
    spread: float,
    correlation: float,
    probability: str,
    rounded: bool,
) -> dict[str, Any]:
    """Return the arguments of an instance with scenarios around the nominal vectors."""
    k, varied = checked("n_scenarios", n_scenarios), checked("uncertain", uncertain).split(",")
    spread, correlation = checked("spread", spread), checked("correlation", correlation)
    drawn: dict[str, Any] = {"probability": None}
    if checked("probability", probability) == "random":
        drawn["probability"] = _stream(seed, "probability").dirichlet(np.ones(k))
    for name, values in nominal.items():
        if name not in varied:
            drawn[name] = np.broadcast_to(values, (k, len(values)))
            continue
        rng = _stream(seed, name)
        drawn[name] = table = rng.standard_normal((k, len(values)))
        if correlation:
            table *= math.sqrt(1 - correlation)
            table += math.sqrt(correlation) * rng.standard_normal((k, 1))
        table *= spread
        np.exp(table, out=table)
        table *= values
        if rounded and (values == np.rint(values)).all():
            np.rint(table, out=table)
    return drawn
