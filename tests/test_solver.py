import json
import pickle
import warnings
from datetime import timedelta
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.table import OBJECTIVES, find_engine
from tests import naive, strategies

T = "max_tardiness"
METHODS = [(name, method) for name in OBJECTIVES for method in find_engine(name).methods]


@given(
    strategies.instances(probabilities=True),
    st.sampled_from(list(OBJECTIVES)),
    st.booleans(),
    st.data(),
)
def test_evaluate_follows_the_definitions(instance, objective, regret, data):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    order = data.draw(st.sampled_from(naive.orders(instance)))
    costs = naive.costs(instance, order, objective)
    costs -= naive.scenario_optima(instance, objective) * regret
    score = ow.evaluate(instance, order, objective, spec, regret=regret)
    assert score.costs == naive.close(costs)
    assert score.value == naive.close(naive.criterion(spec, instance.probability)(costs))
    assert score.regret_exact is (True if regret else None)


@pytest.mark.parametrize(("objective", "method"), METHODS)
def test_any_time_limit_gives_a_schedule_and_a_true_bound(objective, method):
    instance = ow.generate.standard(14, 4, precedence="random:0.1", uncertain=("processing", "due"))
    best = ow.solve(instance, objective).value
    for limit in (0, 1e-4, 1e-3):
        result = ow.solve(instance, objective, method=method, time_limit=limit)
        naive.check_schedule(instance, objective, "max", result)
        assert result.lower_bound <= best * (1 + 1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instance": [[1, 2]]}, "must be an Instance"),
        ({"instance": ow.Instance([1, 2])}, "needs due dates"),
        ({"objective": "makespan"}, "Choose from: max_tardiness, weighted_completion"),
        ({"time_limit": -1}, "time_limit must be a number of at least 0"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"gap": "1%"}, "gap must be a number"),
        ({"threads": 0}, "threads must be a whole number of at least 1"),
        ({"seed": -1}, "seed"),
        ({"regret": "no"}, "regret must be True or False"),
        ({"progress": "yes"}, "progress"),
        ({"initial": [0, 0, 1]}, "initial has job 'J1'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ow.InputError, match=message):
        ow.solve(**({"instance": ow.generate.standard(3, 2), "objective": T} | options))


def test_a_result_prints_pickles_and_converts():
    result = ow.solve(ow.Instance([[2, 1], [1, 3]], [1, 4]), T, "average", initial=["J2", "J1"])
    assert str(result).startswith("optimal: value 0.5, lower bound 0.5, gap 0%\norder: 0 1\n")
    fields = json.loads(json.dumps(pickle.loads(pickle.dumps(result)).to_dict(), allow_nan=False))
    assert (fields["order"], fields["costs"], fields["status"]) == ([0, 1], [1, 0], "optimal")


def test_a_callback_sees_the_search_and_can_stop_it():
    seen = []

    def watch(state):
        seen.append(state)
        return state.lower_bound > 0

    result = ow.solve(ow.generate.standard(200, 40), T, "average", progress=watch)
    assert result.status == "feasible"
    assert (seen[-1].value, seen[-1].gap) == (result.value, result.gap)
    assert [state.value for state in seen] == sorted((state.value for state in seen), reverse=True)
    assert np.diff([state.lower_bound for state in seen]).min() >= 0


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        ow.solve(ow.generate.standard(200, 40), T, "average", progress=lambda state: 1 / 0)


def test_progress_goes_to_standard_error(capsys):
    result = ow.solve(ow.generate.standard(10, 3), T, "average", progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert f"value {result.value:.10g}  bound {result.value:.10g}  gap 0%" in err


def test_every_public_name_resolves():
    assert all(getattr(ow, name) is not None for name in ow.__all__)
    assert not hasattr(ow, "no_such_name")


@pytest.mark.parametrize("seed", range(12))
def test_equally_good_orders_have_no_regret_from_rounding(seed):
    # With weights in proportion to times, every order costs the same.
    times = np.random.default_rng(seed).integers(1, 30, (3, 9)) / 10
    instance, objective = ow.Instance(times, weight=times), "weighted_completion"
    result = ow.solve(instance, objective, "median", regret=True)
    assert (result.value, result.status) == (0, "optimal")
    backwards = result.order[::-1]
    assert not ow.evaluate(instance, backwards, objective, regret=True).costs.any()
    assert not ow.evaluate_many(instance, [backwards], objective, regret=True).costs.any()


def test_a_stray_answer_stops_the_search_with_a_warning():
    hard = ow.generate.standard(300, 60)
    with pytest.warns(RuntimeWarning, match="callback returned 17"):
        assert ow.solve(hard, "max_tardiness", "average", progress=lambda _: 17).gap > 0
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        assert ow.solve(hard, "max_tardiness", "average", progress=lambda _: np.True_).gap > 0


async def _later(state):
    pass


class _Later:
    async def __call__(self, state):
        pass


@pytest.mark.parametrize("callback", [_later, partial(_later), _Later(), lambda now: _later(now)])
def test_an_async_callback_is_refused(callback):
    with pytest.raises(ow.InputError, match="async"):
        ow.solve(ow.Instance([1], [0]), "max_tardiness", progress=callback)


@pytest.mark.parametrize("limit", [timedelta(milliseconds=50), np.timedelta64(50_000_000, "ns")])
def test_a_time_span_is_a_time_limit(limit):
    hard = ow.generate.standard(300, 60)
    assert ow.solve(hard, "max_tardiness", "average", time_limit=limit).runtime >= 0.05
    with pytest.raises(ow.InputError, match="gap must be a number"):
        ow.solve(hard, "max_tardiness", gap=limit)
