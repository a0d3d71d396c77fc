"""Thousands of scenarios against enumeration, with ties, repeats and unequal probabilities."""

from functools import cache

import numpy as np
import pytest

import owasched as ow
from owasched.engines.max_tardiness import start
from owasched.engines.max_tardiness.annealing import SmoothedAnnealing
from owasched.solver import new_run
from tests import naive
from tests.engines.max_tardiness.runs import started

pytestmark = pytest.mark.kernels

T = "max_tardiness"
K = 2000
KINDS = ["ties", "repeats", "fractions and arcs", "uncertain times"]
HILL = np.minimum(np.arange(K), np.arange(K)[::-1]).tolist()


@cache
def enumerated(kind, regret=False):
    """An instance, and the costs of all its orders."""
    rng, base = np.random.default_rng(1), ow.generate.standard(6, K, seed=KINDS.index(kind))
    p, d, w, unequal = base.processing, base.due, base.weight, rng.integers(1, 9, K)
    if kind == "ties":
        instance = ow.Instance(p // 25, d // 25, w // 3)
    elif kind == "repeats":
        rows = rng.integers(0, 60, K)
        instance = ow.Instance(p[rows], d[rows], w[rows], probability=unequal)
    elif kind == "uncertain times":
        instance = ow.Instance(p, d[0], w[0])
    else:
        instance = ow.Instance(p / 7, d / 7, w / 3, [(4, 1), (0, 5)], probability=unequal)
    orders = naive.orders(instance)
    table = np.array([ow.evaluate(instance, order, T).costs for order in orders])
    assert table[-1] == naive.close(naive.costs(instance, orders[-1], T))
    return instance, table - table.min(axis=0) * regret


def criterion_of_each(table, spec, probability):
    worst_first = np.argsort(-table, axis=1)
    costs = np.take_along_axis(table, worst_first, axis=1)
    passed = probability[worst_first].cumsum(axis=1)
    if spec in ("max", "min", "hurwicz:0.5", "hurwicz:0.95"):
        alpha = {"max": 1, "min": 0}.get(spec) if ":" not in spec else float(spec[8:])
        return alpha * costs[:, 0] + (1 - alpha) * costs[:, -1]
    if spec in ("median", "var:0.9"):
        at = (passed > (0.5 if spec == "median" else 0.1) + 1e-10).argmax(axis=1)
        return costs[np.arange(len(costs)), at]
    weights = {
        "average": np.ones(K),
        "cvar:0.9": np.arange(K) < K // 10,
        "linear": np.arange(K, 0, -1),
        "hill": np.array(HILL),
    }[spec]
    curve = np.interp(passed, np.linspace(0, 1, K + 1), np.append(0, np.cumsum(weights)))
    return (np.diff(curve, prepend=0) * costs).sum(axis=1) / weights.sum()


@pytest.mark.parametrize(
    "spec",
    "max min hurwicz:0.5 hurwicz:0.95 median var:0.9 average cvar:0.9 linear hill".split(),  # noqa: SIM905
)
@pytest.mark.parametrize(
    ("kind", "regret"), [*((kind, False) for kind in KINDS), (KINDS[0], True), (KINDS[2], True)]
)
def test_auto(kind, regret, spec):
    instance, table = enumerated(kind, regret)
    values = criterion_of_each(table, spec, instance.probability)
    result = ow.solve(instance, T, HILL if spec == "hill" else spec, regret=regret)
    at = naive.orders(instance).index(tuple(result.order))
    assert result.status == "optimal"
    assert result.costs == naive.close(table[at])
    assert (result.value, values[at]) == naive.close((values.min(), values.min()))


@pytest.mark.parametrize("regret", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_questions(kind, regret):
    instance, table = enumerated(kind, regret)
    best, worst = table.min(axis=1), table.max(axis=1)
    for k in (0, 777, K - 1):
        corners = []
        for t, most in sorted(zip(table[:, k], worst, strict=True)):
            if not corners or most < corners[-1][1]:
                corners.append((t, most))
        steps = ow.staircase(instance, k, regret=regret)
        assert [(step.t, step.worst) for step in steps] == corners
        for step in steps:
            assert ow.evaluate(instance, step.order, T, regret=regret).value == step.worst

    for interval in ow.hurwicz_intervals(instance, regret=regret):
        for alpha in (interval.low, interval.high):
            value = alpha * interval.worst + (1 - alpha) * interval.best
            assert value == naive.close((alpha * worst + (1 - alpha) * best).min())

    for own in table[::97]:
        for t in (own, np.where(np.arange(K) == own.argmax(), own.max() * 0.99, own)):
            order = ow.schedule_within(instance, t, regret=regret)
            assert (order is not None) == (table <= t).all(axis=1).any()
            if order is not None:
                assert (ow.evaluate(instance, order, T, regret=regret).costs <= t).all()


@pytest.mark.parametrize(("n", "k", "arcs"), [(25, 150, None), (280, 45, "chains:20")])
@pytest.mark.parametrize("threads", [1, 2])
def test_hurwicz_on_a_working_set_agrees_with_the_paper(n, k, arcs, threads):
    instance = ow.generate.standard(n, k, precedence=arcs)
    expected = ow.solve(instance, T, "hurwicz:0.6", method="breakpoints").value
    result = ow.solve(instance, T, "hurwicz:0.6", threads=threads)
    assert (result.status, result.value) == ("optimal", naive.close(expected))


@pytest.mark.parametrize("arcs", [None, "random:0.002"])
def test_many_jobs_on_a_working_set_agree_with_the_paper(arcs):
    instance = ow.generate.standard(530, 1100, precedence=arcs)
    for spec in ("max", "min"):
        result = ow.solve(instance, T, spec)
        expected = ow.solve(instance, T, spec, method="lawler").value
        assert (result.status, result.value) == ("optimal", expected)


@pytest.mark.parametrize("spec", ["average", "cvar:0.9", "var:0.9", "median", "linear"])
@pytest.mark.parametrize("arcs", [None, "random:0.1"])
def test_annealing_keeps_the_arcs_and_nears_the_optimum(spec, arcs):
    instance = ow.generate.standard(12, 300, seed=1, precedence=arcs, probability="random")
    run = started(instance, spec)
    first, best = run.value, ow.solve(instance, T, spec).value
    SmoothedAnnealing(run).advance(100_000, 1)
    assert ow.evaluate(instance, run.order, T, spec).value == run.value <= 1.005 * best
    assert run.value < first or first <= 1.005 * best


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [1e-316, 1e100])
@pytest.mark.parametrize("spec", ["average", "median"])
def test_annealing_takes_extreme_data(spec, scale):
    base = ow.generate.standard(8, 40)
    p, d = (
        base.processing * (np.arange(40) > 0)[:, None],
        np.where(base.weight > 8, np.inf, base.due),
    )
    instance = ow.Instance(p, d, base.weight * (base.weight > 2) * scale)
    run = started(instance, spec)
    SmoothedAnnealing(run).advance(1, 1)
    assert run.value == ow.evaluate(instance, run.order, T, spec).value


@pytest.mark.parametrize("spec", ["max", "average", "median", "hurwicz:0.5"])
def test_a_run_that_is_stopped_at_any_point_has_a_true_bound(spec):
    instance = ow.generate.standard(12, 20_000, uncertain="processing")
    best = ow.solve(instance, T, spec)
    for seconds in (0, 0.003, 0.02, 0.05):
        result = ow.solve(instance, T, spec, time_limit=seconds)
        assert result.lower_bound <= best.value <= result.value * (1 + 1e-12)


@pytest.mark.parametrize("spec", ["min", "median", "average"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_last_job_of_any_set_gives_a_true_bound(kind, spec):
    instance, table = enumerated(kind)
    run = new_run(instance, T, spec, False, None)
    for size in range(1, 7):
        start.bound_by_last_job(run, np.arange(size))
    assert run.bound <= criterion_of_each(table, spec, instance.probability).min() * (1 + 1e-12)
    assert run.bound > 0 or spec == "min"


@pytest.mark.parametrize(("seed", "gap"), [(23, 0.001), (32, 0.001), (32, 0.02)])
def test_the_rounding_of_a_long_sum_does_not_leave_the_gap_open(seed, gap):
    base = ow.generate.standard(6, K, seed=seed)
    instance = base.replace(weight=base.weight / 7)
    assert ow.solve(instance, T, "linear", gap=gap, threads=1).gap <= gap
