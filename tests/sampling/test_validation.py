import math
import pickle
from itertools import product

import numpy as np
import pytest
from scipy import stats

import owasched as ow
from benchmarks.coverage import coverage, interval_cases
from owasched.sampling.validation import fresh_chunks
from tests import naive

OBJECTIVES = ["max_tardiness", "weighted_completion", "total_tardiness", "late_jobs"]
TOTAL = "weighted_completion"
ORDER = [2, 0, 3, 1]
EVERYTHING = ow.Estimates(
    ow.PERT([1, 0, 2, 1], [2, 0, 2, 4], [6, 0, 5, 5]),
    due=ow.Uniform([4, 9, 2, 7], [8, 14, 5, 12]),
    weight=ow.Triangular(0, 1, [1, 2, 3, 4]),
    release=ow.Uniform([-2, 8, 0, 0], [5, 12, 0, 1]),
    precedence=[(2, 1)],
    correlation=0.3,
)
FAMILY, FIRST = "abab", {"a": 0.5, "b": 4}
SETUP = {("a", "b"): 2, ("b", "a"): 7, ("b", "b"): 0.25}
WITH_SETUPS = EVERYTHING.replace(family=list(FAMILY), setup=SETUP, first_setup=FIRST)


def drawn(estimates, count):
    """The scenarios that `validate` scores, as one instance."""
    parts = list(fresh_chunks(estimates, count, seed=0))
    names = ("processing", "due", "weight", "release")
    given = [name for name in names if getattr(parts[0], name) is not None]
    tables = {name: np.vstack([getattr(x, name) for x in parts]) for name in given}
    return estimates.sample(1).replace(**tables)


def by_the_clock(instance, order):
    """The K×n start and finish times by job index, from the definition."""
    start, finish = np.zeros((2, *instance.processing.shape))
    free, last = 0, None
    for job in order:
        family = FAMILY[job]
        ready = free + (FIRST[family] if last is None else SETUP.get((last, family), 0))
        start[:, job] = np.maximum(
            ready, 0 if instance.release is None else instance.release[:, job]
        )
        free = finish[:, job] = start[:, job] + instance.processing[:, job]
        last = family
    return start, finish


@pytest.mark.kernels
@pytest.mark.parametrize(("objective", "release"), list(product(OBJECTIVES, [True, False])))
def test_streaming_agrees_with_the_definitions(objective, release):
    estimates = EVERYTHING if release else EVERYTHING.replace(release=None, due=[6, 11, 3, np.inf])
    scenarios = drawn(estimates, 1500)
    costs = np.sort(naive.costs(scenarios, ORDER, objective))
    truths = {"average": costs.mean(), "median": costs[749], "cvar:0.9": costs[-150:].mean()}
    for criterion, truth in truths.items():
        found = ow.validate(estimates, ORDER, objective, criterion, n_scenarios=1500)
        assert found.value == naive.close(truth)
        assert found.interval[0] <= found.value <= found.interval[1]
    times = naive.finish_times(scenarios, ORDER)[:, np.argsort(ORDER)]
    assert found.late_probability == naive.close((times > scenarios.due).mean(axis=0))
    for q in (0, 0.05, 0.5, 0.9, 1):
        exact = np.quantile(times, q, axis=0, method="inverted_cdf")
        assert (abs(found.finish(q) - exact) <= 0.03 * times.std(axis=0) + 1e-12).all()


@pytest.mark.kernels
@pytest.mark.parametrize("release", [None, [0, 13, 0, 6], EVERYTHING.release], ids=str)
def test_starts_finishes_and_costs_count_the_setups(release):
    estimates = WITH_SETUPS.replace(release=release)
    scenarios = drawn(estimates, 1500)
    start, finish = by_the_clock(scenarios, ORDER)
    for source, error in ((estimates, 0.04), (scenarios, 0)):
        found = ow.validate(source, ORDER, TOTAL, n_scenarios=1500)
        assert found.value == naive.close((scenarios.weight * finish).sum(axis=1).mean())
        assert found.late_probability == naive.close((finish > scenarios.due).mean(axis=0))
        for q, (ours, times) in product(
            (0, 0.1, 0.5, 1), [(found.start, start), (found.finish, finish)]
        ):
            exact = np.quantile(times, q, axis=0, method="inverted_cdf")
            assert (abs(ours(q) - exact) <= error * finish.std(axis=0) + 1e-12).all()


def test_the_extremes_count_the_setups():
    estimates = ow.Estimates(ow.Uniform([1, 1], 2), setup=10, first_setup=100)
    values = [ow.validate(estimates, [0, 1], TOTAL, x, n_scenarios=2).value for x in ("min", "max")]
    assert values == [101 + 112, 102 + 114]


def test_a_sampled_plan_counts_the_setups():
    # Shortest first would change over three times.
    estimates = ow.Estimates(ow.Uniform([1, 2, 3, 4], [2, 3, 4, 5]), family=[*"abab"], setup=10)
    plan = ow.solve_sampled(estimates, TOTAL, n_scenarios=16, threads=1)
    assert plan.order.tolist() == [0, 2, 1, 3]
    assert plan.value == pytest.approx(1.5 + 5 + 17.5 + 22, rel=0.01)


