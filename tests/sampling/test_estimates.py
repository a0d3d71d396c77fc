import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import owasched as ow
from owasched.sampling.draws import Draws

NAMES = ["cut", "weld", "paint"]


@pytest.mark.kernels
def test_the_table_of_pert_is_as_accurate_as_stated():
    rng = np.random.default_rng(0)
    peak = np.r_[0, 1, 1 / 128, 127 / 128, rng.random(16)]
    tails = 10.0 ** -np.arange(1, 14)
    ranks = np.tile(np.r_[0, 0.5, 1, tails, 1 - tails, rng.random(300)][:, None], len(peak))
    values = ow.PERT(0, peak, 1)._values(Draws(ranks.shape, ranks.copy, None))
    errors = abs(values - stats.beta.ppf(ranks, 1 + 4 * peak, 5 - 4 * peak))
    assert errors[np.minimum(ranks, 1 - ranks) > 1e-8].max() < 1e-4
    assert errors.max() < 2e-3
    assert (values.min(), values.max()) == (0, 1)


@pytest.mark.parametrize(
    ("ours", "law"),
    [
        (ow.PERT([2], 3, 10), stats.beta(1.5, 4.5, 2, 8)),
        (ow.Triangular([2], 4, 10), stats.triang(0.25, 2, 8)),
        (ow.Triangular([2], 2, 10), stats.triang(0, 2, 8)),
        (ow.Uniform([2], 10), stats.uniform(2, 8)),
        (ow.Lognormal([4], 3), stats.lognorm(np.log(1.5625) ** 0.5, scale=3.2)),
        (ow.Percentiles({0.1: [2], 0.5: 4, 0.9: 8}), stats.lognorm(0.540865, scale=4)),
        (stats.truncate(stats.Normal(mu=[5], sigma=2), 3), stats.truncnorm(-1, np.inf, 5, 2)),
        ([stats.Uniform(a=2, b=10)], stats.uniform(2, 8)),
        (stats.gamma([2], scale=3), stats.gamma(2, scale=3)),
        (stats.truncnorm(-1, np.inf, [5], 2), stats.truncnorm(-1, np.inf, 5, 2)),
    ],
)
def test_each_distribution_is_the_one_it_names(ours, law):
    estimates = ow.Estimates(ours)
    for k in (100, 128):  # a Latin hypercube, and Sobol' points
        ranks = np.sort(law.cdf(estimates.sample(k).processing[:, 0]))
        assert ranks == pytest.approx((np.arange(k) + 0.5) / k, abs=0.51 / k)
    for source in (estimates, estimates.replace(correlation=0.5)):
        found = ow.validate(source, [0], "weighted_completion", n_scenarios=20_000)
        assert found.value == pytest.approx(law.mean(), rel=0.02)
        assert found.finish(0.9) == pytest.approx(law.ppf(0.9), rel=0.03)


@pytest.mark.parametrize("level", [0.01, 0.1, 0.25])
def test_percentiles_are_met_exactly_and_no_value_is_negative(level):
    triples = [(2, 3, 9), (2, 8, 9), (1, 5, 9), (0, 1, 3), (0, 0, 5), (4, 4, 9), (1, 4, 4)]
    given = np.transpose([*triples, (10, 10.001, 20), (1e-9, 1, 1e3)])
    law = ow.Percentiles(dict(zip((level, 0.5, 1 - level), given, strict=True)))
    times = np.sort(ow.Estimates(law).sample(2000).processing, axis=0)
    for share, value in zip((level, 0.5, 1 - level), given, strict=True):
        at = round(2000 * share)  # a stratified sample has just this many values below it
        assert (times[at - 1] <= value).all() and (value <= times[at]).all()
    assert times.min() >= 0
    right, left, even = times.mean(axis=0)[:3] - given[1, :3]
    assert right > 0.5 and left < -0.5 and (abs(even) < 0.1 or level > 0.1)
    assert times[:, 7].mean() < 25  # a low that is close to the median gives no wild tail


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_each_job_of_a_list_has_its_own_distribution(correlation):
    shared = stats.truncate(stats.Normal(mu=6, sigma=1), 0)
    mixture = stats.Mixture([stats.Uniform(a=0, b=2), stats.Uniform(a=8, b=10)], weights=[0.3, 0.7])
    means = {
        ow.PERT(1, 2, 9): 3,
        stats.gamma(2, scale=4): 8,
        shared: 6,
        7: 7,
        ow.Observed([[1, 3]]): 2,
        stats.gamma(a=5): 5,
        ow.PERT(2, 4, 6): 4,
        ow.Observed([[9, 10, 14]]): 11,
        stats.rv_histogram(([1], [1, 3]), density=True): 2,
        stats.rv_histogram(([1], [5, 7]), density=True): 6,
        mixture: 6.6,
    }
    estimates = ow.Estimates([*means, shared], correlation=correlation)
    expected, order = np.array([*means.values(), 6]), np.arange(12)
    assert estimates.sample(500).processing.mean(axis=0) == pytest.approx(expected, rel=0.08)
    found = ow.validate(estimates, order, "weighted_completion", n_scenarios=2000)
    assert found.value == pytest.approx(expected.cumsum().sum(), rel=0.03)


