import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from owasched.engines.general.time_indexed import relaxations, sublimation
from owasched.engines.general.time_indexed.incumbent import Incumbent, order_cost
from owasched.engines.general.time_indexed.pricing import Pricing, priced_arcs
from owasched.engines.general.time_indexed.relaxations import OnTimeline
from owasched.kernels.support.random import new_stream
from tests.engines.general.time_indexed.tables import CALM, canonical, draw, feasible

pytestmark = pytest.mark.kernels
seeds = st.integers(0, 2**32)


def has_path(network, order):
    first, tail, job, _, _ = network.net
    v = len(job) - 1
    for j in [*reversed(order), len(order)]:
        found = [u for u in tail[first[v] : first[v + 1]] if job[u] == j]
        assert len(found) <= 1
        if not found:
            return False
        v = found[0]
    return v == 0


@given(seeds, st.sampled_from([0, 0, 3, 1000]), st.sampled_from([0, 1]))
def test_every_rule_keeps_the_canonical_order(seed, slack, spread):
    jobs, start = draw(seed, 9)
    best, order = canonical(jobs)
    rng, pricing = np.random.default_rng(seed), Pricing(jobs.p, priced_arcs(jobs, start), start)

    def limit(relaxation):
        scales = spread * pricing.axes().diagonal()
        point = scales * rng.normal(best / 20, best / 20, len(scales))
        price, base = pricing.prices(point)
        assert relaxation.cheapest(price)[0] + base <= best + pricing.rounding(point, best)
        return pricing.limit(point, best + slack)

    line = OnTimeline(jobs, best + slack)
    line.prune(*(last := limit(line)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relaxations, "_WORD", int(rng.choice([4, 63])))
        network = line.linked(*last, CALM)
    for job in rng.permutation(len(order)):
        network.reduce(*limit(network), int(rng.integers(3, 8)), CALM)
        network.sublimate(int(job))
        network.prune(*limit(network))
        assert has_path(network, order)
    cost, path = network.cheapest(np.zeros((len(order) + 1, 2)))
    assert cost == best
    assert feasible(jobs, path)


class Idle(Incumbent):
    def search(self, *args):
        """Leave it to the proof to find the optimum."""


@given(seeds, st.booleans(), st.sampled_from([0, 0, 0.9]))
def test_sublimation_finds_the_optimum_or_proves_enough(seed, hobbled, share):
    jobs, start = draw(seed, 11)
    best, bounds = canonical(jobs)[0], [0.0]
    enough = share * best or np.inf
    incumbent = Idle(jobs, start, lambda order: None)
    with pytest.MonkeyPatch.context() as patch:
        if hobbled:
            patch.setattr(sublimation, "_ROUND", 1)
        sublimation.Sublimation(
            incumbent, lambda: enough, bounds.append, new_stream(0), CALM
        ).solve()
    assert min(best, enough) <= max(bounds) <= best
    assert feasible(jobs, incumbent.order)
    assert share or incumbent.cost == best


@given(seeds, st.sampled_from([9, 30]))
def test_a_descent_ends_where_no_swap_or_insertion_gains(seed, n):
    jobs, start = draw(seed, n)
    incumbent = Incumbent(jobs, start, lambda order: None)
    incumbent.search(1, new_stream(seed), CALM)
    order, rng = incumbent.order.tolist(), np.random.default_rng(seed)
    for a, b in rng.integers(0, len(order), (60, 2)):
        moved, swapped = list(order), list(order)
        moved.insert(b, moved.pop(a))
        swapped[a], swapped[b] = order[b], order[a]
        for other in (moved, swapped):
            assert order_cost(jobs, other) >= incumbent.cost or not feasible(jobs, other)


@given(seeds, st.sampled_from([5, 90]))
def test_kicks_and_repairs_keep_precedence(seed, n):
    jobs, start = draw(seed, n)
    incumbent = Incumbent(jobs, start, lambda order: None)
    repaired = incumbent.repaired(np.random.default_rng(seed).integers(0, len(start), n))
    assert feasible(jobs, repaired)
    incumbent.search(20, new_stream(seed), CALM, repaired)
    assert feasible(jobs, incumbent.order)
