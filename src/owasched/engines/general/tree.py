"""Branch and bound, from Python's side: its memory, its threads, and what its end proves.

`kernels.general.tree.search` explains the search itself.
"""

import math

import numpy as np

from owasched.engines.general.bounds import empty_prices
from owasched.engines.general.packing import padded
from owasched.engines.general.task import Task
from owasched.host.threads import thread_map
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.prices import Prices
from owasched.kernels.general.problem import BITS
from owasched.kernels.general.tree import state
from owasched.kernels.general.tree.memory import NodeMemory, rechain
from owasched.kernels.general.tree.search import cutoff_below, restart, search
from owasched.kernels.general.tree.setup_table import (
    MOST_ROWS_BY_SCENARIO,
    MOST_TABLED,
    SHARE_BEFORE,
)
from owasched.kernels.general.tree.table import NEVER
from owasched.kernels.precision import EPSILON, TIE
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import MEAN, RANKED, Rule
from owasched.result import TOLERANCE
from owasched.runtime.precision import unit_step

# Bytes for the search to the proof, and for the shorter ones that raise the bound: 2 GB in all.
MOST_BYTES, DEEPENING_BYTES = 1750 * 10**6, 200 * 10**6
_MOST_JOBS = 2000
_WORK_BETWEEN_REPORTS = 5 * 10**6  # a thread then offers its best order, and hears of better ones
_WORK_PER_ENTRY = 400  # a search seldom stores nodes faster than this
# With setups the root's table all but ends a search, so it is made after a small share of its work.
# Under a criterion that is not a mean, annealing first needs some time to find a good mix for it.
_EARLY_ROOT_TABLE, _ROOT_TABLE_AFTER_MIX = 0.02, 0.3
_MOST_FOR_ROOT_TABLES = 0.85  # of the bytes
_MOST_NODES_LIKE = 12  # a memory has room for all nodes of up to this many jobs


def new_guide(rule: Rule, vectors: Floats, arcs: Ints, prices: Prices, step: float) -> state.Guide:
    """The guide for a search under `rule`, whose `prices` are not yet set."""
    single, n = len(rule.probability) == 1, arcs.shape[1]
    worst_weight = rule.data.v[0] / rule.data.total if rule.data.kind == RANKED else 0.0
    return state.Guide(
        vectors,
        arcs,
        prices,
        priced=False,
        convex=rule.convex,
        linear=rule.data.kind == MEAN,
        worst_weight=1.0 if single else float(worst_weight),
        step=step,
        # A scenario's own optimum is subtracted from its cost to give a regret, which may be far
        # smaller than either. So it is searched as finely as a sum of n costs can be computed.
        tie=min(TIE, 2 * n * EPSILON) if single else TIE,
    )


