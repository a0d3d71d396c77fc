import numpy as np
import pytest

import owasched as ow
from owasched.engines.table import OBJECTIVES
from tests import naive

pytestmark = pytest.mark.kernels


def arrays(b, k, n):
    rng = np.random.default_rng(b)
    due = rng.uniform(-2, 3 * n, (b, k, n))
    due[due > 2.7 * n] = np.inf
    return rng.integers(0, 9, (b, k, n)) / 3, due / 3, rng.integers(0, 5, (b, k, n))


def one(stacked, at):
    figures = (stacked.value[at], stacked.lower_bound[at], None, "", 0.0)
    return ow.Result(stacked.order[at], stacked.costs[at], *figures)


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
@pytest.mark.parametrize("spec", ["max", "average", "var:0.6"])
@pytest.mark.parametrize("regret", [False, True])
def test_every_instance_agrees_with_enumeration(objective, spec, regret):
    p, d, w = arrays(4, 3, 5)
    mass, arcs = np.arange(1, 13).reshape(4, 3) ** 2, [(3, 1), (1, 0)]
    stacked = ow.solve_stacked(
        p,
        d,
        w,
        objective=objective,
        criterion=spec,
        precedence=arcs,
        probability=mass,
        regret=regret,
    )
    for at in range(4):
        instance = ow.Instance(p[at], d[at], w[at], arcs, probability=mass[at])
        naive.check(instance, objective, spec, one(stacked, at), regret)
    assert stacked.status.tolist() == ["optimal"] * 4
    assert stacked.regret_exact.all() if regret else stacked.regret_exact is None


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("spec", ["max", "min", "cvar:0.3", "median"])
@pytest.mark.parametrize(("regret", "released"), [(False, False), (True, False), (True, True)])
def test_the_compiled_path_agrees_with_enumeration(objective, spec, regret, released):
    p, d, w = arrays(9, 3, 4)
    r = np.where(np.isinf(d), 0, d - 2) if released else None
    shared = {"precedence": [(3, 1)] * released, "probability": [1, 2, 4]}
    request = {"objective": objective, "criterion": spec, "regret": regret}
    stacked = ow.solve_stacked(p, d, w, release=r, **shared, **request)
    instances = [
        ow.Instance(p[at], d[at], w[at], release=r[at] if released else None, **shared)
        for at in range(9)
    ]
    results = ow.solve_many(instances, **request)
    assert stacked.status.tolist() == [result.status for result in results] == ["optimal"] * 9
    for at, instance in enumerate(instances):
        naive.check(instance, objective, spec, one(stacked, at), regret)
        assert results[at].value == naive.close(stacked.value[at])
        assert results[at].regret_exact is (True if regret else None)
    scores = ow.evaluate_many(instances[0], stacked.order, **request)
    assert scores.value[0] == naive.close(stacked.value[0])


def test_an_unproved_instance_goes_on_to_solve():
    # These are the largest that the compiled loop takes, and it gives up on some of them.
    instances = [ow.generate.standard(36, 12, seed=seed) for seed in range(8)]
    many = ow.solve_many(instances, "max_tardiness", "average")
    assert {result.method == "stacked" for result in many} == {True, False}
    data = zip(*[(each.processing, each.due, each.weight) for each in instances], strict=True)
    mixed = ow.solve_stacked(*data, objective="max_tardiness", criterion="average")
    alone = [ow.solve(each, "max_tardiness", "average").value for each in instances]
    assert mixed.value == naive.close(alone) == [result.value for result in many]
    assert set(mixed.status) == {result.status for result in many} == {"optimal"}


