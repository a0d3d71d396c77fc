import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import time_indexed
from owasched.engines.general.mix_game import MixGame
from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.goal import Goal
from owasched.engines.general.time_indexed.grid import time_grid
from owasched.engines.general.time_indexed.searches import SEARCHES
from owasched.engines.general.time_indexed.set_search import SetSearch
from owasched.host.clock import Timer
from owasched.solver import new_run
from tests import naive, strategies
from tests.searches import check_by, solve_by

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


@given(
    strategies.instances(certain=("processing", "release"), probabilities=True, releases=True),
    st.sampled_from([*OBJECTIVES, "weighted_completion"]),
    st.sampled_from(CONVEX),
    st.sampled_from([1, 0.1, 1 / 60, 1e6]),
    st.sampled_from([0, 0, 10**6]),
    st.booleans(),
)
def test_release_dates_against_enumeration(instance, objective, spec, tick, origin, regret):
    times = np.ceil(instance.processing[0])
    assume(np.count_nonzero(times) > 1)
    release = np.arange(len(times)) % 3 if instance.release is None else instance.release[0]
    instance = instance.replace(
        processing=np.broadcast_to(times * tick, instance.due.shape),
        due=(instance.due + origin) * tick,
        release=(np.ceil(release) + origin) * tick,
    )
    # With fractions, a regret that is only rounding in costs this large cannot be told from 0.
    regret = regret and not origin
    exact = times.all() and spec == "average"
    check_by(SEARCHES, instance, objective, spec, regret=regret, exact=exact, threads=1 + regret)


@pytest.mark.parametrize("objective", [*OBJECTIVES, "weighted_completion"])
@pytest.mark.parametrize("seed", range(4))
def test_release_dates_against_branch_and_bound(objective, seed):
    arcs, spread = [None, "random:0.1"][seed % 2], [0.4, 1.0][seed // 2]
    instance = certain(15, 3, seed, release_range=spread, precedence=arcs)
    best = ow.solve(instance, objective, "average", method="branch_and_bound").value
    result = solve_by(SEARCHES, instance, objective, "average")
    assert (result.status, result.value) == ("optimal", naive.close(best))


def test_fifty_jobs_with_release_dates_are_proved():
    result = ow.solve(certain(50, 5, release_range=0.4), "total_tardiness", "average")
    assert (result.status, result.method) == ("optimal", "time_indexed")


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
def test_the_set_search_closes_the_gap_from_any_mix(objective, seed):
    arcs = "random:0.1" if seed % 3 == 0 else None
    instance = certain(9, 3, seed, spread=0.8, precedence=arcs)
    instance = instance.replace(weight=instance.weight * [1, np.pi][seed % 2])
    if seed % 3 < 2:  # copies, which arcs may tell apart
        tables = instance.processing, instance.due, instance.weight
        instance = ow.Instance(*(t[:, np.arange(9) % 5] for t in tables), instance.precedence)
    run = new_run(instance, objective, "max", False, None)
    state = SEARCHES.new_state(run)
    run.offer(state.order)
    game = MixGame(run, state.order)
    problem, _ = state.pose(game.mix, 1.0, state.order)
    SetSearch(problem, game, state.goal, first_mixes=[2, 32][seed // 3]).solve()
    assert run.bound == run.value == naive.close(least_maximum(instance, objective))


@pytest.mark.parametrize("release_range", [0, 0.4])
def test_the_mixes_bound_a_convex_criterion_above_the_mean(release_range):
    instance = certain(14, 6, spread=0.8, release_range=release_range)
    mean = solve_by(SEARCHES, instance, "total_tardiness", "average").value
    result = solve_by(SEARCHES.only("time_indexed_mixes"), instance, "total_tardiness", "max")
    assert mean < result.lower_bound <= ow.solve(instance, "total_tardiness", "max").value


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


def test_it_ends_where_a_job_of_no_length_spoils_the_tables_best_order():
    instance = ow.Instance([1, 0, 1, 1], [100, 1, 1, 2.5], [1, 1e3, np.pi, np.e], [(0, 1)])
    run = alone(instance, "total_tardiness", "average", timer=Timer(600))
    assert not run.stopped
    assert run.bound <= run.value == naive.close(np.pi + np.e / 2)


def test_jobs_of_no_length_that_share_a_wait_do_not_delay_each_other():
    instance = ow.Instance([0, 0, 1, 1], [0, 0, 0, 0], release=[5, 2, 0, 6])
    result = check_by(SEARCHES, instance, "total_tardiness", "average")
    assert result.order.tolist() == [2, 1, 0, 3]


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


@pytest.mark.parametrize("limit", [0, 0.003, 0.02])
@pytest.mark.parametrize("spec", ["average", "max"])
@pytest.mark.parametrize("release_range", [0, 0.4])
def test_a_time_limit_leaves_a_true_bound(spec, limit, release_range):
    instance = certain(26, 4, 2, release_range=release_range)
    result = solve_by(SEARCHES, instance, "total_tardiness", spec, time_limit=limit)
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
    dates = np.arange(40.0)
    assert applies(usual.replace(release=dates), "weighted_completion")
    assert applies(usual.replace(release=dates / 2 + 1e9))
    assert not applies(usual.replace(release=dates), "max_tardiness")
    assert not applies(usual.replace(release=[dates, dates, dates + (dates == 7)]))
    assert not applies(usual.replace(release=np.sqrt(dates)))
    assert not applies(usual.replace(release=dates * 1e6))
    assert not applies(usual.replace(setup=1))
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


def test_large_times_that_differ_by_one_are_not_rounded_together():
    assert time_grid(ow.Instance([4e15, 4e15 + 1])) is None
