"""A run, with its instance packed for the kernels and what its searches tell each other."""

from functools import cached_property

import numpy as np

from owasched.engines.general.packing import Arrays, arc_sets, pack
from owasched.kernels.general.costs import COSTS
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.prices import Prices
from owasched.kernels.general.problem import PackedProblem
from owasched.kernels.general.tree.dominance import add_dominance_arcs
from owasched.kernels.precision import EPSILON, UNIT_MARGIN
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import build_graph
from owasched.runtime.precision import criterion_unit, round_up, usable_unit
from owasched.runtime.run import Run, value_of


class Task:
    """Kernels, and all orders here, number the jobs by rising mean release.

    Attributes
    ----------
    labels, position
        Job x here is the instance's job ``labels[x]``. `position` is the inverse.
    problem
        The instance as the kernels read it.
    relaxed
        A problem without setups in which no order costs more. It is `problem` if that has none.
    spare_time
        The most by which an order ends later in `problem` than in `relaxed`.
    exact, whole
        Whether all times are whole numbers, and whether all costs are.
    unit
        A number that divides the value of every order, or 0.
    floors, mix, prices
        The best known so far. Any that were ever set stay valid.
    """

    def __init__(self, run: Run) -> None:
        instance = run.instance
        self.run = run
        self.cost = cost = COSTS[run.objective.name]
        self.k, self.n = instance.processing.shape
        jobs, setups, labels, exact, whole = pack(cost, Arrays.of(instance), run.rule)
        self.problem = self.relaxed = PackedProblem(cost.kind, cost.summed, jobs[0], None)
        self.spare_time = 0.0 if setups is None else setups.spare_time
        if setups is not None:
            setups = setups._replace(family=setups.family[0], relaxed=setups.relaxed[0])
            self.problem = self.problem._replace(setups=setups)
            self.relaxed = self.relaxed._replace(jobs=setups.relaxed)
        self.blocks = len(jobs[0])
        self.labels: Ints = labels[0]
        self.position: Ints = np.argsort(self.labels)
        self.arcs = self.position[instance.precedence]
        self.graph = build_graph(self.arcs, self.n)
        self.released = instance.release is not None and bool(instance.release.any())
        self.exact, self.whole = bool(exact[0]), bool(whole[0])
        self.unit = criterion_unit(run.rule) if self.whole and not (run.offset % 1).any() else 0.0
        self.floors: Floats = np.maximum(run.offset - run.doubt, 0.0)
        self.mix: Floats = np.array(run.rule.probability)
        self.prices: Prices | None = None

    @property
    def best(self) -> Ints:
        """A copy of the best order so far."""
        return self.position[self.run.order]

    @cached_property
    def search_arcs(self) -> Ints:
        """The arcs of the instance and the dominance arcs, as sets of bits."""
        given = arc_sets(self.arcs, np.arange(self.n)[None])[0]
        arcs = np.empty_like(given)
        add_dominance_arcs(self.problem, self.released, given, arcs, self.run.timer.flag)
        return arcs

    def offer(self, order: Ints) -> float:
        """Offer an order to the run, and return its value."""
        return self.run.offer(self.labels[order])

    def raise_bound(self, bound: float) -> None:
        """Record a lower bound on the criterion, rounded up to a value that an order can have."""
        self.run.raise_bound(round_up(bound, usable_unit(self.unit, bound), self.run.value))

    def raise_floors(self, floors: Floats) -> None:
        """Record lower bounds on the K costs, and the bound on the criterion that follows."""
        if self.whole:
            floors = np.ceil(floors * (1 - 4 * EPSILON) - UNIT_MARGIN)
        self.floors = np.maximum(self.floors, floors)
        self.raise_bound(value_of(self.run.rule, self.floors - self.run.offset))

    def field(self, start: int) -> Floats:
        """One field of the `relaxed` jobs, as a new n×K array whose K is padded to whole blocks."""
        lanes = self.relaxed.jobs[:, :, start : start + WIDTH]
        return lanes.swapaxes(0, 1).copy().reshape(self.n, -1)
