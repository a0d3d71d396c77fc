"""Random scenario sets."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.generate.orders import draw_arcs
from owasched.generate.parameters import QUANTITIES, checked
from owasched.generate.streams import Streams
from owasched.instance import Instance
from owasched.model.arrays import Floats

_MOST_NOMINAL = 100, 10  # time and weight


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
    families: int | None = None,
    setup_range: float = 0.0,
) -> Instance:
    """Draw an instance of the standard family.

    Nominal times are 1…100 and weights 1…10. Scenarios are drawn as `around` draws them.

    Parameters
    ----------
    n_jobs, n_scenarios
        The size of the instance.
    seed, uncertain, spread, correlation, probability
        As for `around`.
    tardiness_factor, due_range
        Nominal due dates are uniform on 1 − tardiness_factor ± due_range / 2 of the total time:
        by default on 0.1 to 0.7.
    precedence
        A shape that `generate.precedence` takes, such as ``"chains:4"``.
    release_range
        Release dates are certain, and uniform on this share of the total time. 0 gives none.
    families
        Deal the jobs at random into this many families of nearly equal size, named F1 and so on.
        By default each job is a family of its own.
    setup_range
        The setups between families, and before the first job, are whole numbers. They are uniform
        up to this multiple of the mean nominal time. 0 gives none.

    Returns
    -------
    Instance
        The same for the same arguments.

    Examples
    --------
    >>> import owasched as ow
    >>> ow.generate.standard(20, 5, seed=1, families=4, setup_range=0.5)
    <Instance: 20 jobs, 5 scenarios, 0 arcs, setups>
    """
    n, streams = checked("n_jobs", n_jobs), Streams([checked("seed", seed)])
    shape = checked("precedence", precedence)
    dates = tardiness_factor, due_range, release_range
    tables = standard_tables(streams, n, n_scenarios, uncertain, spread, correlation, *dates)
    drawn = _only_instance(tables, streams, probability)
    if shape != "none":
        drawn["precedence"] = draw_arcs(shape, n, streams.one("precedence"))
    return Instance(**drawn, **_draw_setups(streams, n, families, setup_range))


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
    """Draw scenarios around an instance, and keep its names, precedence, release dates and setups.

    Each scenario multiplies each uncertain value by a lognormal(0, `spread`) factor.

    Parameters
    ----------
    nominal
        If it has several scenarios, their expected values are the nominal ones.
    n_scenarios
        How many to draw.
    seed
        Each quantity has a random stream of its own, so changing one leaves the others alone.
    uncertain
        Some of ``"processing"``, ``"due"`` and ``"weight"``, as a list or joined by commas.
    spread
        The standard deviation of a factor's logarithm.
    correlation
        Between the factors' logarithms for two jobs, in one parameter and scenario.
    probability
        ``"equal"``, or ``"random"`` for a uniform draw from all distributions.
    rounded
        Round a parameter's drawn values if all its nominal values are whole.

    Returns
    -------
    Instance
        With `n_scenarios` scenarios, and the same for the same arguments.

    Examples
    --------
    >>> import owasched as ow
    >>> week = ow.Instance([40, 25, 60], due=[50, 90, 120])
    >>> drawn = ow.generate.around(week, 100, uncertain="processing")
    >>> drawn.processing.shape, drawn.due[99].tolist()
    ((100, 3), [50.0, 90.0, 120.0])
    """
    if not isinstance(nominal, Instance):
        raise InputError(f"nominal must be an Instance, not {type(nominal).__name__}")
    streams = Streams([checked("seed", seed)])
    tables = tables_around(streams, nominal, n_scenarios, uncertain, spread, correlation, rounded)
    return nominal.replace(**_only_instance(tables, streams, probability), scenario_names=None)


def standard_tables(
    streams: Streams,
    n_jobs: int,
    n_scenarios: int,
    uncertain: str | Sequence[str],
    spread: float,
    correlation: float,
    tardiness_factor: float,
    due_range: float,
    release_range: float,
) -> dict[str, Floats]:
    """The tables that `standard` draws for each of B seeds, as B×K×n arrays."""
    middle = 1 - checked("tardiness_factor", tardiness_factor)
    reach = checked("due_range", due_range) / 2
    low, high = round(middle - reach, 12), round(middle + reach, 12)
    processing, weight, shares = streams.uniform("nominal", n_jobs, _MOST_NOMINAL, low, high)
    total = processing.sum(axis=1, keepdims=True)
    nominal = {"processing": processing, "due": np.rint(total * shares), "weight": weight}
    tables = _scenarios(nominal, streams, n_scenarios, uncertain, spread, correlation, True)
    if share := checked("release_range", release_range):
        latest = zip(streams.each("release"), share * total[:, 0], strict=True)
        release = np.rint([rng.uniform(0, last, n_jobs) for rng, last in latest])
        tables["release"] = np.broadcast_to(release[:, None], tables["due"].shape)
    return tables


def tables_around(
    streams: Streams,
    nominal: Instance,
    n_scenarios: int,
    uncertain: str | Sequence[str],
    spread: float,
    correlation: float,
    rounded: bool,
) -> dict[str, Floats]:
    """The tables that `around` draws for each of B seeds, as B×K×n arrays."""
    centre = {
        name: _expected(table, nominal.probability)[None]
        for name in (*QUANTITIES, "release")
        if (table := getattr(nominal, name)) is not None
    }
    rounded = checked("rounded", rounded)
    return _scenarios(centre, streams, n_scenarios, uncertain, spread, correlation, rounded)


def _draw_setups(
    streams: Streams, n_jobs: int, families: int | None, setup_range: float
) -> dict[str, Any]:
    """Return those arguments of an instance that give its families and setups."""
    drawn: dict[str, Any] = {}
    count = min(checked("families", families) or n_jobs, n_jobs)
    if families is not None:
        dealt = streams.one("family").permutation(n_jobs) % count
        numbers = {family: at for at, family in enumerate(dict.fromkeys(dealt.tolist()), 1)}
        drawn["family"] = [f"F{numbers[family]}" for family in dealt.tolist()]
    if share := checked("setup_range", setup_range):
        mean_time = streams.uniform("nominal", n_jobs, _MOST_NOMINAL, 0, 1)[0].mean()
        times = streams.one("setup").integers(0, int(share * mean_time) + 1, (count + 1, count))
        np.fill_diagonal(times, 0)
        drawn |= {"setup": times[:count], "first_setup": times[count]}
    return drawn


def _only_instance(
    tables: Mapping[str, Floats], streams: Streams, probability: str
) -> dict[str, Any]:
    """Return the arguments of the instance, where there is one seed."""
    drawn: dict[str, Any] = {name: table[0] for name, table in tables.items()}
    drawn["probability"] = None
    if checked("probability", probability) == "random":
        ones = np.ones(len(drawn["processing"]))
        drawn["probability"] = streams.one("probability").dirichlet(ones)
    return drawn


def _expected(table: Floats, probability: Floats) -> Floats:
    """The mean of each column, and its very value where that is certain."""
    mean = (probability[:, None] * table).sum(axis=0)
    return np.where((table == table[0]).all(axis=0), table[0], mean)


def _scenarios(
    nominal: Mapping[str, Floats],
    streams: Streams,
    n_scenarios: int,
    uncertain: str | Sequence[str],
    spread: float,
    correlation: float,
    rounded: bool,
) -> dict[str, Floats]:
    """Draw B×K×n tables around nominal ones, which have one row or a row for each seed."""
    k, varied = checked("n_scenarios", n_scenarios), checked("uncertain", uncertain).split(",")
    spread, correlation = checked("spread", spread), checked("correlation", correlation)
    drawn, count = {}, len(streams)
    common = np.empty((count, k, 1))
    for name, values in nominal.items():
        shape = (count, k, values.shape[1])
        if name not in varied:
            drawn[name] = np.broadcast_to(values[:, None], shape)
            continue
        drawn[name] = table = np.empty(shape)
        for at, rng in enumerate(streams.each(name)):
            rng.standard_normal(out=table[at])
            if correlation:
                rng.standard_normal(out=common[at])
        if correlation:
            table *= math.sqrt(1 - correlation)
            table += math.sqrt(correlation) * common
        table *= spread
        np.exp(table, out=table)
        table *= values[:, None]
        if rounded and (values == np.rint(values)).all():
            np.rint(table, out=table)
    return drawn
