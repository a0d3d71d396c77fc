"""Slow, obvious definitions, which share no code with the package."""

from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
import pytest


def orders(instance):
    """Every feasible order."""
    arcs = instance.precedence.tolist()
    return [
        order
        for order in permutations(range(instance.n_jobs))
        if all(order.index(a) < order.index(b) for a, b in arcs)
    ]


def setup_times(instance, order):
    """The setup before each job, by position."""
    labels = list(instance.family or range(instance.n_jobs))
    families = list(dict.fromkeys(labels))
    count = len(families)
    first = np.broadcast_to(0.0 if instance.first_setup is None else instance.first_setup, count)
    table = 0.0 if instance.setup is None else instance.setup
    if np.ndim(table) == 0:
        table = table * (1 - np.eye(count))
    own = [families.index(labels[job]) for job in order]
    return [first[own[0]], *(table[a, b] for a, b in pairwise(own))]


def finish_times(instance, order):
    """The K×n times at which the jobs end, by position."""
    plain = instance.setup is None and instance.first_setup is None
    if plain and instance.release is None:
        return np.cumsum(instance.processing[:, list(order)], axis=1)
    setups = [0.0] * len(order) if plain else setup_times(instance, order)
    ends = [np.zeros(instance.n_scenarios)]
    for job, setup in zip(order, setups, strict=True):
        release = 0.0 if instance.release is None else instance.release[:, job]
        ends.append(np.maximum(ends[-1] + setup, release) + instance.processing[:, job])
    return np.transpose(ends[1:])


def costs(instance, order, objective):
    """The K costs of an order."""
    order = list(order)
    finish, weight = finish_times(instance, order), instance.weight[:, order]
    if objective == "weighted_completion":
        return (weight * finish).sum(axis=1)
    tardiness = np.maximum(finish - instance.due[:, order], 0)
    if objective == "late_jobs":  # no test's data is late by so little, except by rounding
        return (weight * (tardiness > np.minimum(1e-13 * finish, 0.5))).sum(axis=1)
    join = {"max_tardiness": np.max, "total_tardiness": np.sum}[objective]
    return join(weight * tardiness, axis=1)


def scenario_optima(instance, objective):
    return np.min([costs(instance, order, objective) for order in orders(instance)], axis=0)


def _fraction(number):
    return Fraction(number).limit_denominator(10**6)


def criterion(spec, probability):
    """The function of K costs that a criterion string or a list of weights stands for."""
    k = len(probability)
    mass = [_fraction(q) for q in probability]
    total = sum(mass)
    if not isinstance(spec, str):
        spec = "owa:" + ",".join(str(float(v)) for v in spec)
    spec = {
        "median": "var:0.5",
        "linear": "owa:" + ",".join(str(k - r) for r in range(k)),
    }.get(spec, spec)
    name, _, text = spec.partition(":")
    numbers = [float(part) for part in text.split(",")] if text else []

    def var(f):
        needed = _fraction(numbers[0]) * total
        for i in np.argsort(f):
            needed -= mass[i]
            if needed <= 0:
                return f[i]

    def cvar(f):
        # Rockafellar and Uryasev's minimum, which is reached at one of the costs.
        return min(t + probability @ np.maximum(f - t, 0) / (1 - numbers[0]) for t in f)

    def wowa(f):
        worst_first = np.argsort(-f)
        passed = np.concatenate(([0], np.cumsum(probability[worst_first])))
        curve = np.concatenate(([0], np.cumsum(numbers))) / sum(numbers)
        return np.diff(np.interp(passed, np.linspace(0, 1, k + 1), curve)) @ f[worst_first]

    return {
        "max": max,
        "min": min,
        "average": lambda f: probability @ f,
        "kth": lambda f: sorted(f)[-int(numbers[0])],
        "hurwicz": lambda f: numbers[0] * max(f) + (1 - numbers[0]) * min(f),
        "var": var,
        "cvar": cvar,
        "owa": wowa,
    }[name]


def optimum(instance, objective, spec, regret=False):
    table = np.array([costs(instance, order, objective) for order in orders(instance)])
    if regret:
        table -= table.min(axis=0)
    return min(map(criterion(spec, instance.probability), np.unique(table, axis=0)))


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


def check_schedule(instance, objective, spec, result, offset=0.0):
    """Assert that a result is feasible and scored rightly."""
    order = result.order.tolist()
    assert sorted(order) == list(range(instance.n_jobs))
    position = np.argsort(order)
    assert (position[instance.precedence[:, 0]] < position[instance.precedence[:, 1]]).all()
    expected = costs(instance, order, objective) - offset
    assert result.costs == close(expected)
    assert result.value == close(criterion(spec, instance.probability)(expected))
    assert 0 <= result.lower_bound <= result.value


def check(instance, objective, spec, result, regret=False, exact=True):
    """Assert all that a result claims against enumeration, and return the optimum."""
    offset = scenario_optima(instance, objective) if regret else 0.0
    check_schedule(instance, objective, spec, result, offset)
    best = optimum(instance, objective, spec, regret)
    assert result.lower_bound <= best * (1 + 1e-12) + 1e-9
    if exact:
        assert result.status == "optimal"
    if result.status == "optimal":
        assert result.value == close(best)
    if result.guarantee is not None:
        assert result.value <= result.guarantee * best * (1 + 1e-9) + 1e-9
    return best
