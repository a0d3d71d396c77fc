"""A proof by dynamic programming over sets of jobs, for a sum of costs with no waiting or setups.

1. Build the graph of `set_graph` from the back, and leave out each arc that cannot lie on a path
   below the cutoff. Merged scenarios rule out most arcs, so only a few pay for all K.
2. Take its shortest path under the mix. Under the average, that is the optimum.
3. Otherwise try better mixes, each of which rules out more arcs, and then go through the paths
   that are left.

The graph always keeps some optimal order, if one lies below the cutoff. Bounds drop only paths at
or above the cutoff, which never rises. Dominance arcs keep an optimum. And a job that costs nothing
in the last place of a set, in any scenario, may as well take it: moving it there delays no other.
"""

import math
from collections.abc import Generator

import numpy as np

from owasched.engines.general.bounds import Pricing
from owasched.engines.general.many_scenarios import merging, set_graph
from owasched.engines.general.many_scenarios.mixing import BestMix
from owasched.engines.general.many_scenarios.set_graph import ArcCosts, Layer
from owasched.engines.general.rounds import State
from owasched.engines.general.task import Task
from owasched.kernels.general.costs import COSTS
from owasched.kernels.general.prices import CELLS_PER_TIME
from owasched.kernels.general.problem import BITS
from owasched.kernels.general.tree.state import AFTER
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import values_of
from owasched.runtime.searches import Turns

_MOST_UNMERGED_JOBS = 18  # without merged scenarios to rule them out, most sets are visited
_GROUPS, _PRICING_WORK = 16, 10**7
_MOST_LAYER_ARCS, _MOST_ARCS = 3 * 10**6, 10**7
_MOST_STORED = 2**24  # costs of single arcs in single scenarios
_MOST_MIXES = 30
_SETTLED = 0.05  # mixes are tried until the last three have closed less than this share of the gap
_BLOCK = 2**15  # costs of partial orders that are extended at once


def applies(state: State) -> bool:
    instance, cost = state.run.instance, COSTS[state.run.objective.name]
    if instance.release is not None or instance._setups is not None or not cost.needs_due:
        return False
    most = BITS if merging.applies(state) else _MOST_UNMERGED_JOBS
    return cost.summed and state.run.rule.convex and instance.n_jobs <= most


def search(state: State) -> Turns:
    """Prove the optimum, or give up where the graph grows too large."""
    proof = _Proof(state)
    if (yield from proof.build()) and (yield from proof.narrow()):
        yield from proof.try_all_paths()
    return False


class _MergedBounds:
    """Cheap lower bounds, under a mix, on the cost of an arc and of the set that it leaves."""

    def __init__(self, state: State, mix: Floats) -> None:
        merged = merging.Merger(state.run).merge(mix, _GROUPS)
        task, instance = Task(merged.run), merged.run.instance
        Pricing(task).improve(_PRICING_WORK)
        self.prices, self.mass, self.times = task.prices, instance.probability, instance.processing
        self.arcs = ArcCosts(state.run, task.cost.kind, instance, self.mass)
        self.rounding = merged.rounding

    def of_sets(self, sets: Ints) -> Floats:
        """What the jobs of each set pay for the machine, less what the time they take is worth."""
        bounds, prices = np.zeros(len(sets)), self.prices
        if prices is not None:
            members = (sets >> np.arange(self.times.shape[1])[:, None] & 1).astype(np.float64)
            loads, pays = self.times @ members, prices.pay.T @ members
            for i, mass in enumerate(self.mass):
                cells, worth = loads[i] * prices.grid[CELLS_PER_TIME, i], prices.worth[i]
                bounds += mass * (pays[i] - np.interp(cells, np.arange(len(worth)), worth)).clip(0)
        return bounds


