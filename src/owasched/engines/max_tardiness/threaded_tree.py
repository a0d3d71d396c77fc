"""An exact search below a cutoff, shared among threads."""

import math

import numpy as np

from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.jobs import Jobs
from owasched.kernels.max_tardiness.node import Pricing, new_node
from owasched.kernels.max_tardiness.tolerances import SUM_ERROR
from owasched.kernels.max_tardiness.tree import CURSOR, END, MOST_CHILDREN, Stack, explore
from owasched.runtime.run import Run

_FIRST_VALUES = 4096
_SPARE_ROWS = 2 * (MOST_CHILDREN + 1)


class _Lane:
    """One thread's part of the tree."""

    def __init__(self, k: int, n: int) -> None:
        self.node = new_node(k, n)
        self.order = np.empty(n, np.int64)
        self.depth = 0
        self.stack = self._new_stack(max(_SPARE_ROWS + 2, _FIRST_VALUES // k), k)

    @staticmethod
    def _new_stack(rows: int, k: int) -> Stack:
        frames, nogoods = np.zeros((rows, 3), np.int64), np.empty((2, rows), np.int64)
        return Stack(np.zeros((rows, k)), frames, nogoods, np.empty(MOST_CHILDREN + 1))

    def take_path(self, other: "_Lane", depth: int) -> None:
        """Copy the first frames of a lane, with room to go on from them."""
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

    def steal(self, victim: "_Lane") -> None:
        """Take all that the victim has not begun in its shallowest open frame."""
        frame = victim.open_frame()
        self.take_path(victim, frame + 1)
        self.stack.frames[frame, CURSOR] += 1
        victim.stack.frames[frame, END] = self.stack.frames[frame, CURSOR]


class Tree:
    """Looks for schedules worth less than `cutoff`, which falls with the run's best value.

    Once `finished`, there is no schedule below `cutoff`.
    """

    def __init__(self, run: Run, jobs: Jobs, pricing: Pricing, cutoff: float = math.inf) -> None:
        self.run, self.jobs, self.pricing, self.cutoff = run, jobs, pricing, cutoff
        self.work = 0
        self.lanes = [_Lane(*run.instance.processing.shape)]
        first = self.lanes[0]
        first.stack.rows[0] = 0 if pricing.counting else pricing.floor
        first.stack.frames[0, END] = first.depth = 1

    @property
    def finished(self) -> bool:
        return not any(lane.depth for lane in self.lanes)

    def advance(self, budget: int, threads: int) -> None:
        """Search on, for about `budget` looks at a job on each of `threads` threads."""
        run = self.run
        while len(self.lanes) < threads:
            self.lanes.append(_Lane(*run.instance.processing.shape))
        while budget > 0 and not self.finished and not run.stopped:
            self._balance()
            busy = [lane for lane in self.lanes if lane.depth]
            # With a lane idle, the others come back soon to share what they have found to do.
            budget -= self._slice(busy, budget if len(busy) == len(self.lanes) else budget // 16)
        if self.finished:
            run.raise_bound(self.cutoff)

    def _balance(self) -> None:
        for lane in self.lanes:
            if lane.depth:
                lane.take_path(lane, lane.depth)
            elif victims := [other for other in self.lanes if other.open_frame() >= 0]:
                lane.steal(min(victims, key=_Lane.open_frame))

    def _slice(self, lanes: list[_Lane], budget: int) -> int:
        run = self.run
        self.cutoff = min(self.cutoff, run.share * run.value)
        # The kernel may round a value lower than the run does, and must still close the run's gap.
        share = min(run.share * (1 + SUM_ERROR), 1.0)
        cutoffs, idle = np.full(len(lanes), self.cutoff), np.zeros(1, np.int64)

        def search(at: int) -> None:
            lane = lanes[at]
            problem = self.jobs, run.rule.data, self.pricing
            state = lane.node, lane.stack, lane.depth
            lane.depth = explore(
                *problem, *state, cutoffs, at, share, lane.order, budget, idle, run.timer.flag
            )

        thread_map(search, range(len(lanes)), len(lanes))
        for lane, cutoff in zip(lanes, cutoffs, strict=True):
            if cutoff < self.cutoff:
                run.offer(lane.order)
        self.cutoff = float(cutoffs.min())
        spent = max(int(lane.node.work[0]) for lane in lanes) + 1
        self.work += spent
        return spent