@pytest.mark.parametrize("spec", ["max", [1, 0, 0, 0, 0], "cvar:0.9"])
def test_min_max_is_proved_in_the_compiled_loop(spec):
    p, d, w = arrays(2000, 5, 20)
    listed = ow.solve_many(map(ow.Instance, p, d, w), "max_tardiness", spec)
    assert {result.method for result in listed} == {"stacked"}
    stacked = ow.solve_stacked(p, d, w, objective="max_tardiness", criterion=spec)
    assert stacked.value.tolist() == [result.value for result in listed]
    assert len(stacked) == 2000 and not stacked.gap.any()
    for at in range(1999, 0, -37):
        instance = ow.Instance(p[at], d[at], w[at])
        naive.check_schedule(instance, "max_tardiness", "max", one(stacked, at))
        assert stacked.value[at] == ow.solve(instance, "max_tardiness").value


@pytest.mark.parametrize("spec", ["max", "average"])
def test_arrays_broadcast_in_any_layout(spec):
    p, d, w = arrays(3, 2, 4)
    given = np.asfortranarray(p[:, :1]), d[0].tolist(), w[0, 0].astype(np.uint8)
    stacked = ow.solve_stacked(
        *given, objective="max_tardiness", criterion=spec, probability=[1, 3]
    )
    for at in range(3):
        instance = ow.Instance(p[at, 0], d[0], w[0, 0], probability=[1, 3])
        naive.check(instance, "max_tardiness", spec, one(stacked, at))


def test_a_named_method_runs_and_reports_its_guarantee():
    request = {"objective": "max_tardiness", "criterion": "average", "method": "quantile_approx"}
    assert ow.solve_stacked(*arrays(2, 4, 5), **request).guarantee.tolist() == [4, 4]


@pytest.mark.parametrize(
    ("which", "value", "message"),
    [
        (0, np.nan, "processing of job 'J4' in scenario 'S2' is NaN"),
        (0, -1, "cannot be negative"),
        (0, 1e150, "could overflow"),
        (1, -np.inf, "due of job 'J4'"),
        (1, np.nan, "due of job 'J4'"),
        (2, np.inf, "weight of job 'J4'"),
        (2, -1, "weight of job 'J4'"),
        (3, 0, "probability of scenario 'S2'"),
    ],
)
def test_a_bad_value_is_named_and_the_rest_is_kept(which, value, message):
    data = [array.astype(float) for array in arrays(9, 3, 6)] + [np.ones((9, 3, 6))]
    sound = ow.solve_stacked(*data[:3], objective="max_tardiness")
    data[which][7, 1, 3] = value
    with pytest.raises(ow.BatchError, match=f"instance 7: .*{message}") as caught:
        ow.solve_stacked(*data[:3], objective="max_tardiness", probability=data[3][..., 3])
    kept = caught.value.results
    assert kept.status.tolist() == ["optimal"] * 7 + ["failed", "optimal"]
    assert (kept.order[7] == -1).all() and np.isnan(kept.costs[7]).all()
    assert np.array_equal(np.delete(kept.value, 7), np.delete(sound.value, 7))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"processing": np.ones((3, 4))}, "needs a B×K×n array"),
        ({"due": np.ones((5, 3, 4))}, "do not broadcast"),
        ({"weight": [1]}, "do not broadcast"),
        ({"processing": np.ones((2, 0, 4))}, "at least one job"),
        ({"due": None}, "needs due dates"),
        ({"weight": list("abcd")}, "not a real number"),
        ({"probability": np.ones((3, 3))}, "K or B×K"),
        ({"precedence": [(0, 1), (1, 0)]}, "cycle"),
        ({"criterion": "kth:4"}, "needs 4 scenarios"),
        ({"progress": True}, "no progress bar"),
    ],
)
def test_a_wrong_request_is_refused_once(changes, message):
    request = {"processing": np.ones((2, 3, 4)), "due": np.ones(4), "objective": "max_tardiness"}
    with pytest.raises(ow.InputError, match=message) as caught:
        ow.solve_stacked(**(request | changes))
    assert not isinstance(caught.value, ow.BatchError)


def test_an_empty_stack_has_empty_arrays():
    stacked = ow.solve_stacked(*arrays(0, 3, 4), objective="max_tardiness")
    assert (stacked.order.shape, stacked.costs.shape) == ((0, 4), (0, 3))
