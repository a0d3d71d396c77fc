"""The exact search: its memory, its threads, and what its end proves."""

import math
from typing import Any

import numpy as np

from owasched.engines.general.bounds import empty_prices
from owasched.engines.general.packing import padded
from owasched.engines.general.task import Task
from owasched.host.threads import thread_map
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.prices import Prices
from owasched.kernels.general.problem import BITS
from owasched.kernels.general.tolerances import GRANULE_MARGIN
from owasched.kernels.general.tree import state
from owasched.kernels.general.tree.memory import Memory, rechain
from owasched.kernels.general.tree.search import cutoff_below, restart, search
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RANKED, Rule
from owasched.result import TOLERANCE

# Bytes for the search to the proof, and for the shorter ones that raise the bound: 2 GB in all.
MOST_BYTES, LADDER_BYTES = 1750 * 10**6, 200 * 10**6
_MOST_JOBS = 2000
_SLICE = 5 * 10**6  # the work after which a thread reports, and hears of better orders
_WORK_PER_ENTRY = 400  # as a rule no less


def new_guide(rule: Rule, vectors: Floats, ties: Ints, prices: Prices, **facts: Any) -> state.Guide:
    first = rule.data.v[0] / rule.data.total if rule.data.kind == RANKED else 0.0
    worst = 1.0 if len(rule.probability) == 1 else float(first)
    return state.Guide(vectors, ties, prices, convex=rule.convex, worst=worst, **facts)


def new_path(n: int, k: int, table_bytes: float) -> state.Path:
    """A path whose tables take at most `table_bytes`, and only as they are used."""
    width = k + -k % WIDTH
    rows = min(2 << min(n, BITS - 2), 1 << int(math.log2(table_bytes / (8 * width + 8) + 1)))
    return state.Path(
        vectors=np.empty((n + 1, state.NODE_ROWS, width)),
        frames=np.zeros((n + 1, state.FRAME_CELLS), np.int64),
        keys=np.zeros((n + 1, -(-n // BITS)), np.int64),
        bounds=np.empty((n + 1, n)),
        tables=np.empty((rows, width + 1)),
        bits=np.empty((n, n), np.int64),
        jobs=np.zeros((4, n), np.int64),
        ranking=np.arange(k),
        counts=np.zeros(5, np.int64),
        values=np.zeros(2),
    )


def new_memory(n: int, rule: Rule, summed: bool, timed: bool, size: float, chains: int) -> Memory:
    """A memory whose entries take at most `size` bytes, and only as they are used."""
    k = len(rule.probability)
    width, averaged = k + -k % WIDTH, k == 1 or (summed and rule.linear)
    columns = 1 + -(-n // BITS) + width * timed + (1 if averaged else width)
    rows = min(int(size / (8 * columns + 8)), 3 * math.factorial(min(n, 12))) + 1
    links, used = np.empty((rows, columns), np.int64), np.ones(1, np.int64)
    return Memory(np.zeros(chains, np.int64), links, links.view(np.float64), used, timed, averaged)


def _path_bytes(task: Task) -> int:
    """What `new_path` takes apart from its tables, at most."""
    n, width = task.n, WIDTH * task.blocks
    node = state.NODE_ROWS * width + 2 * n + state.FRAME_CELLS + n // BITS + 5
    return 8 * ((n + 1) * node + width)


def can_search(task: Task) -> bool:
    """Whether one path through the tree leaves room for anything else."""
    return task.n <= _MOST_JOBS and _path_bytes(task) <= MOST_BYTES / 2


class Tree:
    """A search for an order below `ceiling` and the run's best, in at most `size` bytes."""

    def __init__(self, task: Task, size: float = MOST_BYTES, ceiling: float = math.inf) -> None:
        self.task, self.ceiling = task, ceiling
        run, n = task.run, task.n
        threads = int(np.clip(size / 2 / _path_bytes(task), 1, run.threads))
        half = max(size - threads * _path_bytes(task), 0) / 2
        self.paths = [new_path(n, task.k, half / threads) for _ in range(threads)]
        self.memory = new_memory(n, run.rule, task.cost.summed, task.released, half, 1)
        vectors = np.array([padded(run.offset), padded(task.floors), padded(task.mix, 0.0)])
        step = task.granule * (1 - GRANULE_MARGIN)
        prices = empty_prices(0, 0, 0)[0]
        self.guide = new_guide(run.rule, vectors, task.ties, prices, priced=False, step=step)
        for path in self.paths:
            restart(self.guide, path, task.cost.summed)

    def advance(self, work: float) -> bool:
        """Search on for `work` steps a thread. At the end, report the bound and return True."""
        task, run = self.task, self.task.run
        self.guide.vectors[state.FLOOR] = padded(task.floors)
        if task.prices:
            self.guide = self.guide._replace(prices=task.prices, priced=True)
        self._widen(work * len(self.paths) / _WORK_PER_ENTRY)
        thread_map(lambda path: self._walk(path, work), self.paths, len(self.paths))
        if any(path.counts[state.DEPTH] >= 0 for path in self.paths):
            return False
        cutoff = min(path.values[state.CUTOFF] for path in self.paths)
        found = min(path.values[state.BEST_VALUE] for path in self.paths)
        least = min(found, run.value)
        if cutoff < cutoff_below(least, self.guide.step):  # a gap or a ceiling cut it short
            task.raise_bound(cutoff)
        elif task.cost.jumps and run.value - least > TOLERANCE * (run.value + run.offset.max()):
            task.raise_bound(least)
        else:
            run.prove()
        return True

    def _widen(self, more: float) -> None:
        """Have about a chain for each entry that there may soon be."""
        memory = self.memory
        used = min(int(memory.used[0]), len(memory.links))
        chains = 1 << int(math.log2(min(used + more, len(memory.links))))
        if chains > len(memory.heads):
            self.memory = memory._replace(heads=np.zeros(chains, np.int64))
            words, flag = self.guide.ties.shape[2], self.task.run.timer.flag
            rechain(memory.links[:used], words, self.memory.heads, flag)

    def _walk(self, path: state.Path, work: float) -> None:
        task, run, values = self.task, self.task.run, path.values
        until = path.counts[state.WORK] + work
        while path.counts[state.DEPTH] >= 0 and path.counts[state.WORK] < until and not run.done:
            enough = (run.value + run.doubt) * run.share if run.gap else math.inf
            below = cutoff_below(run.value, self.guide.step)
            values[state.CUTOFF] = min(values[state.CUTOFF], self.ceiling, enough, below)
            before, steps = values[state.BEST_VALUE], int(min(work, _SLICE))
            search(
                task.problem, run.rule.data, self.guide, self.memory, path, steps, run.timer.flag
            )
            if values[state.BEST_VALUE] < before:
                task.offer(path.jobs[state.BEST])


class Ladder:
    """Raises the bound by searches under a ceiling, which end far sooner than the whole one."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.rung = 0.25  # the share of the gap that the next search is to close

    def climb(self, work: float) -> None:
        run = self.task.run
        if _path_bytes(self.task) > LADDER_BYTES / 2:
            return
        for _ in range(4):
            if run.done:
                return
            tree = Tree(self.task, LADDER_BYTES, run.bound + self.rung * (run.value - run.bound))
            self.rung = min(self.rung * (1.5 if tree.advance(work / 4) else 0.5), 0.5)
            del tree
