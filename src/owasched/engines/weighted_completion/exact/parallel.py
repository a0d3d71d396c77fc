"""One tree on several threads. A worker that runs out takes an untried side from another."""

import threading
from collections.abc import Callable

from owasched.engines.weighted_completion.exact.worker import TreeWorker
from owasched.host.threads import thread_map
from owasched.kernels.weighted_completion.exact.branch_and_cut import EXHAUSTED, FOUND
from owasched.runtime.run import Run

_TURN = 40_000_000  # the work of each thread in one turn
_STEP = 2_000_000  # after this much, a thread looks whether another needs work
_SHORT_STEP = 200_000  # it looks this often while another is idle


class ParallelTree:
    """Workers on one model. Each order that is left belongs to exactly one that is `busy`."""

    def __init__(self, first: TreeWorker) -> None:
        self.members, self.busy = [first], set[TreeWorker]()
        self._change, self._over = threading.Condition(), False

    def grow(self, size: int) -> None:
        self.members += [self.members[0].partner() for _ in range(size - len(self.members))]

    def take_turn(
        self, run: Run, cutoff: Callable[[], float], score: Callable[[TreeWorker], None]
    ) -> None:
        """Search for some tens of milliseconds. No thread outlives the call.

        `cutoff` and `score` are called by one thread at a time.
        """

        def search(member: TreeWorker) -> None:
            limit = member.work + _TURN
            try:
                while member.work < limit and not run.stopped:
                    with self._change:
                        self._change.wait_for(lambda: self._over or member in self.busy)
                        if self._over:
                            return
                        level = cutoff()
                        work = _STEP if len(self.busy) == len(self.members) else _SHORT_STEP
                    outcome = member.explore(level, work, run.timer.flag)
                    with self._change:
                        if outcome == FOUND:
                            score(member)
                        self._share_out(member, outcome == EXHAUSTED)
            finally:
                with self._change:
                    self._over = True
                    self._change.notify_all()

        self._over = False
        thread_map(search, self.members, len(self.members))

    def _share_out(self, member: TreeWorker, exhausted: bool) -> None:
        if exhausted:
            self.busy.remove(member)
            self._over |= not self.busy
        else:
            for other in self.members:
                if other not in self.busy and member.hand_over(other):
                    self.busy.add(other)
        self._change.notify_all()