def test_a_list_of_one_kind_is_that_distribution():
    listed = pd.Series([ow.PERT(1, 2, 4), ow.PERT(2, 3, 9), ow.PERT(0, 0, 1)], index=NAMES)
    joined = ow.PERT([1, 2, 0], [2, 3, 0], [4, 9, 1])
    assert ow.Estimates(listed) == ow.Estimates(joined, job_names=NAMES)


def test_a_list_is_bounded_where_its_items_are():
    estimates = ow.Estimates([3, ow.Uniform(1, 2)], due=[np.inf, ow.Uniform(2, 3)])
    assert ow.validate(estimates, [0, 1], "total_tardiness", "max", n_scenarios=9).value == 3
    with pytest.raises(ow.InputError, match="job 'J2' is expon, which has no bound"):
        ow.validate(estimates.replace(processing=[3, stats.expon()]), [0, 1], "late_jobs", "max")


def test_a_normal_truncated_at_zero_is_not_negative_by_rounding():
    mean, sd = np.arange(1, 40) / 7, 0.3
    assert (mean + sd * (-mean / sd)).min() < 0
    law = stats.truncnorm(-mean / sd, np.inf, mean, sd)
    assert ow.Estimates(law).sample(8).processing.min() >= 0


def test_observed_values_are_equally_likely():
    times = ow.Estimates(ow.Observed([[5, 1, 1], [7], [2, 4]])).sample(600).processing
    counts = [dict(zip(*np.unique(job, return_counts=True), strict=True)) for job in times.T]
    assert counts == [{1: 400, 5: 200}, {7: 600}, {2: 300, 4: 300}]


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        (stats.binom([10], 0.3), 3),
        (stats.poisson([2], loc=1), 3),
        (stats.rv_discrete(values=([1, 5], [0.5, 0.5])), 3),
        (stats.rv_histogram(([1, 1], [1, 3, 5]), density=True), 3),
    ],
)
def test_discrete_and_tabulated_distributions_of_scipy(law, mean):
    estimates = ow.Estimates(law, job_names=["only"])
    assert estimates.sample(500).processing.mean() == pytest.approx(mean, rel=0.01)
    found = ow.validate(estimates, [0], "weighted_completion", n_scenarios=5000)
    assert found.value == pytest.approx(mean, rel=0.04)


@pytest.mark.parametrize(
    "law",
    [
        ow.PERT([0.1, 0], [0.1, 0], [0.1, 0]),
        ow.Triangular([0.1, 0], [0.1, 0], [0.1, 0]),
        ow.Uniform([0.1, 0], [0.1, 0]),
        ow.Lognormal([0.1, 0], 0),
        ow.Percentiles(dict.fromkeys((0.1, 0.5, 0.9), (0.1, 0))),
        stats.norm([0.1, 0], 0),
        [ow.Uniform(0.1, 0.1), 0],
        [0.1, 0],
    ],
)
def test_a_spread_of_zero_is_certain(law):
    assert ow.Estimates(law).sample(3).processing.tolist() == [[0.1, 0]] * 3


