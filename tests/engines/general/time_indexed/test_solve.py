import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import time_indexed
from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed import ladder, relaxations, search
from owasched.engines.general.time_indexed.clock import shared_clock
from owasched.engines.general.time_indexed.goal import Goal
from owasched.engines.general.time_indexed.grain import common_grain
from owasched.kernels.general.time_indexed.sets import _slot
from owasched.solver import new_run
from tests import naive, strategies

pytestmark = pytest.mark.kernels
OBJECTIVES = ["total_tardiness", "late_jobs"]
CONVEX = ["average", "max", "linear", "cvar:0.6"]


def certain(n, k, seed=0, **options):
    return ow.generate.standard(n, k, seed=seed, uncertain=("due", "weight"), **options)


def alone(instance, objective, spec, **fields):
    """The run after this part of the engine, with no help from the rest."""
    run = new_run(instance, objective, spec, False, None)
    vars(run).update(fields)
    run.offer(instance._feasible_order())
    time_indexed.solve(Task(run))
    return run


@given(
    strategies.instances(certain=("processing",), probabilities=True),
    st.sampled_from([*OBJECTIVES, "weighted_completion"]),
    st.sampled_from(CONVEX),
    st.sampled_from([1, 0.1, 1 / 60, 1e6]),
    st.sampled_from([1, 1e-200, 1e100]),
    st.booleans(),
)
def test_against_enumeration(instance, objective, spec, tick, scale, regret):
    instance = instance.replace(
        processing=np.ceil(instance.processing) * tick,
        due=instance.due * tick,
        weight=instance.weight * scale,
    )
    assume(np.count_nonzero(instance.processing[0]) > 1)
    optima = naive.scenario_optima(instance, objective)
    run = alone(instance, objective, spec, offset=optima * regret, threads=1 + regret)
    best = naive.optimum(instance, objective, spec, regret)
    rounding = 1e-11 * (best + optima.max())
    assert tuple(run.order) in naive.orders(instance)
    assert run.bound <= best + rounding
    if instance.processing[0, instance.precedence[:, 1]].all():
        assert run.value - run.bound <= 1e-9 * best + rounding


def least_maximum(instance, objective):
    """The min-max value, from the undominated cost vectors of every set."""
    n, p = instance.n_jobs, instance.processing[0]
    fronts = {frozenset(): np.zeros((1, instance.n_scenarios))}
    for _ in range(n):
        grown = {}
        for done, front in fronts.items():
            for j in set(range(n)) - done:
                if all(a in done for a, b in instance.precedence if b == j):
                    late = np.maximum(p[[*done, j]].sum() - instance.due[:, j], 0)
                    cost = instance.weight[:, j] * (late > 0 if objective == "late_jobs" else late)
                    grown.setdefault(done | {j}, []).append(front + cost)
        fronts = {}
        for done, parts in grown.items():
            front = np.unique(np.vstack(parts), axis=0)
            fronts[done] = front[(front[:, None] >= front).all(axis=2).sum(axis=1) == 1]
    return fronts.popitem()[1].max(axis=1).min()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(6))
