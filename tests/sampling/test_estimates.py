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
        stats.norm([0.1, 0], 0),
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
        ({"processing": [stats.expon()] * 3}, "one distribution with n values"),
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
    "law", [ow.PERT([1, 2], 3, 4), ow.Observed([[1, 2], [3]]), stats.gamma([1, 2]), [1, 2]]
)
def test_estimates_are_values(law):
    estimates = ow.Estimates(law, due=[3, 4], correlation=0.2)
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