def test_a_sample_keeps_all_that_is_certain_and_repeats():
    estimates = ow.Estimates(
        ow.Uniform(1, 2), 9, [1, 2, 3], [("weld", "cut")], NAMES, stats.norm(0, 1)
    )
    sample = estimates.sample(50, seed=3)
    assert sample == estimates.sample(50, seed=3) != estimates.sample(50, seed=4)
    assert (sample.job_names, sample.precedence.tolist()) == (tuple(NAMES), [[1, 0]])
    assert (sample.due == 9).all() and (sample.weight == [1, 2, 3]).all()
    assert sample.release.min() == 0 < sample.release.max()


@pytest.mark.kernels
@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_correlation_joins_the_times_and_nothing_else(correlation):
    estimates = ow.Estimates(
        ow.Uniform([0, 0], 1), due=ow.Uniform(0, 1), correlation=correlation
    ).sample(1500)
    scores = stats.norm.ppf(np.c_[estimates.processing, estimates.due])
    expected = np.eye(4)
    expected[0, 1] = expected[1, 0] = correlation
    assert np.corrcoef(scores.T) == pytest.approx(expected, abs=0.08)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"processing": ow.PERT([1, 5, 1], 3, 9)},
            "processing of job 'weld': its low, 5, is above",
        ),
        ({"processing": ow.Triangular(1, 3, [4, 4, 2])}, "'paint': its mode, 3, is above its high"),
        ({"due": ow.Uniform([1, 5, 1], 3)}, "due of job 'weld': its low, 5, is above its high, 3"),
        ({"processing": ow.Uniform([1, -1, 1], 3)}, "'weld': it can be negative, down to -1"),
        ({"processing": ow.Lognormal(3, [1, -1, 1])}, "'weld': its sd is -1"),
        ({"processing": ow.Lognormal([3, 0, 3], 1)}, "'weld': its mean is 0"),
        ({"processing": ow.PERT(1, 2, [3, np.nan, 3])}, "'weld': its high is nan"),
        ({"processing": ow.Observed([[1], [2], []])}, "'paint': it has no observation"),
        ({"processing": ow.Observed([[1], [2, np.nan], [1]])}, "'weld': one of its observations"),
        ({"processing": ow.Observed([[1], [2, -3], [1]])}, "'weld': it can be negative"),
        ({"processing": stats.norm(5, [0, 1, 0])}, "'weld': it can be negative, down to -inf"),
        ({"weight": stats.norm(5, 1)}, "weight of job 'cut': it can be negative"),
        ({"processing": stats.expon(scale=[1, -1, 1])}, "'weld': expon.* negative spread"),
        ({"processing": stats.gamma([1, -1, 1])}, "'weld': gamma.* is not a distribution"),
        ({"processing": stats.expon}, "call it with arguments"),
        ({"processing": [1, -2, 3]}, "processing of job 'weld'"),
        ({"processing": stats.Normal}, "call it with arguments"),
        ({"processing": stats.Normal(mu=5, sigma=1)}, "'cut': it can be negative.*Truncate it"),
        ({"due": stats.Normal(mu=5, sigma=[1, -1, 1])}, "'weld': the arguments of its Normal"),
        ({"due": stats.Normal(mu=np.ones((2, 3)))}, r"due needs one distribution or n"),
        ({"processing": [1, ow.Uniform([1, 2], 3), 1]}, r"processing\[1\] must be a number or"),
        ({"processing": [ow.Uniform(1, 2), [1, 2], 1]}, r"processing\[1\] must be a number or"),
        ({"processing": [ow.Uniform(1, 2), "x", 1]}, r"processing\[1\] is 'x'"),
        ({"processing": [ow.Uniform(1, 2), -1, 1]}, "job 'weld' .* cannot be negative"),
        ({"processing": [ow.Uniform(1, 2), 1, np.inf]}, "job 'paint' .* must be finite"),
        ({"processing": [ow.Uniform(1, 2), 1, ow.Uniform(3, 2)]}, "'paint': its low, 3, is above"),
        ({"processing": [1, stats.norm(9, 1), 1]}, "'weld': it can be negative"),
        ({"processing": [1, ow.Uniform(1, 2)]}, "processing 2, job_names 3"),
        ({"due": ow.Percentiles({0.1: [1, 4, 1], 0.5: 3, 0.9: 5})}, "'weld': its P10, 4, is above"),
        ({"due": ow.Percentiles({0.05: 1, 0.5: 3, 0.95: [4, 4, 2]})}, "above its P95, 2"),
        ({"due": ow.Percentiles({0.1: -1, 0.5: 3, 0.9: 5})}, "its P10 is -1"),
        ({"processing": np.ones((2, 3))}, "Scenarios belong in an Instance"),
        ({"processing": ow.Uniform([1, 2], 3)}, "processing 2, job_names 3"),
        ({"processing": ow.Uniform(1, 2), "job_names": None}, "nothing tells the number of jobs"),
        ({"correlation": -0.1}, "correlation must be a number from 0 to 1"),
        ({"precedence": [(0, 1), (1, 0)]}, "cycle"),
    ],
)
def test_bad_estimates_name_the_job_and_the_cause(arguments, message):
    with pytest.raises(ow.InputError, match=message):
        ow.Estimates(**{"processing": [1, 2, 3], "job_names": NAMES} | arguments)


