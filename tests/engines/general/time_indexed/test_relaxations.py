from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from owasched.engines.general.time_indexed.incumbent import TableIncumbent
from owasched.engines.general.time_indexed.multipliers import Penalties, arcs_to_penalise
from owasched.engines.general.time_indexed.relaxations import TimelineRelaxation
from owasched.engines.general.time_indexed.sublimation import Sublimation
from owasched.engines.general.time_indexed.table import end_times, order_cost
from owasched.kernels.general.time_indexed.labels import earned
from owasched.kernels.general.time_indexed.sets import _slot
from owasched.kernels.general.time_indexed.table import CostTable
from owasched.kernels.support.random import new_stream
from tests.engines.general.time_indexed.tables import CALM, canonical, draw, feasible

pytestmark = pytest.mark.kernels
seeds = st.integers(0, 2**32)


def has_path(network, order):
    first, tail, job, _, _ = network.net
    nodes = {len(job) - 1}
    for j in [*reversed(order), len(order)]:
        nodes = {u for v in nodes for u in tail[first[v] : first[v + 1]] if job[u] == j}
    return nodes == {0}


def priced_cost(table, price, path):
    return order_cost(table, path) - (earned(price, path, end_times(table, path))).sum()


@given(seeds, st.sampled_from([0, 0, 3, 1000]), st.sampled_from([0, 1]))
def test_every_rule_keeps_the_canonical_order(seed, slack, spread):
    table, start = draw(seed, 9)
    best, order = canonical(table)
    rng = np.random.default_rng(seed)
    penalties = Penalties(table, arcs_to_penalise(table, start), start)

    def at_random_prices(relaxation):
        scales = spread * penalties.axes().diagonal()
        multipliers = scales * rng.normal(best / 20, best / 20, len(scales))
        price, constant = penalties.prices(multipliers)
        cost, path = relaxation.cheapest(price)
        assert cost + constant <= best + penalties.rounding(multipliers, best)
        assert cost == pytest.approx(priced_cost(table, price, path), abs=1e-6)
        return penalties.prices_and_cutoff(multipliers, best + slack)

    line = TimelineRelaxation(table, best + slack)
    line.prune(*(last := at_random_prices(line)))
    network = line.linked(*last, CALM)
    for job in rng.permutation(len(order)):
        network.reduce(*at_random_prices(network), int(rng.integers(3, 8)), CALM)
        network.sublimate(int(job))
        network.prune(*at_random_prices(network))
        assert has_path(network, order)
    cost, path = network.cheapest(np.zeros((1, len(order) + 1)))
    assert cost == best
    assert feasible(table, path)


@given(seeds)
def test_the_network_finds_its_cheapest_path_with_no_job_twice_in_three(seed):
    table, _ = draw(seed, 6)
    n, no_price = len(table.p), np.zeros((1, len(table.p) + 1))
    line = TimelineRelaxation(table, np.inf)
    line.cheapest(no_price)
    line.prune(no_price, 1e9)
    network = line.linked(no_price, 1e9, CALM)
    first, tail, job, _, cost = (part.tolist() for part in network.net)
    price = no_price.copy()
    price[0, :n] = np.random.default_rng(seed).integers(0, 2 * max(cost) + 2, n)

    @cache
    def cheapest(v, following):
        tails = [u for u in tail[first[v] : first[v + 1]] if job[u] != following or u == 0]
        rest = min((cheapest(u, job[v]) for u in tails), default=np.inf) if v else 0.0
        return rest + cost[v] - price[0, job[v]]

    assert network.cheapest(price)[0] == cheapest(len(job) - 1, None)


class Idle(TableIncumbent):
    def search(self, *args):
        """Leave it to the proof to find the optimum."""


def bounds_of(incumbent, enough=np.inf, **options):
    bounds = [0.0]
    Sublimation(incumbent, lambda: enough, bounds.append, new_stream(0), CALM, **options).solve()
    return bounds


