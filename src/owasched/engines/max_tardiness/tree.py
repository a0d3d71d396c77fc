"""The branch and bound below a cutoff. Threads share it by taking over each other's siblings."""

import math

import numpy as np

from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.layouts import WEIGHT, ByJob
from owasched.kernels.max_tardiness.node import NodePricing, count_contested, new_node
from owasched.kernels.max_tardiness.tree import CURSOR, END, MOST_CHILDREN, SiblingStack, explore
from owasched.kernels.precision import SUM_ERROR
from owasched.model.arrays import Floats, frozen
from owasched.model.rule import MEAN, Rule
from owasched.runtime.run import Run

_FIRST_STACK_VALUES = 4096  # rows times scenarios. A stack grows when it is nearly full.
_SPARE_ROWS = 2 * (MOST_CHILDREN + 1)


def counted_mass(rule: Rule) -> tuple[Floats, float]:
    """Each scenario's mass, and the limit on the mass that may reach a quantile's cutoff.

    The quantile is below the cutoff while that mass is under the limit. Other rules get 0.
    """
    if rule.rank:
        return frozen(np.ones(len(rule.probability))), rule.rank - 0.5
    return rule.probability, math.nextafter(rule.data.tail, 1.0) if rule.quantile else 0.0


def pricing_for(rule: Rule, jobs: ByJob, floor: Floats) -> NodePricing:
    heaviest = jobs.data[:, WEIGHT].max(axis=1)
    contested = count_contested(jobs, floor, np.empty_like(jobs.full))
    mass, limit = counted_mass(rule)
    if rule.quantile:
        counter = rule.data._replace(kind=MEAN, v=mass, total=1.0)
        return NodePricing(counter, True, False, limit, mass.copy(), heaviest, floor, contested)
    slope = mass * (np.diff(rule.data.y) / np.diff(rule.data.x)).min()
    return NodePricing(rule.data, False, rule.convex, limit, slope, heaviest, floor, contested)


class _Subtree:
    """One thread's part of the tree."""

    def __init__(self, k: int, n: int) -> None:
        self.node = new_node(k, n)
        self.order = np.empty(n, np.int64)
        self.depth = 0
        self.stack = self._new_stack(max(_SPARE_ROWS + 2, _FIRST_STACK_VALUES // k), k)

    @staticmethod
    def _new_stack(rows: int, k: int) -> SiblingStack:
        frames, nogoods = np.zeros((rows, 3), np.int64), np.empty((2, rows), np.int64)
        return SiblingStack(np.zeros((rows, k)), frames, nogoods, np.empty(MOST_CHILDREN + 1))

    def take_path(self, other: "_Subtree", depth: int) -> None:
        """Copy the first frames of a subtree, with room to go on from them."""
        rows, frames = other.stack[:2]
        used = frames[depth - 1, END]
        if used + _SPARE_ROWS > len(self.stack.rows):
            self.stack = self._new_stack(4 * used + _SPARE_ROWS, rows.shape[1])
        if rows is not self.stack.rows:
            self.stack.rows[:used], self.stack.frames[:depth] = rows[:used], frames[:depth]
        self.depth = depth

    def open_frame(self) -> int:
        """The shallowest frame with a sibling that is not begun, or −1."""
        frames = self.stack.frames[: self.depth]
        spare = np.flatnonzero(frames[:, END] - frames[:, CURSOR] > 1)
        return int(spare[0]) if len(spare) else -1

    def steal(self, victim: "_Subtree") -> None:
        """Take all that the victim has not begun in its shallowest open frame."""
        frame = victim.open_frame()
        self.take_path(victim, frame + 1)
        self.stack.frames[frame, CURSOR] += 1
        victim.stack.frames[frame, END] = self.stack.frames[frame, CURSOR]


class ThresholdTree:
    """Looks for schedules worth less than `cutoff`, which falls with the run's best value.

    Once `finished`, there is no schedule below `cutoff`.
    """

    def __init__(
        self, run: Run, jobs: ByJob, pricing: NodePricing, cutoff: float = math.inf
    ) -> None:
        self.run, self.jobs, self.pricing, self.cutoff = run, jobs, pricing, cutoff
        self.looks = 0
        self.subtrees = [_Subtree(*run.instance.processing.shape)]
        first = self.subtrees[0]
        first.stack.rows[0] = 0 if pricing.counting else pricing.floor
        first.stack.frames[0, END] = first.depth = 1

    @property
    def finished(self) -> bool:
        return not any(subtree.depth for subtree in self.subtrees)

    def advance(self, looks: int, threads: int) -> bool:
        """Search on for about so many `looks` on each thread. Return whether it is finished."""
        run = self.run
        while len(self.subtrees) < threads:
            self.subtrees.append(_Subtree(*run.instance.processing.shape))
        while looks > 0 and not self.finished and not run.stopped:
            self._balance()
            busy = [subtree for subtree in self.subtrees if subtree.depth]
            # While a thread is idle, the others come back soon to share out their new siblings.
            looks -= self._search_together(
                busy, looks if len(busy) == len(self.subtrees) else looks // 16
            )
        if self.finished:
            run.raise_bound(self.cutoff)
        return self.finished

    def _balance(self) -> None:
        for subtree in self.subtrees:
            if subtree.depth:
                subtree.take_path(subtree, subtree.depth)
            elif victims := [other for other in self.subtrees if other.open_frame() >= 0]:
                subtree.steal(min(victims, key=_Subtree.open_frame))

    def _search_together(self, subtrees: list[_Subtree], looks: int) -> int:
        run = self.run
        self.cutoff = min(self.cutoff, run.share * run.value)
        # The kernel may round a value lower than the run does, and must still close the run's gap.
        share = min(run.share * (1 + SUM_ERROR), 1.0)
        cutoffs, idle = np.full(len(subtrees), self.cutoff), np.zeros(1, np.int64)

        def search(at: int) -> None:
            subtree = subtrees[at]
            problem = self.jobs, run.rule.data, self.pricing
            state = subtree.node, subtree.stack, subtree.depth
            subtree.depth = explore(
                *problem, *state, cutoffs, at, share, subtree.order, looks, idle, run.timer.flag
            )

        thread_map(search, range(len(subtrees)), len(subtrees))
        for subtree, cutoff in zip(subtrees, cutoffs, strict=True):
            if cutoff < self.cutoff:
                run.offer(subtree.order)
        self.cutoff = float(cutoffs.min())
        spent = max(int(subtree.node.looks[0]) for subtree in subtrees) + 1
        self.looks += spent
        return spent