def new_path(n: int, k: int, has_setups: bool, table_bytes: float) -> state.TreePath:
    """A path whose tables take at most `table_bytes`, and only as they are used."""
    width = k + -k % WIDTH
    if has_setups:
        all_rows = (n + n * width // 2) * (2 << min(n, MOST_TABLED))
        tables = np.empty((min(all_rows, int(table_bytes / (8 * WIDTH))), WIDTH))
    else:
        rows = 1 << int(math.log2(table_bytes / (8 * width + 8) + 1))
        tables = np.empty((min(2 << min(n, BITS - 2), rows), width + 1))
    node_rows = state.NODE_ROWS_WITH_SETUPS if has_setups else state.NODE_ROWS
    return state.TreePath(
        vectors=np.empty((n + 1, node_rows, width)),
        frames=np.zeros((n + 1, state.FRAME_CELLS), np.int64),
        keys=np.zeros((n + 1, -(-n // BITS) + has_setups), np.int64),
        bounds=np.empty((n + 1, n)),
        tables=tables,
        bits=np.empty((n, n + n * has_setups), np.int64),
        jobs=np.zeros((state.JOB_ROWS, n), np.int64),
        ranking=np.arange(k),
        counts=np.zeros(state.COUNT_CELLS, np.int64),
        values=np.full(state.VALUE_CELLS, _EARLY_ROOT_TABLE),
    )


def new_memory(
    path: state.TreePath, rule: Rule, summed: bool, timed: bool, size: float, chains: int
) -> NodeMemory:
    """A memory for nodes like those of `path`, which takes `size` bytes only as they are used."""
    n, width = path.jobs.shape[1], path.vectors.shape[2]
    averaged = len(rule.probability) == 1 or (summed and rule.linear)
    columns = 1 + path.keys.shape[1] + width * timed + (1 if averaged else width)
    all_nodes = 3 * math.factorial(min(n, _MOST_NODES_LIKE))
    rows = min(int(size / (8 * columns + 8)), all_nodes) + 1
    links, used = np.empty((rows, columns), np.int64), np.ones(1, np.int64)
    heads = np.zeros(chains, np.int64)
    return NodeMemory(heads, links, links.view(np.float64), used, timed, averaged)


def _path_bytes(task: Task) -> int:
    """What `new_path` takes apart from its tables, at most."""
    n, width, has_setups = task.n, WIDTH * task.blocks, task.problem.setups is not None
    node_rows = state.NODE_ROWS_WITH_SETUPS if has_setups else state.NODE_ROWS
    by_job = (2 + has_setups) * n + n // BITS + 2
    return 8 * ((n + 1) * (node_rows * width + by_job + state.FRAME_CELLS + state.JOB_ROWS) + width)


def _root_table_bytes(task: Task) -> float:
    """With setups, the room that a path needs for tables if its root is to have one."""
    if task.problem.setups is None or not task.cost.summed or task.n > MOST_TABLED:
        return math.inf
    rows = len(task.problem.setups.first) << task.n + 1
    return 8 * WIDTH * (rows + min(rows / 3, 2 * MOST_ROWS_BY_SCENARIO))


def can_search(task: Task, size: float = MOST_BYTES) -> bool:
    """Whether one path through the tree leaves half of `size` bytes for anything else."""
    return task.n <= _MOST_JOBS and _path_bytes(task) <= size / 2


class Tree:
    """A search for an order below `cutoff` and below the run's best, in at most `size` bytes.

    Each thread has a path of its own. They share the memory, which keeps them apart.
    """

    def __init__(self, task: Task, size: float = MOST_BYTES, cutoff: float = math.inf) -> None:
        self.task, self.cutoff = task, cutoff
        run, has_setups = task.run, task.problem.setups is not None
        threads = int(np.clip(size / 2 / _path_bytes(task), 1, run.threads))
        free = max(size - threads * _path_bytes(task), 0)
        table_bytes = free / 2 / threads
        if (needed := _root_table_bytes(task)) <= _MOST_FOR_ROOT_TABLES * free:
            threads = min(threads, int(_MOST_FOR_ROOT_TABLES * free / needed))
            table_bytes = max(table_bytes, needed)
        self.paths = [new_path(task.n, task.k, has_setups, table_bytes) for _ in range(threads)]
        timed = task.released or has_setups
        self.memory = new_memory(
            self.paths[0], run.rule, task.cost.summed, timed, free - threads * table_bytes, 1
        )
        vectors = np.array([padded(run.offset), padded(task.floors), padded(task.mix, 0.0)])
        no_prices = empty_prices(0, 0, 0)[0]
        self.guide = new_guide(run.rule, vectors, task.search_arcs, no_prices, unit_step(task.unit))
        for path in self.paths:
            restart(self.guide, path, task.cost.summed)
            if cutoff < math.inf:  # one of many short searches
                path.values[state.ROOT_TABLE_SHARE] = SHARE_BEFORE
            elif not run.rule.linear:
                path.values[state.ROOT_TABLE_SHARE] = _ROOT_TABLE_AFTER_MIX

    def advance(self, work: float) -> bool:
        """Search for `work` steps on each thread. At the end, report the bound and return True."""
        task = self.task
        self.guide.vectors[state.FLOOR] = padded(task.floors)
        if task.prices:
            self.guide = self.guide._replace(prices=task.prices, priced=True)
        if task.problem.setups is not None:
            self._renew_mix()
        self._add_chains(work * len(self.paths) / _WORK_PER_ENTRY)
        thread_map(lambda path: self._search_on(path, work), self.paths, len(self.paths))
        ended = all(path.counts[state.DEPTH] < 0 for path in self.paths)
        if ended:
            self._report_bound()
        return ended

    def _renew_mix(self) -> None:
        """Take the task's latest mix while the root has no table, and drop the smaller tables."""
        mix, vectors = padded(self.task.mix, 0.0), self.guide.vectors
        waits = all(path.frames[0, state.TABLE_DUE] < NEVER for path in self.paths)
        if waits and (mix != vectors[state.MIX]).any():
            vectors[state.MIX] = mix
            for path in self.paths:
                path.frames[:, state.TABLE] = -1

    def _report_bound(self) -> None:
        task, run = self.task, self.task.run
        cutoff = min(path.values[state.CUTOFF] for path in self.paths)
        least = min(run.value, *(path.values[state.BEST_VALUE] for path in self.paths))
        if cutoff < self._below(least):  # a gap or a given cutoff has cut the search short
            task.raise_bound(cutoff)
        elif task.cost.jumps and run.value - least > TOLERANCE * (run.value + run.offset.max()):
            task.raise_bound(least)  # by rounding, the run scored a job as late and the search not
        else:
            run.prove()

    def _below(self, value: float) -> float:
        return cutoff_below(value, self.guide.step, self.guide.tie)

    def _add_chains(self, more: float) -> None:
        """Have about one chain for each entry of the memory, once it has `more` entries."""
        memory = self.memory
        used = min(int(memory.used[0]), len(memory.links))
        chains = 1 << int(math.log2(min(used + more, len(memory.links))))
        if chains > len(memory.heads):
            self.memory = memory._replace(heads=np.zeros(chains, np.int64))
            words, flag = self.paths[0].keys.shape[1], self.task.run.timer.flag
            rechain(memory.links[:used], words, self.memory.heads, flag)

    def _search_on(self, path: state.TreePath, work: float) -> None:
        task, run, values = self.task, self.task.run, path.values
        until = path.counts[state.WORK] + work
        while path.counts[state.DEPTH] >= 0 and path.counts[state.WORK] < until and not run.done:
            closes_gap = (run.value + run.doubt) * run.share if run.gap else math.inf
            cutoffs = values[state.CUTOFF], self.cutoff, closes_gap, self._below(run.value)
            values[state.CUTOFF] = min(cutoffs)
            before, steps = values[state.BEST_VALUE], int(min(work, _WORK_BETWEEN_REPORTS))
            search(
                task.problem, run.rule.data, self.guide, self.memory, path, steps, run.timer.flag
            )
            if values[state.BEST_VALUE] < before:
                task.offer(path.jobs[state.BEST])