class _Proof:
    """The steps of the search. Each yields its work, and returns whether the next should follow."""

    def __init__(self, state: State) -> None:
        self.state, self.run, self.task = state, state.run, state.task
        self.best_mix = BestMix(self.run)
        self.mixes = [self.best_mix.given()]
        self.layers: list[Layer] = []
        self.costs: list[Floats] = []  # of the arcs, under the last mix
        self.lowest_cutoff = math.inf

    def cutoff(self) -> float:
        """Orders of this value or more need not be found."""
        self.lowest_cutoff = min(self.lowest_cutoff, self.run.target)
        return self.lowest_cutoff

    def value_bound(self, cost: Floats, mix: Floats) -> Floats:
        """A lower bound on the value of an order whose mean cost under `mix` is at least `cost`."""
        return cost * (1 - self.state.rounding) - (mix @ self.run.offset) * (
            1 + self.state.rounding
        )

    def prove(self, least_left: float = math.inf) -> None:
        """Record the bound that follows if no order in the graph is below `least_left`."""
        self.task.raise_bound(min(least_left, self.cutoff()))

    def arc_costs(self, mix: Floats | None, highest: bool = False) -> ArcCosts:
        return ArcCosts(self.run, self.task.cost.kind, self.run.instance, mix, highest)

    def build(self) -> Generator[float, None, bool]:
        (mix,), n = self.mixes, self.task.n
        real, surely = self.arc_costs(mix), self.arc_costs(None, highest=True)
        merged = _MergedBounds(self.state, mix) if merging.applies(self.state) else None
        bit, followers = 1 << np.arange(n), self.task.search_arcs[AFTER, :, 0]
        earliest_due = surely.tables[1].min(axis=1)
        sets, so_far = bit.sum(keepdims=True), np.zeros(1)
        for _ in range(n):
            if len(sets) * n > _MOST_LAYER_ARCS or sum(map(len, self.costs)) > _MOST_ARCS:
                return False
            source, jobs = np.nonzero((sets[:, None] & (bit | followers)) == bit)
            left, target = np.unique(sets[source] ^ bit[jobs], return_inverse=True)
            layer = Layer(sets[source], jobs, source, target)
            first = merged.arcs if merged else real
            cost, work = first.summed(layer.sets, jobs), first.work(len(jobs))
            rest = merged.of_sets(left) - merged.rounding if merged else np.zeros(len(left))
            for refined in (False, True):
                if refined and merged:
                    cost, work = real.summed(layer.sets, layer.jobs), work + real.work(len(cost))
                bounds = self.value_bound(so_far[layer.source] + cost + rest[layer.target], mix)
                kept = bounds < self.cutoff()
                if not refined:
                    kept &= ~_beside_free_job(layer, kept & (cost == 0), earliest_due, surely)
                layer, cost = layer.some(kept), cost[kept]
            if self.run.stopped:
                return False
            self.prove(bounds.min(initial=math.inf))
            if not len(cost):
                return False
            reached, target = np.unique(layer.target, return_inverse=True)
            sets, through = left[reached], so_far[layer.source] + cost
            so_far = np.full(len(sets), math.inf)
            np.minimum.at(so_far, target, through)
            self.layers.append(layer._replace(target=target))
            self.costs.append(cost)
            yield work
        return self._keep([np.ones(len(cost), bool) for cost in self.costs])

    def narrow(self) -> Generator[float, None, bool]:
        """Under each of a series of mixes, offer the shortest path and drop hopeless arcs."""
        bounds: list[float] = []
        while True:
            layers, costs, mix = self.layers, self.costs, self.mixes[-1]
            after = set_graph.least_to_end(layers, costs)
            before = set_graph.least_to_end(set_graph.reverse(layers), costs[::-1])[::-1]
            through = [
                self.value_bound(before[at][layer.source] + own + after[at + 1][layer.target], mix)
                for at, (layer, own) in enumerate(zip(layers, costs, strict=True))
            ]
            order = set_graph.shortest_path(layers, through)[::-1]
            self.run.offer(order)
            bounds.append(max([through[0].min(), *bounds[-1:]]))
            self.prove(bounds[-1])
            if not self._keep([own < self.cutoff() for own in through]):
                return False
            mix = self.best_mix.given(order)
            gain = bounds[-1] - bounds[-4] if len(bounds) > 3 else math.inf
            settled = gain < _SETTLED * (self.run.value - bounds[-1])
            if settled or len(self.mixes) == _MOST_MIXES or np.array_equal(mix, self.mixes[-1]):
                return True
            real = self.arc_costs(mix)
            self.mixes.append(mix)
            self.costs = [real.summed(layer.sets, layer.jobs) for layer in self.layers]
            yield real.work(sum(map(len, self.costs)))

    def _keep(self, kept: list[np.ndarray]) -> bool:
        """Cut the graph down to these arcs. If no path is left, the proof is complete."""
        kept = set_graph.without_dead_ends(self.layers, kept)
        if not kept[0].any():
            self.prove()
            return False
        self.layers = set_graph.renumbered([*map(Layer.some, self.layers, kept)])
        self.costs = [cost[arcs] for cost, arcs in zip(self.costs, kept, strict=True)]
        return True

    def try_all_paths(self) -> Generator[float]:
        """Extend partial orders depth first, a block at a time, while they are below the cutoff.

        The rest of an order costs at least the shortest path under each mix, and in each scenario.
        Those bounds are best for the end of the order in which the choices matter least: the back
        where jobs that are late pay a fixed cost, and the front otherwise.
        """
        run, k, from_front = self.run, self.task.k, self.task.cost.jumps
        if sum(map(len, self.costs)) * k > _MOST_STORED:
            return
        layers = set_graph.reverse(self.layers) if from_front else self.layers
        real, mixes = self.arc_costs(None), np.array(self.mixes).T
        costs = [
            real.by_scenario(layer.sets, layer.jobs) * (1 - self.state.rounding) for layer in layers
        ]
        mixed = [own @ mixes for own in costs]
        rest, mixed_rest = (set_graph.least_to_end(layers, each) for each in (costs, mixed))
        start = -run.offset[None] * (1 + self.state.rounding)
        stack = [(np.zeros((1, 0), np.int64), np.zeros(1, np.int64), start, start @ mixes)]
        while stack and not run.stopped:
            placed, nodes, so_far, mixed_so_far = stack.pop()
            at = placed.shape[1]
            if at == len(layers):
                for jobs in placed:
                    run.offer(jobs if from_front else jobs[::-1])
                continue
            layer = layers[at]
            rows, arcs = np.nonzero(nodes[:, None] == layer.source)
            mixed_so_far = mixed_so_far[rows] + mixed[at][arcs]
            bounds = (mixed_so_far + mixed_rest[at + 1][layer.target[arcs]]).max(axis=1)
            kept = np.flatnonzero(bounds < self.cutoff())
            for some in np.array_split(kept, len(kept) * k // _BLOCK + 1):
                nodes, summed = layer.target[arcs[some]], so_far[rows[some]] + costs[at][arcs[some]]
                alive = values_of(run.rule, summed + rest[at + 1][nodes]) < self.cutoff()
                if alive.any():
                    some = some[alive]
                    jobs = np.column_stack((placed[rows[some]], layer.jobs[arcs[some]]))
                    stack.append((jobs, nodes[alive], summed[alive], mixed_so_far[some]))
            yield 3 * k * len(kept) + 20_000
        if not run.stopped:
            self.prove()


def _beside_free_job(
    layer: Layer, candidates: np.ndarray, earliest_due: Floats, costs: ArcCosts
) -> np.ndarray:
    """Which arcs leave a set that has a free last job, other than that job's own arc.

    Of a set's `candidates`, only the one that is due latest is tested.
    """
    arcs = np.flatnonzero(candidates)
    arcs = arcs[np.argsort(-earliest_due[layer.jobs[arcs]], kind="stable")]
    arcs = arcs[np.unique(layer.source[arcs], return_index=True)[1]]
    free = arcs[costs.summed(layer.sets[arcs], layer.jobs[arcs]) == 0]
    beside = np.isin(layer.source, layer.source[free])
    beside[free] = False
    return beside
