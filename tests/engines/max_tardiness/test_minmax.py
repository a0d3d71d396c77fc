from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.criteria import as_criterion, bind
from owasched.engines.max_tardiness.layouts import NO_CAPS, OBJECTIVE, by_scenario
from owasched.engines.max_tardiness.minmax import by_threshold_search
from owasched.engines.max_tardiness.start import rough_answer
from owasched.host.clock import Timer
from owasched.runtime.run import Run
from tests import naive, strategies

pytestmark = pytest.mark.kernels

T = "max_tardiness"
instances = strategies.instances(probabilities=True)


@given(instances, st.sampled_from(["max", "min"]) | strategies.hurwicz(), st.booleans())
def test_polynomial_engines_agree_with_enumeration(instance, spec, regret):
    naive.check(instance, T, spec, ow.solve(instance, T, spec, regret=regret), regret)


@given(instances, st.data(), st.booleans())
def test_the_threshold_search_agrees_with_enumeration(instance, data, any_order):
    table = np.array([ow.evaluate(instance, order, T).costs for order in naive.orders(instance)])
    problem, flag = by_scenario(instance, np.zeros(instance.n_scenarios)), Timer().flag
    own = table[data.draw(st.integers(0, len(table) - 1))]
    assert by_threshold_search(problem, flag, NO_CAPS, False).bound == table.max(axis=1).min()
    for caps in (own, np.nextafter(own, 0), np.where(own == own.max(), np.inf, own)):
        within = table[(table <= caps).all(axis=1)]
        found = by_threshold_search(problem, flag, caps, any_order)
        assert (found.order is not None) == found.solved == bool(len(within))
        if found.solved:
            costs = ow.evaluate(instance, found.order, T).costs
            assert (costs <= caps).all()
            assert any_order or costs.max() == found.bound == within.max(axis=1).min()


@given(instances, st.data())
def test_thresholds_read_off_schedules(instance, data):
    table = np.array([ow.evaluate(instance, order, T).costs for order in naive.orders(instance)])
    rows = st.integers(0, len(table) - 1)
    own = table[data.draw(rows)]
    mixed = [table[data.draw(rows), i] for i in range(instance.n_scenarios)]
    for t in (own, np.nextafter(own, -1), mixed, np.where(own == own.max(), np.inf, mixed)):
        order = ow.schedule_within(instance, t)
        assert (order is not None) == (table <= t).all(axis=1).any()
        if order is not None:
            assert (ow.evaluate(instance, order, T).costs <= t).all()


@given(instances, st.booleans())
def test_intervals_are_optimal_at_every_alpha(instance, regret):
    table = np.array([naive.costs(instance, order, T) for order in naive.orders(instance)])
    offset = table.min(axis=0) * regret
    best, worst = (table - offset).min(axis=1), (table - offset).max(axis=1)
    intervals = ow.hurwicz_intervals(instance, regret=regret)
    assert (intervals[0].low, intervals[-1].high) == (0, 1)
    assert all(a.high == b.low for a, b in pairwise(intervals))
    for interval in intervals:
        costs = naive.costs(instance, interval.order, T) - offset
        assert (interval.best, interval.worst) == naive.close((costs.min(), costs.max()))
        assert interval.low < interval.high
        for alpha in (interval.low, interval.high):
            value = alpha * interval.worst + (1 - alpha) * interval.best
            assert value == naive.close((alpha * worst + (1 - alpha) * best).min())


def awkward(kind, n=700, k=4):
    base = ow.generate.standard(n, k, seed=3)
    rng = np.random.default_rng(1)
    p, d, w = base.processing, base.due, base.weight
    label = rng.permutation(n)
    return base.replace(
        **{
            "standard": {},
            "fractions": {"processing": p / 7, "due": d / 7, "weight": w / 3},
            "equal due dates": {"due": np.full(n, 1000.0)},
            "identical jobs": {"processing": np.ones(n), "due": d * 0, "weight": np.ones(n)},
            "zeros": {"processing": p * (p > 60), "weight": w * (w > 4)},
            "never late": {"due": np.where(w > 3, np.inf, 1e9)},
            "overdue": {"due": -1e12 * d, "processing": p / 3},
            "wide range": {"weight": 10.0 ** rng.uniform(-60, 60, (k, n))},
            "anti-correlated": {"due": np.array([d[0], d[0].max() - d[0]] * (k // 2))},
            "chains": {"precedence": np.column_stack((label[:-550], label[550:]))},
            "random arcs": {"precedence": label[np.sort(rng.choice(n, (150, 2), replace=False))]},
        }[kind]
    )


@pytest.mark.parametrize(
    "kind",
    [
        "standard",
        "fractions",
        "equal due dates",
        "identical jobs",
        "zeros",
        "never late",
        "overdue",
        "wide range",
        "anti-correlated",
        "chains",
        "random arcs",
    ],
)
def test_the_search_agrees_with_the_paper_on_awkward_instances(kind):
    instance = awkward(kind)
    for spec, method in (("max", "lawler"), ("min", "lawler"), ("hurwicz:0.4", "breakpoints")):
        for regret in (False, True) if method == "lawler" else (False,):
            result = ow.solve(instance, T, spec, regret=regret)
            assert result.status == "optimal"
            assert ow.evaluate(instance, result.order, T, spec, regret=regret).value == result.value
            expected = ow.solve(instance, T, spec, method=method, regret=regret).value
            assert result.value == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda instance: ow.schedule_within(instance, [1, 2]), "3 scenarios"),
        (lambda instance: ow.schedule_within(instance, [1, np.nan, 2]), "'S2' is NaN"),
        (lambda instance: ow.staircase(instance, 3), "indices run from 0 to 2"),
        (lambda instance: ow.staircase(instance, "rush"), "no scenario named 'rush'"),
        (lambda instance: ow.hurwicz_intervals(instance.replace(due=None)), "needs due dates"),
    ],
)
def test_bad_questions(call, message):
    with pytest.raises(ow.InputError, match=message):
        call(ow.generate.standard(4, 3))


@pytest.mark.parametrize("kind", ["fractions", "zeros", "never late", "chains"])
@pytest.mark.parametrize("spec", ["max", "hurwicz:0.5", "median"])
def test_the_rough_answer_is_feasible_and_its_bound_is_true(kind, spec):
    instance = awkward(kind)
    run = Run(instance, OBJECTIVE, bind(as_criterion(spec), instance), Timer(0))
    rough_answer(run)
    assert ow.evaluate(instance, run.order, T, spec).value == run.value
    assert run.bound <= ow.solve(instance, T, spec).value
    assert run.bound > 0 or (kind, spec) != ("fractions", "max")


@pytest.mark.parametrize("kind", ["standard", "fractions", "zeros", "wide range", "overdue"])
def test_the_window_changes_no_answer(kind):
    instance = awkward(kind, n=4500, k=2)
    for spec in ("max", "min"):
        expected = ow.solve(instance, T, spec, method="lawler").value
        result = ow.solve(instance, T, spec)
        assert (result.status, result.value) == ("optimal", expected)


@pytest.mark.parametrize("last", [1, 600])
def test_arcs_that_let_many_jobs_come_last_go_to_the_search(last):
    """With one last job, that shows only once Algorithm 1 has placed it."""
    n = 1400
    arcs = [(j, n - 1) for j in range(n - last)] + [(0, j) for j in range(1, n - 1)]
    instance = ow.generate.standard(n, 8).replace(precedence=arcs)
    result, expected = ow.solve(instance, T), ow.solve(instance, T, method="lawler").value
    assert (result.status, result.value) == ("optimal", expected)
