"""What the tests of weighted completion time share."""

import numpy as np
import pytest
from hypothesis import strategies as st

import owasched as ow
from owasched.criteria import as_criterion, bind
from owasched.engines.weighted_completion.auto import SEARCHES
from owasched.engines.weighted_completion.bounds.oracles import oracles
from owasched.engines.weighted_completion.exact import best_first, piece_search
from owasched.engines.weighted_completion.exact import branch_and_cut as branching
from owasched.engines.weighted_completion.objective import OBJECTIVE
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.host.clock import Timer
from owasched.runtime.run import Run
from owasched.runtime.searches import Search, SearchTable
from tests import naive, strategies
from tests.searches import solve_by

NAME = "weighted_completion"


def solve(instance, criterion="max", **options):
    return ow.solve(instance, NAME, criterion, **options)


def solve_with(rows, instance, criterion="max", **options):
    """Solve by just these rows of the table, from the first order."""
    table = SEARCHES.only("first_order", *rows.split())
    return solve_by(table, instance, NAME, criterion, **options)


def follow(problem, turns):
    """Run one search until it ends or the problem is done."""
    SearchTable(Search("alone", lambda _: turns)).solve(problem.run, problem)


def problem_of(instance, criterion="max", regret=False):
    """A problem with a first schedule, for driving one engine on its own."""
    offset = naive.scenario_optima(instance, NAME) if regret else None
    rule = bind(as_criterion(criterion), instance)
    problem = CompletionProblem(
        Run(instance, OBJECTIVE, rule, Timer(), offset=offset, regret=regret)
    )
    problem.start()
    return problem


def random_arcs(n, density, seed):
    rng = np.random.default_rng(seed)
    return rng.permutation(n)[np.argwhere(np.triu(rng.random((n, n)) < density, 1))]


def series_parallel_arcs(jobs, rng, extra=0.0):
    """The covering arcs of a random series-parallel order, and a share `extra` of the others."""

    def build(part):
        if len(part) == 1:
            return [], part, part
        cut = rng.integers(1, len(part))
        (arcs, first, middle), (more, second, last) = build(part[:cut]), build(part[cut:])
        if rng.random() < 0.5:
            return arcs + more, first + second, middle + last
        joined = [
            (a, b)
            for a in part[:cut]
            for b in part[cut:]
            if (a in middle and b in second) or rng.random() < extra
        ]
        return arcs + more + joined, first, last

    return build(rng.permutation(jobs).tolist())[0]


def standard(n, k, seed=0, uncertain=("processing", "weight"), density=0.0, **changes):
    instance = ow.generate.standard(n, k, seed=seed, uncertain=uncertain)
    return instance.replace(
        **{"precedence": random_arcs(n, density, seed) if density else ()} | changes
    )


@st.composite
def requests(draw):
    instance = draw(strategies.instances(probabilities=True))
    return instance, draw(strategies.criteria(instance.n_scenarios)), draw(st.booleans())


@st.composite
def badly_scaled_requests(draw):
    """Huge and tiny units, wide ranges, and differences that are small beside the costs."""
    instance, criterion, regret = draw(requests())
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    p, w = instance.processing, instance.weight
    p, w = draw(
        st.sampled_from(
            [
                (np.rint(p) * 10**6 + rng.integers(0, 3, p.shape), np.rint(w) * 100 + 1),
                (np.rint(p) + 10**5, np.rint(w) + 10**4),
                (p * 2.0**-40, w * 2.0**-30),
                (
                    p * 10.0 ** rng.integers(-4, 5, p.shape),
                    w * 10.0 ** rng.integers(-4, 5, w.shape),
                ),
                (p * 10.0 ** rng.integers(-6, 7, (len(p), 1)), w),
            ]
        )
    )
    return instance.replace(processing=p, weight=w), criterion, regret


def branch_and_cut(instance, criterion, regret, through_dual=False):
    """Run the search over pieces alone, from a poor schedule and with no local search."""
    problem = problem_of(instance, criterion, regret)
    with pytest.MonkeyPatch.context() as patch:
        for module in (piece_search, branching):
            patch.setattr(module, "polish", offer_only)
        sources = [*oracles(problem)] if through_dual else []
        follow(problem, best_first.search_pieces(problem, sources))
    return problem.run


def offer_only(problem, order, *_):
    problem.offer(order)
    yield 0.0


def assert_proved(value, bound, instance, criterion, regret):
    best = naive.optimum(instance, NAME, criterion, regret)
    noise = 1e-14 * naive.costs(instance, naive.orders(instance)[0], NAME).max()
    assert bound <= best * (1 + 1e-12) + noise
    assert value * (1 - 1e-9) <= bound
    assert value == pytest.approx(best, rel=1e-9, abs=noise)
