import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import bounds
from owasched.engines.general.task import Task
from owasched.engines.general.tree import Tree
from owasched.kernels.general.costs import COSTS
from tests import naive
from tests.engines.general import cases

pytestmark = pytest.mark.kernels
MORE = settings(max_examples=5 * settings().max_examples)


def searched(run, *, bounded=False, size=10**7, work=10**6):
    task = Task(run)
    if bounded:
        bounds.first_floors(task)
        bounds.Pricing(task).improve(10**5)
        run.bound = 0.0
    tree = Tree(task, size)
    while not (tree.advance(work) or run.done):
        pass
    return run


@MORE
@given(cases.requests(), st.booleans(), st.sampled_from([50, 10**6]))
def test_the_search_alone_finds_and_proves_the_optimum(request, bounded, work):
    run = searched(cases.bare_run(*request), bounded=bounded, work=work)
    assert run.value == naive.close(cases.optimum(*request))
    assert run.bound == run.value


@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize("criterion", ["average", "max", "median", "hurwicz:0.4", "cvar:0.5"])
def test_tables_threads_and_a_full_memory_change_no_optimum(objective, criterion):
    for seed, (reach, arcs) in enumerate([(0, None), (0.5, None), (0.3, "random:0.1"), (1, None)]):
        instance = cases.standard(8, 6, seed, release_range=reach, precedence=arcs)
        best = cases.optimum(instance, objective, criterion)
        for threads, size in ((1, 10**7), (2, 10**7), (2, 16_000), (1, 0)):
            run = cases.bare_run(instance, objective, criterion)
            run.threads = threads
            assert searched(run, bounded=seed % 2, size=size, work=3000).value == naive.close(best)


@given(cases.requests(), st.sampled_from([0.05, 0.3]))
def test_a_gap_or_a_cutoff_leaves_the_bound_true(request, gap):
    best, run = cases.optimum(*request), cases.bare_run(*request)
    assert Tree(Task(run), 10**7, cutoff=(1 - gap) * best).advance(10**7) or run.done
    assert run.bound <= best + 1e-9
    run.gap = gap
    assert searched(run).value * (1 - gap) <= run.bound <= best + 1e-9


@pytest.mark.parametrize("objective", COSTS)
def test_more_jobs_than_bits_in_a_word(objective):
    # Two chains of 40 jobs have 41² sets, and one scenario has one cost for each.
    chains = [(j, j + 2) for j in range(78)]
    instance = cases.released(ow.generate.standard(80, 1).replace(precedence=chains))
    (p,), (d,), (w,) = instance.processing, instance.due, instance.weight
    least = np.zeros((41, 41))
    for a, b in list(np.ndindex(41, 41))[1:]:
        end, options = p[: 2 * a : 2].sum() + p[1 : 2 * b : 2].sum(), []
        for count, j, before in ((a, 2 * a - 2, least[a - 1, b]), (b, 2 * b - 1, least[a, b - 1])):
            late = end if objective == "weighted_completion" else max(end - d[j], 0)
            own = w[j] * (late > 0 if objective == "late_jobs" else late)
            options += [max(before, own) if objective == "max_tardiness" else before + own] * count
        least[a, b] = min(options)
    assert searched(cases.bare_run(instance, objective, "max")).bound == least[40, 40]


@pytest.mark.parametrize("objective", ["total_tardiness", "late_jobs"])
def test_a_heavy_job_that_is_late_only_by_rounding_costs_nothing(objective):
    instance = ow.Instance([0.1, 0.2, 0.5], [0.1, 0.3, 0.7], [1e-7, 1e12, 1e-7])
    run = searched(cases.bare_run(instance.replace(precedence=[(1, 2)]), objective, "max"))
    assert run.order.tolist() == [0, 1, 2]
    backwards = ow.Instance([0.5, 0.2, 0.1], [0.7, 0.3, 0.1], [1e-7, 1e12, 1e-7])
    assert searched(cases.bare_run(backwards, objective, "max")).order.tolist() == [2, 1, 0]


@pytest.mark.parametrize("objective", ["total_tardiness", "late_jobs"])
@pytest.mark.parametrize("seed", range(3))
def test_tables_of_some_jobs_agree_with_the_shortest_path_over_sets(objective, seed):
    instance = ow.generate.standard(15, 5, seed=seed, probability="random")
    members = np.arange(2**15)[:, None] >> np.arange(15) & 1
    loads, least = members @ instance.processing.T, np.full(2**15, np.inf)
    least[0] = 0
    for size in range(1, 16):
        for j in range(15):
            sets = np.flatnonzero((members.sum(axis=1) == size) & (members[:, j] == 1))
            late = np.maximum(loads[sets] - instance.due[:, j], 0)
            own = (late > 0 if objective == "late_jobs" else late) * instance.weight[:, j]
            least[sets] = np.minimum(least[sets], least[sets - 2**j] + own @ instance.probability)
    run = cases.bare_run(instance, objective, "average")
    assert searched(run, bounded=seed).value == naive.close(least[-1])


def test_the_search_for_dominance_arcs_heeds_a_stop():
    run = cases.bare_run(ow.Instance([1, 2, 3], [1, 2, 3]), "total_tardiness", "max")
    assert Task(run).search_arcs.any()
    run.timer.flag[0] = 1
    assert not Task(run).search_arcs.any()


def test_the_search_keeps_within_its_bytes():
    run = cases.bare_run(cases.standard(24, 9, release_range=0.3), "total_tardiness", "median")
    run.threads = 2
    tree = Tree(Task(run), 10**5)
    assert not tree.advance(10**7)
    parts = [tree.memory.heads, tree.memory.links, *(part for path in tree.paths for part in path)]
    assert tree.memory.used[0] > 0.8 * len(tree.memory.links)
    assert sum(part.nbytes for part in parts) <= 10**5
