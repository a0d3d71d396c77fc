"""The iterated descent and the Lagrangian bound for setups, against enumeration."""

import math
import subprocess
import sys
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import auto, changeovers
from owasched.engines.general.changeovers import averaging, beam, network
from owasched.engines.general.changeovers.descent import Walker
from owasched.engines.general.changeovers.relaxation import bound_by_mix
from owasched.kernels.general.changeovers import descent, paths
from owasched.kernels.general.changeovers.spans import TICKS
from tests import naive, strategies
from tests.engines.general import cases
from tests.searches import solve_by

pytestmark = pytest.mark.kernels
SUMS = ["total_tardiness", "late_jobs", "weighted_completion"]
RUNNING = np.zeros(1, np.int64)
SEARCHES = auto.SEARCHES.only("dispatching", "iterated_descent", "setup_relaxation")


def instances(*certain, max_jobs=5):
    return strategies.instances(
        max_jobs, 3, certain, arcs=False, probabilities=True, setups=True
    ).filter(lambda instance: instance._setups is not None and instance.n_jobs > 1)


def state_of(instance, objective, criterion="average"):
    return SEARCHES.new_state(cases.bare_run(instance, objective, criterion))


def shop(n, seed, k=1, **options):
    options = {"families": n, "setup_range": 1.0, "uncertain": "due,weight"} | options
    return ow.generate.standard(n, k, seed=seed, **options)


def new_labels(net):
    n, ticks = net.cost.shape
    before, after = np.full((2, paths.LABEL_ROWS * (n + 1), net.margin + ticks), np.inf, np.float32)
    before[-paths.LABEL_ROWS, net.margin] = 0
    after[:: paths.LABEL_ROWS, net.margin + net.first_end :] = 0
    return before, after


def cost_on(jobs, order):
    order = np.asarray(order)
    finish = np.cumsum(jobs.setup[np.append(len(order), order[:-1]), order] + jobs.p[order])
    return sum(jobs.costs(j, np.array([t]))[0] for j, t in zip(order, finish, strict=True))


@settings(max_examples=2 * settings().max_examples)
@given(
    instances("processing") | instances("weight"),
    st.sampled_from(SUMS),
    st.sampled_from(["average", "max", "cvar:0.5"]),
    st.sampled_from([1, -1]),
)
def test_the_bound_is_true_beside_a_worse_order(instance, objective, criterion, rank):
    """The run knows the second best value, which removes the most arcs, or the worst."""
    state = state_of(instance, objective, criterion)
    assume(changeovers.relaxation_applies(state))
    rule = naive.criterion(criterion, instance.probability)
    by_value = {rule(naive.costs(instance, o, objective)): o for o in naive.orders(instance)}
    values = sorted(by_value)
    state.run.offer(by_value[values[min(rank, len(values) - 1)]])
    state.run.offer = lambda order: None  # or a wrong bound might hide behind a better order
    sum(bound_by_mix(state.task, state.task.mix))
    assert state.run.bound <= values[0] * (1 + 1e-12)


@given(instances("processing"), st.sampled_from(SUMS), st.sampled_from([3, 400]))
def test_no_order_costs_more_as_a_path(instance, objective, ticks_per_job):
    task, orders = state_of(instance, objective).task, naive.orders(instance)
    jobs, unit_cost = averaging.below_the_mix(task, task.mix), 1e6
    layout = network.lay_out(jobs, np.array(orders[0]), unit_cost, ticks_per_job)
    assume(layout is not None)
    net, number = layout.network, {job: x for x, job in enumerate(layout.kept)}
    for order in orders:
        path = [number[job] for job in order if job in number]
        ends = np.cumsum(net.length[path, [len(path), *path[:-1]]])
        assert ends[-1] >= net.first_end
        cost = unit_cost * (net.cost[path, ends].sum(dtype=float) + layout.omitted)
        assert cost <= task.mix @ naive.costs(instance, order, objective) * (1 + 1e-6)


@pytest.mark.parametrize("objective", SUMS)
def test_many_due_dates_are_joined_without_raising_a_cost(objective):
    instance, rng = shop(6, 1, k=50), np.random.default_rng(0)
    instance = instance.replace(due=np.where(rng.random((50, 6)) < 0.1, np.inf, instance.due))
    task = state_of(instance, objective).task
    jobs = averaging.below_the_mix(task, task.mix)
    for order in (rng.permutation(6) for _ in range(20)):
        cost = naive.costs(instance, order, objective).mean()
        assert 0.8 * cost <= cost_on(jobs, order) <= cost * (1 + 1e-12)