def test_setups_pass_into_samples_copies_and_pickles():
    sample = WITH_SETUPS.sample(5)
    assert sample == EVERYTHING.sample(5).replace(family=[*FAMILY], setup=SETUP, first_setup=FIRST)
    assert pickle.loads(pickle.dumps(WITH_SETUPS)) == WITH_SETUPS.replace() != EVERYTHING
    assert (EVERYTHING.family, EVERYTHING.setup, EVERYTHING.first_setup) == (None, None, None)
    assert WITH_SETUPS.replace(family=[*"baab"]).setup.tolist() == [[0.25, 7], [2, 0]]
    with pytest.raises(ow.InputError, match="no time from 'b' to 'a'"):
        WITH_SETUPS.replace(setup={("a", "b"): 1})
    with pytest.raises(ow.InputError, match="setup is the same in all scenarios"):
        WITH_SETUPS.replace(setup=ow.Uniform(1, 2))


def test_a_frame_has_a_row_for_each_job_in_order():
    found = ow.validate(WITH_SETUPS, ORDER, "late_jobs", n_scenarios=100)
    assert found.to_frame().to_dict("list") == {
        "position": [1, 2, 3, 4],
        "job": ["J3", "J1", "J4", "J2"],
        "family": [*"aabb"],
        "setup": [0.5, 0, 2, 0.25],
        "finish_50": found.finish(0.5)[ORDER].tolist(),
        "finish_90": found.finish(0.9)[ORDER].tolist(),
        "due": found.due[ORDER].tolist(),
        "late_probability": found.late_probability[ORDER].tolist(),
    }
    plain = ow.validate(ow.Estimates([1]), [0], TOTAL, n_scenarios=2).to_frame()
    assert list(plain) == ["position", "job", "finish_50", "finish_90"]


@pytest.mark.kernels
@pytest.mark.parametrize(
    "law",
    [
        ow.Lognormal([5], 40),
        ow.Observed([[1 + i / 1000 for i in range(95)] + [50, 50, 50, 100, 100]]),
        ow.Observed([[3] * 997 + [7, 7, 40]]),
    ],
)
def test_far_tails_of_finish_times_keep_their_accuracy(law):
    estimates = ow.Estimates(law)
    found = ow.validate(estimates, [0], TOTAL, n_scenarios=10_000)
    times = drawn(estimates, 10_000).processing
    for q in (0.5, 0.97, 0.998, 0.9999):
        exact = np.quantile(times, q, axis=0, method="inverted_cdf")
        assert found.finish(q) == pytest.approx(exact, rel=1 / 64)


def test_whole_numbers_give_whole_finish_times():
    estimates = ow.Estimates(ow.Observed([[1, 2], [10, 20]]))
    found = ow.validate(estimates, [1, 0], TOTAL, n_scenarios=4000)
    assert [found.finish(q).tolist() for q in (0.1, 0.4, 0.9)] == [[11, 10], [12, 10], [22, 20]]
    assert found.late_probability is None and found.due is None


def test_rounding_makes_no_job_late():
    estimates = ow.Estimates([0.1, 0.2], due=0.3)
    for source in (estimates, estimates.sample(4)):
        found = ow.validate(source, [0, 1], "late_jobs", n_scenarios=9)
        assert (found.value, found.late_probability.tolist()) == (0, [0, 0])


def test_fresh_scenarios_are_not_those_of_a_sample():
    estimates = ow.Estimates(ow.Uniform([0], 1))
    assert not set(drawn(estimates, 1).processing.flat) & set(estimates.sample(1).processing.flat)
    values = [ow.validate(estimates, [0], TOTAL, n_scenarios=9, seed=s).value for s in (1, 1, 2)]
    assert values[0] == values[1] != values[2]


@pytest.mark.parametrize("case", list(interval_cases()), ids=lambda case: case.name)
def test_intervals_hold_the_truth(case):
    assert coverage(case, 50) >= 0.86


def test_intervals_are_the_textbook_ones_where_those_serve():
    costs = np.sort(np.random.default_rng(0).uniform(5, 9, 4000))
    scenarios = ow.Instance(costs[:, None])

    def interval(criterion):
        return ow.validate(scenarios, [0], TOTAL, criterion, confidence=0.9).interval

    def student(terms):
        return pytest.approx(stats.t.interval(0.9, 3999, terms.mean(), stats.sem(terms)), rel=1e-5)

    assert interval("average") == student(costs)
    assert interval("cvar:0.8") == student(costs[3199] + np.maximum(costs - costs[3199], 0) / 0.2)
    assert interval("var:0.8") == tuple(stats.quantile_test(costs, p=0.8).confidence_interval(0.9))


