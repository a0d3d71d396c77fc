import numpy as np
import pytest

import owasched as ow
from owasched.generate import around, standard


def test_a_seed_keeps_its_instance():
    instance = standard(4, 2, seed=1)
    assert instance.processing.tolist() == [[4, 98, 57, 21], [3, 53, 66, 12]]
    assert instance.due.tolist() == [[42, 78, 42, 140], [18, 59, 58, 164]]
    assert instance.weight.tolist() == [[5, 10, 5, 2], [10, 9, 5, 6]]
    assert instance != standard(4, 2, seed=2)


@pytest.mark.parametrize(
    ("uncertain", "varied"),
    [("due", {"due"}), (["weight", "processing"], {"weight", "processing"}), ((), set())],
)
def test_only_the_chosen_parameters_vary(uncertain, varied):
    instance, full = standard(30, 4, uncertain=uncertain), standard(30, 4)
    assert instance.n_scenarios == 4
    for name in ("processing", "due", "weight"):
        assert np.ptp(getattr(instance, name), axis=0).any() == (name in varied)
        assert np.array_equal(getattr(instance, name), getattr(full, name)) == (name in varied)


@pytest.mark.parametrize(
    ("options", "span"),
    [({}, (0.1, 0.7)), ({"tardiness_factor": 0.9, "due_range": 1}, (-0.4, 0.6))],
)
def test_due_dates_fill_their_range(options, span):
    instance = standard(5000, 1, spread=0, **options)
    shares = instance.due / instance.processing.sum()
    assert (shares.min(), shares.max()) == pytest.approx(span, abs=0.002)
    assert set(instance.processing[0]) == set(range(1, 101))
    assert set(instance.weight[0]) == set(range(1, 11))


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_factors_have_the_spread_and_the_correlation(correlation):
    nominal = ow.Instance([2.5, 7.0])
    drawn = around(nominal, 20_000, spread=0.5, correlation=correlation)
    logs = np.log(drawn.processing / nominal.processing)
    assert logs.mean(axis=0) == pytest.approx(0, abs=0.02)
    assert logs.std(axis=0) == pytest.approx(0.5, abs=0.01)
    assert np.corrcoef(logs.T)[0, 1] == pytest.approx(correlation, abs=0.02)


def test_precedence_and_probabilities_leave_the_values_alone():
    instance = standard(12, 3, precedence="chains:2", probability="random")
    assert len(instance.precedence) == 10
    assert np.ptp(instance.probability) > 0
    assert instance.replace(precedence=(), probability=None) == standard(12, 3)


def test_around_keeps_names_precedence_zeros_and_missing_due_dates():
    nominal = ow.Instance(
        [40, 0, 90], [np.inf, -50, 0.5], precedence=[("c", "a")], job_names=["a", "b", "c"]
    )
    drawn = around(nominal, 5, seed=3, uncertain="processing,due")
    assert drawn == around(nominal, 5, seed=3, uncertain=["due", "processing"])
    assert (drawn.n_scenarios, drawn.job_names) == (5, ("a", "b", "c"))
    assert drawn.precedence.tolist() == [[2, 0]]
    assert (drawn.processing[:, 1] == 0).all() and (drawn.weight == 1).all()
    assert np.isposinf(drawn.due[:, 0]).all() and (drawn.due[:, 1] < 0).all()
    assert not (drawn.processing % 1).any() and (drawn.due[:, 2] % 1).all()
    assert (around(nominal, 5, rounded=False).processing[:, 0] % 1).all()
    assert around(ow.Instance([1, 2]), 3).due is None


def test_around_several_scenarios_starts_from_their_expectation():
    nominal = ow.Instance([[4, 0.1], [8, 0.1]], scenario_names=["u", "v"], probability=[3, 1])
    drawn = around(nominal, 3, spread=0)
    assert drawn.processing.tolist() == [[5, 0.1]] * 3
    assert not np.ptp(drawn.probability)


@pytest.mark.parametrize(
    "bad",
    [
        {"n_jobs": 0},
        {"n_scenarios": 2.5},
        {"seed": -1},
        {"uncertain": ["times"]},
        {"uncertain": 3},
        {"tardiness_factor": 1.5},
        {"due_range": -1},
        {"spread": float("nan")},
        {"correlation": 2},
        {"probability": [0.5, 0.5]},
        {"precedence": "forest"},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ow.InputError, match=next(iter(bad))):
        standard(**({"n_jobs": 3, "n_scenarios": 2} | bad))


def test_around_needs_an_instance():
    with pytest.raises(ow.InputError, match="nominal must be an Instance"):
        around([1, 2], 3)


def test_release_dates_change_nothing_else_and_are_kept_by_around():
    plain, released = (ow.generate.standard(200, 3, release_range=share) for share in (0, 0.5))
    assert plain.release is None
    assert released.replace(release=None) == plain
    total = ow.generate.standard(200, 1, uncertain="none").processing.sum()
    assert 0.45 * total < released.release.max() <= 0.5 * total + 0.5
    assert (ow.generate.around(released, 7).release == released.release[0]).all()