@pytest.mark.parametrize(
    "build",
    [
        lambda: ow.PERT([1, 2], [1, 2, 3], 4),
        lambda: ow.Uniform(np.ones((2, 2)), 3),
        lambda: ow.Lognormal("slow", 1),
        lambda: ow.Observed([1, 2, 3]),
        lambda: ow.Observed({"cut": [1]}),
        lambda: ow.Observed([]),
        lambda: ow.Percentiles([1, 2, 3]),
        lambda: ow.Percentiles({10: 1, 50: 2, 90: 3}),
        lambda: ow.Percentiles({0.1: 1, 0.5: 2, 0.8: 3}),
        lambda: ow.Percentiles({0: 1, 0.5: 2, 1: 3}),
        lambda: ow.Percentiles({0.1: 1, 0.9: 3}),
        lambda: ow.Percentiles({"P10": 1, "P50": 2, "P90": 3}),
        lambda: ow.Estimates([1]).sample(0),
        lambda: ow.Estimates([1]).sample(10**12),
    ],
)
def test_bad_shapes_are_refused(build):
    with pytest.raises(ow.InputError):
        build()


def test_labelled_series_name_the_jobs_and_must_agree():
    low = pd.Series([1, 2, 3], index=NAMES)
    assert ow.Estimates(ow.Uniform(low, low + 1)).job_names == tuple(NAMES)
    with pytest.raises(ow.InputError, match="label job 0 differently"):
        ow.Estimates(ow.Uniform(low, 9), due=low[::-1])


@pytest.mark.parametrize(
    "law",
    [
        ow.PERT([1, 2], 3, 4),
        ow.Observed([[1, 2], [3]]),
        stats.gamma([1, 2]),
        [1, 2],
        ow.Percentiles({0.1: [1, 2], 0.5: 3, 0.9: 7}),
        stats.truncate(stats.Normal(mu=[1, 2]), 0),
        [stats.Mixture([stats.truncate(stats.Normal(mu=4), 0), stats.Uniform(a=1, b=3)]), 2],
        [stats.Uniform(a=1, b=3), ow.PERT(1, 2, 3)],
        [abs(stats.Normal(mu=4)), 2],
    ],
)
def test_estimates_are_values(law):
    estimates = ow.Estimates(law, due=[3, 4], correlation=0.2)
    estimates.sample(2)  # SciPy's objects pickle differently once they have been used
    copy = pickle.loads(pickle.dumps(estimates))
    assert copy == estimates != estimates.replace(processing=ow.Uniform(1, 2))
    assert estimates != estimates.replace(due=[3, 5])
    assert hash(copy) == hash(estimates) and copy.sample(9) == estimates.sample(9)
    with pytest.raises(AttributeError, match="immutable"):
        estimates.due = None


def test_reprs_say_what_is_uncertain():
    estimates = ow.Estimates(ow.PERT([1, 2], 3, 4), due=stats.norm(9, 1))
    assert repr(estimates) == "<Estimates: 2 jobs, processing PERT, due norm, 0 arcs>"
    assert repr(estimates.processing) == "PERT(low=[1., 2.], mode=[3., 3.], high=[4., 4.])"


def test_scipy_loads_only_when_something_is_drawn():
    code = (
        "import sys, owasched as ow; ow.Estimates(ow.PERT([1], 2, 3)); "
        "sys.exit('scipy.special' in sys.modules or 'scipy.stats' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
