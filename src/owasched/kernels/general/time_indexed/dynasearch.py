"""Iterated dynasearch (Congram, Potts and van de Velde, 2002; Grosso, Della Croce, Tadei, 2004)."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.general.time_indexed.jobs import Index, Jobs
from owasched.kernels.support.jit import inline_kernel, kernel, stopped, strict_inner_kernel
from owasched.kernels.support.random import Stream, below
from owasched.model.arrays import Floats, Ints

_SWAP, _LATER, _EARLIER = 0, 1, 2
_KICK = 6  # the most random moves between two descents
_WIDTH = 24  # a kick and its descent keep to a stretch of one to three times this many jobs
_WANDER = 8  # descents after which the walk goes back to the best order


class Scratch(NamedTuple):
    """Arrays by position. `shifted` has n + 1 rows, the first all 0, and 2·max p + 1 columns."""

    shifted: Floats  # the cost of the first k jobs if each ended δ later, at [k, max p + δ]
    least: Floats  # the least cost of the first k jobs after independent moves
    move: Ints  # 4 × the position at which the last of those moves starts, plus its kind
    start: Ints
    blocked: Ints  # the position of the first successor


@inline_kernel
def _carry(order: Ints, source: int, target: int) -> None:
    """Move the job at position `source` to `target`."""
    job, step = order[source], 1 if target > source else -1
    while source != target:
        order[source] = order[source + step]
        source += step
    order[target] = job


@strict_inner_kernel
def _improve(jobs: Jobs, order: Ints, begin: Index, scratch: Scratch) -> float:
    """Apply the best set of swaps and insertions on disjoint stretches, and return the new cost.

    `order` is a part of the whole that starts at time `begin`. A move shifts all jobs between its
    ends alike, so `shifted` prices it in O(1), and a recursion over the positions picks the set.
    That takes O(n² + n·max p).
    """
    p, f, before = jobs
    shifted, least, move, start, blocked = scratch
    n, reach = len(order), shifted.shape[1] // 2
    start[0] = begin
    for k in range(n):
        end = start[k + 1] = start[k] + p[order[k]]
        low, high = max(end - reach, 0), min(end + reach + 1, f.shape[1])
        row = f[order[k], low:high]
        old, new = shifted[k, low - end + reach :], shifted[k + 1, low - end + reach :]
        for column in range(len(row)):
            new[column] = old[column] + row[column]
        blocked[k] = n

    for k in range(n):
        b, end = order[k], start[k + 1]
        stay = f[b, end]
        best, chosen, free = least[k] + stay, 4 * k, True
        pushed = np.uintp(reach + p[b])
        for i in range(k - 1, -1, -1):
            at, a = np.uintp(i), np.uintp(order[i])
            if before[a, b]:
                free, blocked[at] = False, min(blocked[at], k)
            early = least[at] + f[b, np.uintp(start[at] + p[b])]
            if free:
                cost = early + shifted[k, pushed] - shifted[at, pushed]
                if cost < best:
                    best, chosen = cost, 4 * i + _EARLIER
            if blocked[at] > k:
                late, after = f[a, end], np.uintp(i + 1)
                shift = np.uintp(reach - p[a])
                cost = least[at] + late + shifted[k + 1, shift] - shifted[after, shift]
                if cost < best:
                    best, chosen = cost, 4 * i + _LATER
                shift = np.uintp(reach + p[b] - p[a])
                cost = early + late + shifted[k, shift] - shifted[after, shift]
                if cost < best and free:
                    best, chosen = cost, 4 * i + _SWAP
        least[k + 1], move[k] = best, chosen

    k = n - 1
    while k > 0:
        i, kind = move[k] // 4, move[k] % 4
        if kind == _SWAP:
            order[i], order[k] = order[k], order[i]
        else:
            _carry(order, i if kind == _LATER else k, k if kind == _LATER else i)
        k = i - 1
    return least[n]


@strict_inner_kernel
def _kick(jobs: Jobs, order: Ints, begin: Index, stream: Stream) -> None:
    """Swap neighbours at random where that is free, to cross plateaus; then move a few jobs."""
    p, f, before = jobs
    n = len(order)
    for _ in range(3):
        t = begin
        for k in range(n - 1):
            a, b = order[k], order[k + 1]
            end = t + p[a] + p[b]
            free = f[b, t + p[b]] + f[a, end] <= f[a, t + p[a]] + f[b, end]
            if free and not before[a, b] and below(stream, 4):
                order[k], order[k + 1] = b, a
            t += p[order[k]]
    for _ in range(2 + below(stream, _KICK - 1)):
        source, target = below(stream, n), below(stream, n)
        for _ in range(2):  # there, and back with the job that it meets: a swap, if no arcs hinder
            step, job, at = 1 if target > source else -1, order[source], source
            for k in range(source + step, target + step, step):
                if not (before[job, order[k]] or before[order[k], job]):  # relatives go along
                    _carry(order, k, at)
                    at += step
            if at == source:
                break
            source, target = at - step, source


@kernel
def iterate(
    jobs: Jobs,
    order: Ints,
    best: Ints,
    descents: int,
    scratch: Scratch,
    stream: Stream,
    flag: Ints,
) -> None:
    """Descend from `order`, then from kicks, and leave the best order in `best`."""
    p, f, _ = jobs
    n, record, whole = len(order), np.inf, True
    for descent in range(descents):
        width = n if whole else min(n, _WIDTH + below(stream, 2 * _WIDTH))
        low = min(max(below(stream, n + width // 2) - 3 * width // 4, 0), n - width)
        part, begin = order[low : low + width], np.int64(0)
        for k in range(low):
            begin += p[order[k]]
        if not whole:
            _kick(jobs, part, begin, stream)
        cost, last = _improve(jobs, part, begin, scratch), np.inf
        while cost < last and not stopped(flag):
            cost, last = _improve(jobs, part, begin, scratch), cost

        t, cost = 0, 0.0
        for job in order:
            t += p[job]
            cost += f[job, t]
        whole = cost < record and width < n
        if cost <= record:
            record = cost
            for k in range(n):
                best[k] = order[k]
        elif descent % _WANDER == 0:
            for k in range(n):
                order[k] = best[k]
        if record == 0 or stopped(flag):
            break
