"""Calls that reach every kernel of the engine, apart from those of `time_indexed`."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from owasched.engines.enumeration import enumerate_orders
from owasched.engines.general import labels, late_jobs, small, time_indexed
from owasched.engines.general.annealing import Annealer
from owasched.engines.general.bounds import Pairing, Pricing
from owasched.engines.general.many_scenarios import normal, over_sets
from owasched.engines.general.packing import arc_sets
from owasched.engines.general.rounds import State, begin
from owasched.engines.general.routing import MANY_SCENARIOS
from owasched.engines.general.scoring import objective_of
from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.warmup import step_for
from owasched.engines.general.tree import Tree
from owasched.host.clock import Timer
from owasched.host.compilers import name_of
from owasched.instance import Instance
from owasched.kernels.criterion import criterion_value
from owasched.kernels.general.costs import COSTS
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run
from owasched.runtime.searches import SearchTable, Turns

_WORK = 10**6


def _run(objective: str, k: int, setup: float | None = None) -> Run:
    instance = Instance([[3, 2, 1], [1, 2, 3]][:k], [[0, 1, 2], [2, 1, 0]][:k], setup=setup)
    return Run(instance, objective_of(objective), kth_largest(1, k), Timer())


def _open_task(objective: str, setup: float | None = None) -> Task:
    """A task with a schedule and no bound, so that nothing is skipped as done."""
    task = begin(_run(objective, 2, setup))
    task.run.bound = 0.0
    return task


def criterion() -> None:
    criterion_value(kth_largest(1, 2).data, np.zeros(2), np.arange(2))


def annealing() -> None:
    Annealer(_open_task("max_tardiness")).round(_WORK)


def pricing() -> None:
    Pricing(_open_task("total_tardiness")).improve(_WORK)


def pairing() -> None:
    Pairing(_open_task("total_tardiness")).improve(_WORK)


def tree(setup: float | None = None) -> None:
    """The search, before all that it can do without: no kernel takes longer to compile."""
    task = Task(_run("total_tardiness", 2, setup))
    task.search_arcs = arc_sets(task.arcs, np.arange(task.n)[None])[0]
    Tree(task).advance(_WORK)


def small_search() -> None:
    Tree(_open_task("total_tardiness"))
    small.solve(_run("total_tardiness", 2))


def annealing_with_setups() -> None:
    Annealer(_open_task("max_tardiness", setup=1)).round(_WORK)


def tree_with_setups() -> None:
    tree(setup=1)


def small_search_with_setups() -> None:
    Tree(_open_task("total_tardiness", setup=1))
    small.solve(_run("total_tardiness", 2, setup=1))


def one_scenario() -> None:
    late_jobs.solve(_run("late_jobs", 1))


def _first_turns(search: Callable[[State], Turns], release: list[int] | None = None) -> None:
    run = _run("total_tardiness", 1)
    run.instance = run.instance.replace(release=release)
    run.offer(np.arange(3))
    list(islice(search(State(run, SearchTable())), 2))


def normal_annealing() -> None:
    _first_turns(normal.search)


def search_over_sets() -> None:
    _first_turns(over_sets.search)


def label_setting() -> None:
    _first_turns(labels.search, release=[1, 0, 0])


def enumeration() -> None:
    list(enumerate_orders(_run("total_tardiness", 2)))


STEPS = (
    criterion,
    annealing,
    pricing,
    pairing,
    tree,
    small_search,
    annealing_with_setups,
    tree_with_setups,
    small_search_with_setups,
    one_scenario,
    normal_annealing,
    search_over_sets,
    label_setting,
    enumeration,
)


def ahead(run: Run) -> list[str]:
    """The steps for another process, while this one compiles what `auto` begins with."""
    if small.applies(run) or (run.regret and not late_jobs.applies(run)):  # it begins with a search
        steps = [criterion, pricing, annealing, pairing]
    else:
        steps = [tree, annealing, pairing]
    if run.instance._setups is not None:
        forms = {annealing: annealing_with_setups, tree: tree_with_setups}
        steps = [forms.get(step, step) for step in steps]
    if time_indexed.applies(run):
        steps.insert(0 if run.rule.linear else 1, step_for(run))
    state = State(run, SearchTable())
    if run.instance.n_scenarios >= MANY_SCENARIOS and over_sets.applies(state):
        steps.append(search_over_sets)
    if run.instance.release is not None and run.rule.convex and COSTS[run.objective.name].summed:
        steps.append(label_setting)
    return [*map(name_of, steps)]