@given(seeds, st.sampled_from([0, 0, 0.9]))
def test_sublimation_finds_the_optimum_or_proves_enough(seed, share):
    table, start = draw(seed, 10)
    best, incumbent = canonical(table)[0], Idle(table, start, lambda order: None)
    enough = share * best or np.inf
    assert min(best, enough) <= max(bounds_of(incumbent, enough)) <= best
    assert feasible(table, incumbent.order)
    assert share or incumbent.cost == best


@pytest.mark.parametrize("spread", [0, 40])
def test_propagation_keeps_the_optimum_with_more_jobs_than_a_word_has_bits(spread):
    """With unit times, the best order always takes the heaviest job that has been released."""
    n, rng = 70, np.random.default_rng(spread)
    weight, release = rng.permutation(n) + 1.0, rng.integers(0, spread + 1, n)
    times = np.arange(release.max() + n + 1)
    f = np.where(times > release[:, None], weight[:, None] * times, np.inf)
    table = CostTable(np.ones(n, np.int64), release, f, np.zeros((n, n), bool))
    order, left, t = [], set(range(n)), 0
    while left:
        order.append(min(left, key=lambda j: (max(t, release[j]), -weight[j])))
        left.remove(order[-1])
        t = max(t, release[order[-1]]) + 1
    no_price, line = np.zeros((1, n + 1)), TimelineRelaxation(table, np.inf)
    line.cheapest(no_price)
    line.prune(no_price, 1e9)
    network = line.linked(no_price, 1e9, CALM)
    size = network.size
    network.cheapest(no_price)
    network.reduce(no_price, 1e9, 3, CALM)
    assert network.size < size
    assert has_path(network, order)


def test_sets_that_differ_only_in_their_last_jobs_get_different_slots():
    slots, members = np.zeros(2**15, np.uint32), np.zeros(1, np.int64)
    with np.errstate(over="ignore"):
        assert len({_slot(slots, members, key << 53) for key in range(1024)}) > 900


def test_out_of_memory_it_hands_back_a_true_bound():
    short = 0
    for seed in range(6):
        table, start = draw(seed, 25)
        best = bounds_of(TableIncumbent(table, start, lambda order: None))[-1]
        bound = bounds_of(TableIncumbent(table, start, lambda order: None), most_bytes=100)[-1]
        assert bound <= best
        short += 0.9 * best < bound < best
    assert short


@given(seeds, st.sampled_from([9, 30]))
def test_a_descent_ends_where_no_swap_or_insertion_gains(seed, n):
    table, start = draw(seed, n)
    incumbent = TableIncumbent(table, start, lambda order: None)
    incumbent.search(1, new_stream(seed), CALM)
    order, rng = incumbent.order.tolist(), np.random.default_rng(seed)

    def idle(order, a, b):
        gaps = np.diff(end_times(table, order), prepend=0) - table.p[order]
        return gaps[min(a, b) : max(a, b) + 1].sum()

    for a, b in rng.integers(0, len(order), (60, 2)):
        moved, swapped = list(order), list(order)
        moved.insert(b, moved.pop(a))
        swapped[a], swapped[b] = order[b], order[a]
        for other in (moved, swapped):
            # The search does not see moves across long waits.
            if feasible(table, other) and idle(order, a, b) + idle(other, a, b) <= table.p.max():
                assert order_cost(table, other) >= incumbent.cost


@given(seeds, st.sampled_from([5, 90]))
def test_kicks_and_repairs_keep_precedence(seed, n):
    table, start = draw(seed, n)
    incumbent = TableIncumbent(table, start, lambda order: None)
    repaired = incumbent.repaired(np.random.default_rng(seed).integers(0, len(start), n))
    assert feasible(table, repaired)
    incumbent.search(20, new_stream(seed), CALM, repaired)
    assert feasible(table, incumbent.order)
