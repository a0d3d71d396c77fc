"""Recognises series-parallel orders from any list of arcs (Valdes, Tarjan and Lawler, 1982)."""

import numpy as np

from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.kernels.weighted_completion.orders import levels
from owasched.model.arrays import Ints


def decompose(instance: Instance, order: Ints, timer: Timer) -> Ints | None:
    """The decomposition tree, or None if the order is not series-parallel or time runs out.

    Row r is (left, right, in series) for node n + r, children first. `order` is any feasible one.
    """
    n, arcs = instance.n_jobs, instance.precedence
    level = np.zeros(n, np.int64)
    levels(instance._graph, order, level)
    # In such an order, a job's immediate successors are those of its successors on the first level.
    nearest = np.full(n, n)
    np.minimum.at(nearest, arcs[:, 0], level[arcs[:, 1]])
    before, after = arcs[level[arcs[:, 1]] == nearest[arcs[:, 0]]].T

    # Each job becomes an edge between two junctions. A junction is named by the first job that
    # leaves it, and n and n + 1 are the two ends. Each job into it must precede each job out of it.
    end = np.full(n, n + 1)
    np.minimum.at(end, before, after)
    start = np.full(n, n)
    start[after] = end[before]
    entering, leaving = np.bincount(end, minlength=n + 2), np.bincount(start, minlength=n + 2)
    if (start[after] != end[before]).any() or entering[:n] @ leaving[:n] != len(before):
        return None
    tree = _reduce(start.tolist(), end.tolist(), timer)
    # Only arcs to immediate successors made the tree, so the others must be shown to follow.
    return tree if tree is not None and _implies(tree, arcs) else None


def _reduce(start: list[int], end: list[int], timer: Timer) -> Ints | None:
    """Join edges in parallel, and in series through plain junctions, until one is left."""
    n = len(start)
    rows: list[tuple[int, int, int]] = []
    edges: dict[tuple[int, int], int] = {}
    # For each junction, its number of edges each way and the sum of their other ends.
    ins, outs, sources, targets = ([0] * (n + 2) for _ in range(4))

    def count(a: int, b: int, sign: int) -> None:
        outs[a] += sign
        ins[b] += sign
        targets[a] += sign * b
        sources[b] += sign * a

    def add(a: int, b: int, node: int) -> None:
        if (a, b) in edges:
            rows.append((edges[a, b], node, 0))
            node = n + len(rows) - 1
        else:
            count(a, b, 1)
        edges[a, b] = node

    for job in range(n):
        add(start[job], end[job], job)
        if not job % 4096 and not timer.remaining:
            return None
    todo = list(range(n))
    while todo:
        middle = todo.pop()
        if middle < n and ins[middle] == outs[middle] == 1:
            a, b = sources[middle], targets[middle]
            count(a, middle, -1)
            count(middle, b, -1)
            rows.append((edges.pop((a, middle)), edges.pop((middle, b)), 1))
            add(a, b, n + len(rows) - 1)
            todo += (a, b)
            if not middle % 1024 and not timer.remaining:
                return None
    return np.array(rows, np.int64).reshape(-1, 3) if len(edges) == 1 else None


def _implies(tree: Ints, arcs: Ints) -> bool:
    """Whether every arc holds in the tree: that is, with its parallel parts read both ways."""
    n, rows = len(tree) + 1, tree.tolist()
    size = [1] * n
    for left, right, _ in rows:
        size.append(size[left] + size[right])
    for flipped in (False, True):
        place = [0] * len(size)
        for node, (left, right, series) in zip(range(2 * n - 2, 0, -1), rows[::-1], strict=False):
            if flipped and not series:
                left, right = right, left
            place[left], place[right] = place[node], place[node] + size[left]
        if (np.diff(np.array(place)[arcs]) < 0).any():
            return False
    return True