@pytest.mark.parametrize("objective", SUMS[:2])
def test_jobs_averaged_around_an_order_give_it_its_true_cost(objective):
    instance, order = shop(6, 2, k=5, uncertain="processing,due,weight"), np.arange(6)[::-1]
    mix = np.array([0.5, 0, 0.25, 0.125, 0.125])
    jobs = averaging.around(state_of(instance, objective).task, mix, order)
    assert cost_on(jobs, order) == naive.close(mix @ naive.costs(instance, order, objective))


@pytest.mark.parametrize(("seed", "shortest"), [*enumerate([1, 1, 3, 8, 15, 16])])
def test_paths_and_their_elimination_match_a_plain_recursion(seed, shortest):
    n, rng = 4, np.random.default_rng(seed)
    net = network.all_bundles(rng.integers(shortest, shortest + 24, (n, n + 1)).astype(float))
    ticks = net.cost.shape[1]
    net.cost[:] = np.cumsum(rng.integers(0, 3, (n, ticks)), axis=1)
    price = rng.integers(0, ticks // 2, n).astype(np.float32)
    own = (net.cost - price[:, None]).tolist()

    @cache
    def up_to(i, j, t):
        """The cheapest path that runs i and then j, which ends at t."""
        start = t - net.length[j, i]
        if i == n or start <= 0:
            return own[j][t] if (i, start) == (n, 0) else math.inf
        return own[j][t] + min(up_to(h, i, start) for h in range(n + 1) if h not in (i, j))

    @cache
    def after(i, j, t):
        ends = [(k, t + net.length[k, j]) for k in range(n) if k not in (i, j)]
        rests = [own[k][end] + after(j, k, end) for k, end in ends if end < ticks]
        return min([*rests, 0 if t >= net.first_end else math.inf])

    arcs = [(i, j, t) for t in range(ticks) for j in range(n) for i in range(n + 1) if i != j]
    through = {arc: up_to(*arc) + after(*arc) for arc in arcs}
    before, later = new_labels(net)
    path = np.zeros(ticks + 1, np.int64)
    paths.forward(net, price + 9, before, path, RUNNING)  # it must leave no trace
    least = paths.forward(net, price, before, path, RUNNING)
    assert least == min(through.values())
    path = path[: np.argmax(path == n)][::-1]
    ends = np.cumsum(net.length[path, np.append(n, path[:-1])])
    assert (net.cost[path, ends] - price[path]).sum() == least
    assert not (path[2:] == path[:-2]).any()

    paths.eliminate(net, price, before, later, least + 20, RUNNING)
    left = {(i, j, at) for (at, j), m in np.ndenumerate(net.bundles) for i in net.tails[at, j, :m]}
    assert left == {(i, j, t // TICKS) for (i, j, t), cost in through.items() if cost < least + 20}


def outcome_of(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("seed", range(8))
def test_a_beam_finds_the_best_order_or_bounds_those_that_it_dropped(seed):
    n, rng = 7, np.random.default_rng(seed)
    net = network.all_bundles(rng.integers(1, 4 + 5 * seed, (n, n + 1)).astype(float))
    ticks = net.cost.shape[1]
    net.cost[:] = np.cumsum(rng.integers(0, 2, (n, ticks)), axis=1)
    price = rng.integers(0, ticks // 3, n).astype(np.float32)

    def costs(orders):
        ends = np.cumsum(net.length[orders, np.insert(orders[:, :-1], 0, n, axis=1)], axis=1)
        return net.cost[orders, ends].sum(axis=1) - price.sum()

    least = float(costs(np.array([*permutations(range(n))])).min())
    before, after = new_labels(net)
    paths.forward(net, price, before, np.zeros(ticks + 1, np.int64), RUNNING)
    paths.eliminate(net, price, before, after, least + 5, RUNNING)
    for width in 1, 3, 10, 5000:
        order, dropped = outcome_of(beam.search(net, price, after, least + 5, width))
        assert dropped <= least or costs(order[None]) == least
    assert dropped == math.inf


@pytest.mark.parametrize("objective", SUMS)
@pytest.mark.parametrize("seed", range(2))
def test_the_relaxation_proves_what_branch_and_bound_proves(objective, seed):
    request = shop(11, seed, k=2, families=11 - 8 * seed), objective, "average"
    state = state_of(*request)
    sum(bound_by_mix(state.task, state.task.mix))
    optimum = ow.solve(*request, method="branch_and_bound", threads=1).value
    assert (state.run.value, state.run.bound) == (optimum, optimum)


def test_a_beam_holds_more_jobs_than_a_word_has_bits():
    """A setup of 1 whatever came before lengthens each job, so Smith's rule is optimal."""
    p, w = np.arange(66) % 5 + 1, np.arange(66) + 1
    state = state_of(ow.Instance(p, weight=w, setup=1, first_setup=1), "weighted_completion")
    sum(bound_by_mix(state.task, state.task.mix))
    order = np.argsort((p + 1) / w)
    assert state.run.value == state.run.bound == w[order] @ np.cumsum(p[order] + 1)


@given(instances("processing", max_jobs=6), st.sampled_from(SUMS))
def test_the_descent_finds_small_optima(instance, objective):
    state = state_of(instance, objective)
    walker = Walker(state.run, 0)
    walker.start(averaging.below_the_mix(state.task, state.task.mix), np.arange(instance.n_jobs))
    walker.advance(10**6)
    assert state.run.value == naive.close(naive.optimum(instance, objective, "average"))
    assert walker.state[descent.BEST_VALUE] == naive.close(state.run.value)


@pytest.mark.parametrize("objective", SUMS)
@pytest.mark.parametrize("seed", range(3))
def test_the_first_descent_leaves_no_insertion_or_swap_that_gains(objective, seed):
    n = 12
    state = state_of(shop(n, seed, k=3), objective)
    walker, jobs = Walker(state.run, 0), averaging.below_the_mix(state.task, state.task.mix)
    walker.start(jobs, np.arange(n))
    walker.advance(1)
    o = state.run.order.tolist()
    cuts = [(a, b, c) for c in range(n + 1) for b in range(c) for a in range(b)]
    others = [o[:a] + o[b:c] + o[a:b] + o[c:] for a, b, c in cuts]
    others += [[*o[:a], o[b], *o[a + 1 : b], o[a], *o[b + 1 :]] for a, b, c in cuts if c == n]
    least = min(ow.evaluate(state.run.instance, x, objective, "average").value for x in others)
    assert least >= state.run.value * (1 - 1e-3)  # a move may buy a shorter schedule for less


@pytest.mark.parametrize(("scale", "threads", "regret"), [(1, 1, False), (math.pi, 2, True)])
def test_together_they_come_close_to_the_optimum_from_both_sides(scale, threads, regret):
    given = shop(12, 3, k=2)
    instance = given.replace(
        processing=given.processing * scale, due=given.due * scale, setup=given.setup * scale
    )
    request = instance, "total_tardiness", "average"
    optimum = ow.solve(*request, regret=regret, threads=1).value
    result = solve_by(SEARCHES, *request, gap=0.2, threads=threads, regret=regret, time_limit=60)
    assert 0.8 * result.value <= result.lower_bound <= optimum <= result.value * (1 + 1e-12)


def test_a_huge_setup_that_forbids_a_change_leaves_the_bound_tight():
    instance = shop(12, 3)
    setup = np.where(np.random.default_rng(0).random((12, 12)) < 0.2, 1e9, instance.setup)
    request = instance.replace(setup=setup), "total_tardiness", "average"
    result = solve_by(SEARCHES, *request, gap=0.05, time_limit=60)
    assert 0.95 * result.value <= result.lower_bound <= ow.solve(*request, threads=1).value


def test_they_stay_away_from_what_they_cannot_see():
    instance = shop(6, 0, k=3)
    others = [
        (instance, "max_tardiness"),
        (instance.replace(precedence=[(0, 1)]), "total_tardiness"),
        (instance.replace(release=100 * np.arange(6)), "total_tardiness"),
        (ow.generate.standard(6, 3), "total_tardiness"),
    ]
    assert not any(changeovers.descent_applies(state_of(*other)) for other in others)
    others += [
        (instance, "total_tardiness", "median"),
        (shop(6, 0, k=3, uncertain="processing"), "late_jobs"),
        (shop(6, 0, k=3, uncertain="processing,weight"), "total_tardiness"),
    ]
    assert not any(changeovers.relaxation_applies(state_of(*other)) for other in others)


def test_an_instance_without_setups_loads_none_of_their_kernels():
    program = (
        "import sys, owasched as ow; from owasched.engines.general import auto; "
        "from tests.engines.general.cases import bare_run; "
        "run = bare_run(ow.generate.standard(30, 1), 'total_tardiness', 'max'); "
        "auto.SEARCHES.only('iterated_descent', 'setup_relaxation').solve(run); "
        "sys.exit('owasched.kernels.general.changeovers' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parents[3])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stop_in_the_middle_leaves_a_true_bound(threads):
    request = shop(14, 5), "total_tardiness", "average"
    optimum = ow.solve(*request, method="branch_and_bound", threads=1).value
    for limit in 0.01, 0.03, 0.1:
        result = solve_by(SEARCHES, *request, time_limit=limit, threads=threads)
        assert result.lower_bound <= optimum <= result.value
