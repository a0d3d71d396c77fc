import math
import pickle

import numpy as np
import pytest
from scipy import stats

import owasched as ow
from benchmarks.coverage import NEAR, coverage, gap_cases, known_answer
from tests import naive
from tests.sampling.test_validation import EVERYTHING, OBJECTIVES, TOTAL

PATIENT = {"time_limit": math.inf, "threads": 1}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_given_size_trains_on_that_sample_and_repeats(objective):
    def solved():
        return ow.solve_sampled(
            EVERYTHING, objective, "cvar:0.8", n_scenarios=40, seed=5, **PATIENT
        )

    plan, again = solved(), solved()
    naive.check(EVERYTHING.sample(40, seed=5), objective, "cvar:0.8", plan.in_sample)
    fresh = ow.validate(EVERYTHING, plan.order, objective, "cvar:0.8", seed=5)
    assert plan.validation.to_dict() == fresh.to_dict() == again.validation.to_dict()
    assert (plan.value, plan.interval) == (fresh.value, fresh.interval)
    assert 0 <= plan.gap_limit == again.gap_limit


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_worst_case_is_solved_on_the_corner(objective):
    plan = ow.solve_sampled(EVERYTHING, objective, "max", **PATIENT)
    worst = ow.Instance([6, 0, 5, 5], [4, 9, 2, 7], [1, 2, 3, 4], [(2, 1)], release=[5, 12, 0, 1])
    assert plan.value == naive.close(naive.optimum(worst, objective, "max"))
    assert plan.interval == (plan.value, plan.value)
    assert plan.gap_limit == naive.close(0)


def test_a_quantile_has_no_gap_limit():
    plan = ow.solve_sampled(EVERYTHING, "late_jobs", "var:0.9", n_scenarios=20, **PATIENT)
    assert plan.gap_limit is None and "gap limit" not in repr(plan)


@pytest.mark.parametrize("case", list(gap_cases()), ids=lambda case: case.name)
def test_gap_limits_hold_the_truth(case):
    assert coverage(case, 8) >= 0.875


def test_the_gap_limit_is_positive_where_the_order_is_wrong():
    # Two scenarios cannot tell these jobs apart, and the second first is better by 0.5.
    estimates = ow.Estimates(ow.Lognormal([4.5, 4], 6))
    plans = (
        ow.solve_sampled(estimates, TOTAL, n_scenarios=2, seed=s, **PATIENT) for s in range(20)
    )
    assert next(plan for plan in plans if plan.order[0] == 0).gap_limit >= 0.5


def test_certain_estimates_leave_no_doubt():
    plan = ow.solve_sampled(ow.Estimates([3, 1, 2]), TOTAL, **PATIENT)
    assert (plan.order.tolist(), plan.interval, plan.gap_limit) == ([1, 2, 0], (10, 10), 0)


@pytest.mark.parametrize(("objective", "size"), [(TOTAL, 1024), ("late_jobs", 4096)])
def test_the_known_answers_are_found(objective, size, monkeypatch):
    monkeypatch.setattr("owasched.sampling.solving.gap_limit", lambda *_: 0.0)
    assert known_answer(objective, 1, n_scenarios=size, threads=1, time_limit=4) <= NEAR


def test_an_easy_search_gets_many_scenarios():
    plan = ow.solve_sampled(ow.Estimates(ow.Lognormal([4, 2], 2)), TOTAL, **PATIENT)
    assert (len(plan.in_sample.costs), plan.in_sample.status) == (2**17, "optimal")
    assert plan.order.tolist() == [1, 0] and plan.gap_limit < 0.002 * plan.value


def test_no_time_still_gives_a_validated_schedule():
    plan = ow.solve_sampled(EVERYTHING, "total_tardiness", time_limit=0)
    assert plan.order.tolist() in map(list, naive.orders(EVERYTHING))
    assert 0 < plan.validation.n_scenarios < 100_000
    assert plan.gap_limit == plan.interval[1]


def hard():
    means = np.random.default_rng(0).uniform(1, 10, 80)
    return ow.Estimates(stats.expon(scale=means), due=np.linspace(20, 250, 80), weight=means[::-1])


def test_a_callback_stops_everything():
    seen = []

    def watch(state):
        seen.append(state)
        return math.isfinite(state.value)

    plan = ow.solve_sampled(hard(), "total_tardiness", time_limit=3600, progress=watch)
    assert plan.gap_limit == plan.interval[1]
    assert [state.runtime for state in seen] == sorted(state.runtime for state in seen)


def test_ctrl_c_hands_over_the_best_schedule():
    def interrupt(state):
        if math.isfinite(state.value):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        ow.solve_sampled(hard(), "total_tardiness", time_limit=3600, progress=interrupt)
    plan = caught.value.result
    assert sorted(plan.order) == list(range(80)) and plan.interval[0] < plan.value


def test_progress_is_shown_and_the_result_pickles(capsys):
    plan = ow.solve_sampled(EVERYTHING, TOTAL, n_scenarios=20, progress=True, **PATIENT)
    assert "value" in capsys.readouterr().err
    assert pickle.loads(pickle.dumps(plan)).to_dict() == plan.to_dict()
    assert "chosen on 20 scenarios: optimal there" in repr(plan)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"estimates": EVERYTHING.sample(2)}, "For an Instance, use solve"),
        ({"criterion": "linear"}, "depends on the number of scenarios"),
        ({"n_scenarios": 2.5}, "n_scenarios must be"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"threads": 0}, "threads must be"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ow.InputError, match=message):
        ow.solve_sampled(**{"estimates": EVERYTHING, "objective": TOTAL} | changes)