def test_the_ladder_closes_the_gap_of_the_best_mix(objective, seed, monkeypatch):
    arcs = "random:0.1" if seed % 3 == 0 else None
    instance = certain(9, 3, seed, spread=0.8, precedence=arcs)
    instance = instance.replace(weight=instance.weight * [1, np.pi][seed % 2])
    if seed % 3 < 2:  # copies, which arcs may tell apart
        tables = instance.processing, instance.due, instance.weight
        instance = ow.Instance(*(t[:, np.arange(9) % 5] for t in tables), instance.precedence)
    monkeypatch.setattr(ladder, "_FIRST_MIXES", [2, 32][seed // 3])
    monkeypatch.setattr(ladder, "_FIRST_SETS", 16)
    run = alone(instance, objective, "max")
    assert run.bound == run.value == naive.close(least_maximum(instance, objective))


@pytest.mark.parametrize(("n", "number"), [(40, 1), (40, 87), (50, 12), (50, 73), (100, 63)])
def test_published_optima(data_dir, n, number):
    listed = {40: "wtopt40", 50: "wtopt50", 100: "wtbest100b"}[n]
    best = float((data_dir / f"{listed}.txt").read_text().split()[number - 1])
    instance = ow.read(data_dir / f"wt{n}.txt", number=number)
    result = ow.solve(instance, "total_tardiness")
    assert (result.value, result.lower_bound) == (best, best)

    shares = np.random.default_rng(number).dirichlet(np.ones(10), n).T
    split = ow.Instance(instance.processing[0], instance.due[0], shares * instance.weight)
    result = ow.solve(split, "total_tardiness", "average")
    assert result.status == "optimal"
    assert result.value == naive.close(best / 10)


def test_a_first_order_that_is_far_worse_does_not_blunt_the_proof():
    instance = certain(12, 2, probability="random")
    weight, due = np.array(instance.weight) * np.pi, np.array(instance.due)
    weight[:, -1], due[:, -1] = 1e30, instance.processing[0, -1]
    run = alone(instance.replace(weight=weight, due=due), "total_tardiness", "average")
    assert run.bound == run.value < 1e6


def test_it_ends_where_a_job_of_no_length_spoils_the_tables_best_order(monkeypatch):
    instance = ow.Instance([1, 0, 1, 1], [100, 1, 1, 2.5], [1, 1e3, np.pi, np.e], [(0, 1)])
    pose, turns = search.Search._pose, iter(range(5))
    monkeypatch.setattr(search.Search, "_pose", lambda *args: (next(turns), pose(*args))[1])
    run = alone(instance, "total_tardiness", "average")
    assert run.bound <= run.value == naive.close(np.pi + np.e / 2)


def own_optima(instance):
    rows = zip(instance.processing, instance.due, instance.weight, strict=True)
    return np.array([alone(ow.Instance(*row), "total_tardiness", "max").value for row in rows])


@pytest.mark.parametrize("spec", ["average", "max"])
@pytest.mark.parametrize("seed", range(4))
def test_regrets_far_below_the_costs_are_proved(spec, seed):
    rng = np.random.default_rng(seed)
    p = rng.integers(1, 4, 10)
    instance = ow.Instance(p, np.zeros(10), np.pi * p * (1 + 2e-4 * rng.random((3, 10))))
    run = alone(instance, "total_tardiness", spec, offset=own_optima(instance))
    assert run.bound == run.value > 0


def test_a_regret_that_is_only_rounding_ends_the_search():
    instance = certain(20, 1)
    instance = instance.replace(weight=instance.weight * np.pi)
    run = alone(instance, "total_tardiness", "max", offset=own_optima(instance) * (1 - 1e-14))
    assert run.bound == run.value


@pytest.mark.parametrize(("weight", "regret"), [(1e13, 2), (1e13 + 0.25, 2), (1e13, 4e6)])
def test_a_real_difference_is_not_taken_for_rounding(weight, regret):
    run = new_run(ow.Instance([1], [0], [weight]), "total_tardiness", "max", True, None)
    run.offset = np.array([weight - regret])
    run.offer([0])
    Goal(Task(run)).publish(regret - 1)
    assert run.bound <= regret - 1


@pytest.mark.parametrize("spec", ["average", "max"])
def test_out_of_memory_it_hands_back_a_true_bound(spec, monkeypatch):
    instance = certain(30, 4, 1)
    best = alone(instance, "total_tardiness", spec).value
    monkeypatch.setattr(relaxations, "_MOST_BYTES", 100)
    assert 0.9 * best < alone(instance, "total_tardiness", spec).bound < best


def test_mixes_that_have_not_settled_bound_no_worse_than_the_mean(monkeypatch):
    instance = certain(30, 10, spread=0.8)
    mean = alone(instance, "total_tardiness", "average").value
    monkeypatch.setattr(search, "_MOST_MIXES", 1)
    monkeypatch.setattr(search, "can_climb", lambda problem: False)
    assert alone(instance, "total_tardiness", "max").bound >= 0.98 * mean


def test_a_gap_is_met_with_a_true_bound():
    instance = certain(30, 4, 1)
    for spec in ("average", "max"):
        run = alone(instance, "total_tardiness", spec, gap=0.002)
        assert 0.998 * run.value <= run.bound <= alone(instance, "total_tardiness", spec).value


def test_rounding_does_not_leave_a_bound_just_short_of_the_gap():
    run = new_run(ow.Instance([1], [0], [1e13 + 0.25]), "total_tardiness", "max", True, None)
    run.offset, run.gap = np.array([1e13 - 1e9]), 0.01
    run.offer([0])
    goal = Goal(Task(run))
    goal.publish(goal.enough - np.spacing(1e13))
    assert run.target <= run.bound < run.value


def test_sets_that_differ_only_in_their_last_jobs_get_different_slots():
    table, members = np.zeros(2**15, np.uint32), np.zeros(1, np.int64)
    with np.errstate(over="ignore"):
        assert len({_slot(table, members, key << 53) for key in range(1024)}) > 900


@pytest.mark.parametrize("limit", [0, 0.003, 0.02, 0.1])
@pytest.mark.parametrize("spec", ["average", "max"])
def test_a_time_limit_leaves_a_true_bound(spec, limit):
    instance = certain(26, 4, 2)
    result = ow.solve(instance, "total_tardiness", spec, time_limit=limit)
    naive.check_schedule(instance, "total_tardiness", spec, result)
    assert result.lower_bound <= alone(instance, "total_tardiness", spec).value


def test_regret_is_exact_beyond_the_search_over_sets():
    result = ow.solve(certain(40, 3), "total_tardiness", "average", regret=True)
    assert result.status == "optimal"
    assert result.regret_exact


def test_where_it_applies():
    def applies(instance, objective="total_tardiness", spec="average"):
        return time_indexed.applies(new_run(instance, objective, spec, False, None))

    usual = certain(40, 3)
    assert applies(usual)
    assert applies(usual.replace(processing=usual.processing / 10), "late_jobs", "max")
    assert applies(usual.replace(release=np.zeros(40)), "weighted_completion")
    assert not applies(usual.replace(release=np.zeros(40)), "max_tardiness")
    assert not applies(usual.replace(release=np.arange(40)))
    assert not applies(usual, spec="median")
    assert not applies(ow.generate.standard(40, 3))
    assert not applies(usual.replace(processing=np.sqrt(usual.processing)))
    assert not applies(usual.replace(processing=usual.processing * 1e5 + 1))
    assert applies(certain(40, 3, precedence="chains:10"))
    assert not applies(certain(40, 3, precedence="chains:4"))
    assert not applies(certain(8, 3))
    assert not applies(certain(2000, 3))
    assert not time_indexed.applies(new_run(certain(400, 1), "late_jobs", "max", False, 0.5))
    chained = ow.Instance(np.ones(1500), np.zeros(1500), None, [(j, j + 750) for j in range(750)])
    assert applies(chained)
    assert not time_indexed.applies(new_run(chained, "late_jobs", "max", False, 1))
    assert not applies(ow.Instance(np.ones(3000), np.zeros(3000)))


def test_it_does_not_start_once_the_time_left_is_too_short():
    run = new_run(certain(400, 1), "total_tardiness", "max", False, 1)
    first = run.offer(np.arange(400))
    time_indexed.solve(Task(run))
    assert (run.value, run.bound) == (first, 0)


@pytest.mark.parametrize(
    ("values", "grain"),
    [([6, 0, 10, 15], 1), ([3600, 5400], 1800), ([0.3, 0.7, 1.25], 0.05), ([1, np.pi], None)],
)
def test_common_grain(values, grain):
    assert common_grain(np.array(values, float), 1e-15) == pytest.approx(grain)


def test_large_times_that_differ_by_one_are_not_rounded_together():
    assert shared_clock(ow.Instance([4e15, 4e15 + 1])) is None