@pytest.mark.parametrize("objective", ["late_jobs", "total_tardiness"])
@pytest.mark.parametrize("criterion", ["average", "cvar:0.9"])
def test_a_sample_with_no_late_job_proves_nothing(objective, criterion):
    def interval(source):
        return ow.validate(source, [0], objective, criterion, n_scenarios=1000).interval

    rare = ow.Estimates(ow.PERT([1], 1, 9), due=8.9)
    endless = ow.Estimates(ow.Lognormal([1], 0.1), due=500)
    for source in (rare, endless, rare.sample(1000)):
        low, high = interval(source)
        assert low == 0 < high < 1
    assert interval(rare.replace(due=9)) == (0, 0)


def test_too_few_scenarios_leave_an_interval_open():
    endless, bounded = ow.Estimates(ow.Lognormal([5], 1)), ow.Estimates(ow.Uniform([2], 9))
    assert ow.validate(endless, [0], TOTAL, "var:0.99", n_scenarios=50).interval[1] == math.inf
    assert ow.validate(bounded, [0], TOTAL, "var:0.99", n_scenarios=50).interval[1] == 9
    assert ow.validate(bounded, [0], TOTAL, n_scenarios=1).interval == (2, 9)


@pytest.mark.parametrize("criterion", ["average", "median", "var:0.7", "cvar:0.75", "max", "min"])
def test_held_out_scenarios_count_by_their_probabilities(criterion):
    scenarios = EVERYTHING.sample(40).replace(probability=np.arange(1, 41))
    found = ow.validate(scenarios, ORDER, "total_tardiness", criterion)
    expected = ow.evaluate(scenarios, ORDER, "total_tardiness", criterion).value
    assert found.value == naive.close(expected)
    assert found.interval[0] <= found.value <= found.interval[1]
    times = naive.finish_times(scenarios, ORDER)[:, np.argsort(ORDER)]
    assert found.late_probability == naive.close(scenarios.probability @ (times > scenarios.due))
    exact = np.quantile(times, 0.9, axis=0, method="inverted_cdf", weights=scenarios.probability)
    assert found.finish(0.9).tolist() == exact.tolist()


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_extremes_are_those_of_all_combinations(objective):
    times, dues, weights = [[1, 4], [2, 3]], [[2, 5], [3, 4]], [[1, 3], [2, 5]]
    releases = [[0, 1], [0, 6]]
    estimates = ow.Estimates(
        *map(ow.Observed, (times, dues, weights)), release=ow.Observed(releases)
    )
    p, d, w, r = np.split(np.array(list(product(*times, *dues, *weights, *releases))), 4, axis=1)
    costs = naive.costs(ow.Instance(p, d, w, release=r), [1, 0], objective)
    for criterion, alpha in {"max": 1, "cvar:1": 1, "min": 0, "hurwicz:0.25": 0.25}.items():
        found = ow.validate(estimates, [1, 0], objective, criterion, n_scenarios=2)
        assert found.value == alpha * costs.max() + (1 - alpha) * costs.min()
        assert found.interval == (found.value, found.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"criterion": "max"}, "job 'J2' is Lognormal, which has no bound. Use cvar"),
        ({"criterion": "hurwicz:0.5"}, "Use cvar"),
        ({"criterion": "kth:2"}, "depends on the number of scenarios"),
        ({"criterion": [1, 2]}, "depends on the number of scenarios"),
        ({"objective": "late_jobs"}, "needs due dates"),
        ({"order": [1, 0]}, "breaks precedence"),
        ({"confidence": 1}, "confidence must lie between"),
        ({"confidence": 95}, "confidence must be"),
        ({"n_scenarios": 0}, "n_scenarios must be"),
        ({"source": [[1, 2]]}, "source must be Estimates or an Instance"),
    ],
)
def test_refusals(changes, message):
    estimates = ow.Estimates(ow.Lognormal(3, [0, 1]), precedence=[(0, 1)])
    with pytest.raises(ow.InputError, match=message):
        ow.validate(**{"source": estimates, "order": [0, 1], "objective": TOTAL} | changes)


def test_a_validation_pickles_and_explains_itself():
    found = ow.validate(EVERYTHING, ["J3", "J1", "J4", "J2"], "late_jobs", n_scenarios=2000)
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()
    assert found.due == pytest.approx([6, 11.5, 3.5, 9.5])
    assert "95% interval" in repr(found) and "on 2,000 fresh scenarios" in repr(found)
    with pytest.raises(ow.InputError, match="q must be a number from 0 to 1"):
        found.finish(90)


def test_due_dates_with_no_upper_end_have_no_extremes():
    estimates = ow.Estimates(ow.Uniform([1], 2), due=ow.Lognormal(5, 1))
    assert ow.validate(estimates, [0], TOTAL, "max", n_scenarios=9).value == 2
    with pytest.raises(ow.InputError, match="due of job 'J1' is Lognormal"):
        ow.validate(estimates, [0], "late_jobs", "max")


def test_solve_points_to_solve_sampled():
    with pytest.raises(ow.InputError, match="Use solve_sampled"):
        ow.solve(EVERYTHING, TOTAL)
