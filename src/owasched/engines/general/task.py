"""A run, with its instance packed and what the parts of the engine tell each other."""

import math
from functools import cached_property

import numpy as np

from owasched.engines.general.packing import Arrays, arc_sets, granule, pack
from owasched.kernels.general.costs import COSTS
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.prices import Prices
from owasched.kernels.general.problem import Problem
from owasched.kernels.general.tolerances import EPSILON, GRANULE_MARGIN
from owasched.kernels.general.tree.ties import add_ties
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import build_graph
from owasched.runtime.run import Run, value_of


class Task:
    """Kernels and the orders here number the jobs by mean release.

    Attributes
    ----------
    granule
        Divides every value, or is 0.
    floors, mix, prices
        The best known so far. Any that were ever set stay valid.
    """

    def __init__(self, run: Run) -> None:
        instance = run.instance
        self.run = run
        self.cost = COSTS[run.objective.name]
        self.k, self.n = instance.processing.shape
        jobs, labels, _, whole = pack(self.cost, Arrays.of(instance))
        self.problem = Problem(self.cost.kind, self.cost.summed, jobs[0])
        self.blocks = len(jobs[0])
        self.labels: Ints = labels[0]
        self.position: Ints = np.argsort(self.labels)
        self.arcs = self.position[instance.precedence]
        self.graph = build_graph(self.arcs, self.n)
        self.released = instance.release is not None and bool(instance.release.any())
        self.whole = bool(whole[0])
        self.granule = granule(run.rule) if self.whole and not (run.offset % 1).any() else 0.0
        self.floors: Floats = np.maximum(run.offset - run.doubt, 0.0)
        self.mix: Floats = np.array(run.rule.probability)
        self.prices: Prices | None = None

    @property
    def best(self) -> Ints:
        """A copy of the best order so far."""
        return self.position[self.run.order]

    @cached_property
    def ties(self) -> Ints:
        arcs = arc_sets(self.arcs, np.arange(self.n)[None])[0]
        ties = np.empty_like(arcs)
        add_ties(self.problem, self.released, arcs, ties, self.run.timer.flag)
        return ties

    def offer(self, order: Ints) -> float:
        return self.run.offer(self.labels[order])

    def raise_bound(self, bound: float) -> None:
        if self.granule and bound < self.granule / EPSILON * GRANULE_MARGIN**2:
            bound = max(math.ceil(bound / self.granule - GRANULE_MARGIN) * self.granule, bound)
        self.run.raise_bound(min(bound, self.run.value))

    def raise_floors(self, floors: Floats) -> None:
        """Record bounds on the K costs, and the bound on the criterion that follows."""
        if self.whole:
            floors = np.ceil(floors * (1 - 4 * EPSILON) - GRANULE_MARGIN)
        self.floors = np.maximum(self.floors, floors)
        self.raise_bound(value_of(self.run.rule, self.floors - self.run.offset))

    def field(self, start: int) -> Floats:
        """One field of the packed jobs, as a new n×K array in whole blocks."""
        lanes = self.problem.jobs[:, :, start : start + WIDTH]
        return lanes.swapaxes(0, 1).copy().reshape(self.n, -1)
