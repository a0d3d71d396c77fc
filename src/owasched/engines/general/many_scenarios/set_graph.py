"""Orders as paths through a graph of sets of jobs, built from the back.

With no waiting and no setups, a set of jobs that runs first ends at a time that does not depend on
its order. So the cost of its last job depends only on the set and that job. An arc leads from each
set to the set without its last job, and an order's costs are the sums along its path.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from owasched.host.threads import thread_map
from owasched.instance import Instance
from owasched.kernels.general.costs import latest_on_time
from owasched.kernels.general.many_scenarios.last_job import last_job_costs
from owasched.kernels.precision import EPSILON
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_THREADED_STEPS = 10**6  # arcs × scenarios, from which a second thread pays


class Layer(NamedTuple):
    """The arcs that fill one place of the order.

    Arc a leaves the set ``sets[a]``, a word of bits, and places ``jobs[a]``. It leads from node
    ``source[a]`` to node ``target[a]``. The nodes between two layers are numbered from 0.
    """

    sets: Ints
    jobs: Ints
    source: Ints
    target: Ints

    def some(self, arcs: np.ndarray) -> "Layer":
        return Layer(*(column[arcs] for column in self))


class ArcCosts:
    """The costs of arcs in the scenarios of an instance that a `mix` counts, or else in all.

    Rounding never makes a job late. With `highest`, it never makes one on time.
    """

    def __init__(
        self, run: Run, kind: int, instance: Instance, mix: Floats | None, highest: bool = False
    ) -> None:
        assert instance.due is not None
        self.run, self.kind = run, kind
        rows = slice(None) if mix is None else np.flatnonzero(mix > 0)
        # A set's total time is summed here in another order than when a schedule is scored.
        drift = 2 * instance.n_jobs * EPSILON * (-1 if highest else 1)
        due = latest_on_time(instance.due[rows], instance.n_jobs)
        due *= 1 + drift * np.sign(due)
        weight = instance.weight if mix is None else instance.weight[rows] * mix[rows, None]
        self.tables = [table.T.copy() for table in (instance.processing[rows], due, weight)]
        self.k = len(due)

    def summed(self, sets: Ints, jobs: Ints) -> Floats:
        """For each arc, the sum over the scenarios."""
        return self._costs(sets, jobs, 1)[:, 0]

    def by_scenario(self, sets: Ints, jobs: Ints) -> Floats:
        return self._costs(sets, jobs, self.k)

    def work(self, arcs: int) -> float:
        return arcs * (self.k + 100)

    def _costs(self, sets: Ints, jobs: Ints, columns: int) -> Floats:
        """If the run is stopped meanwhile, some of the costs are left at 0."""
        costs, flag = np.zeros((len(sets), columns)), self.run.timer.flag
        sets, jobs = np.ascontiguousarray(sets), np.ascontiguousarray(jobs)
        threads = self.run.threads if len(sets) * self.k >= _THREADED_STEPS else 1

        def fill(part: int) -> None:
            some = slice(len(sets) * part // threads, len(sets) * (part + 1) // threads)
            (p, d, w), load = self.tables, np.empty(self.k)
            last_job_costs(self.kind, p, d, w, sets[some], jobs[some], load, costs[some], flag)

        thread_map(fill, range(threads), threads)
        return costs


def reverse(layers: Sequence[Layer]) -> list[Layer]:
    """The same graph with its arcs turned round, so that paths fill an order from the front."""
    return [layer._replace(source=layer.target, target=layer.source) for layer in layers[::-1]]


def least_to_end(layers: Sequence[Layer], costs: Sequence[Floats]) -> list[Floats]:
    """For each node, the least cost of a path to the end. Each column of `costs` goes by itself."""
    least = [np.zeros((1, *costs[0].shape[1:]))]
    for layer, own in zip(layers[::-1], costs[::-1], strict=True):
        by_source = np.argsort(layer.source, kind="stable")
        nodes, starts = np.unique(layer.source[by_source], return_index=True)
        through = (own + least[-1][layer.target])[by_source]
        least.append(np.full((nodes[-1] + 1, *own.shape[1:]), np.inf))
        least[-1][nodes] = np.minimum.reduceat(through, starts)
    return least[::-1]


def without_dead_ends(layers: Sequence[Layer], kept: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Which of the `kept` arcs lie on a whole path of kept arcs."""
    kept = list(kept)
    for _ in range(2):
        reached = np.zeros(1, np.int64)
        for at, layer in enumerate(layers):
            kept[at] = kept[at] & np.isin(layer.source, reached)
            reached = layer.target[kept[at]]
        layers, kept = reverse(layers), kept[::-1]
    return kept


def renumbered(layers: Sequence[Layer]) -> list[Layer]:
    """A graph without dead ends, with its nodes numbered from 0 again."""
    return [
        layer._replace(
            source=np.unique(layer.source, return_inverse=True)[1],
            target=np.unique(layer.target, return_inverse=True)[1],
        )
        for layer in layers
    ]


def shortest_path(layers: Sequence[Layer], through: Sequence[Floats]) -> Ints:
    """The jobs along the path that always takes the arc of least `through`."""
    node, jobs = 0, []
    for layer, own in zip(layers, through, strict=True):
        arc = np.where(layer.source == node, own, np.inf).argmin()
        node = layer.target[arc]
        jobs.append(layer.jobs[arc])
    return np.array(jobs)
