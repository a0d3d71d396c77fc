"""Iterated dynasearch (Congram, Potts and van de Velde, 2002; Grosso, Della Croce, Tadei, 2004).

A *move* swaps two jobs, or takes one to a later or an earlier position. Moves on stretches that do
not overlap are independent, and a recursion over the positions finds the best set of them at once.
A *descent* repeats that until nothing is gained. A *kick* of random moves then starts the next one.
"""

from typing import Any, NamedTuple

import numpy as np

from owasched.kernels.general.time_indexed.table import CostTable, Index
from owasched.kernels.support.jit import inline_kernel, kernel, stopped, strict_inner_kernel
from owasched.kernels.support.random import Stream, below
from owasched.model.arrays import Floats, Ints

_SWAP, _LATER, _EARLIER = 0, 1, 2
_MOST_KICK_MOVES = 6
_WINDOW = 24  # a kick and its descent stay within one to three times this many successive jobs
_RETURN_EVERY = 8  # descents, after which the search goes back to the best order


class DescentScratch(NamedTuple):
    """Arrays with n + 1 rows, one for each position."""

    shifted: Floats  # costs if jobs ran δ later, in column `reach` + δ of 2·`reach` + 1 columns
    least: Floats  # the least cost of the first k jobs after independent moves
    move: Ints  # 4 × the position at which the last of those moves starts, plus its kind
    free: Ints  # the time at which the job before each position ends
    blocked: Ints  # the position of each job's first successor


@inline_kernel
def _carry(order: Ints, source: int, target: int) -> None:
    """Move the job at position `source` to `target`."""
    job, step = order[source], 1 if target > source else -1
    while source != target:
        order[source] = order[source + step]
        source += step
    order[target] = job


@inline_kernel
def _apply(order: Ints, move: Ints, k: int) -> None:
    """Make the move that ends at position k, and the best moves before it."""
    while k > 0:
        i, kind = move[k] // 4, move[k] % 4
        if kind == _SWAP:
            order[i], order[k] = order[k], order[i]
        else:
            _carry(order, i if kind == _LATER else k, k if kind == _LATER else i)
        k = i - 1


@strict_inner_kernel
def _improve(table: CostTable, order: Ints, n: int, begin: Index, scratch: DescentScratch) -> float:
    """Make the best set of moves among the first n jobs of `order`, and return their new cost.

    Those jobs start at time `begin`, and there are no release dates. Row k of `shifted` is the cost
    of the first k jobs, so its row 0 must be 0, and its reach must be max p. A move shifts all jobs
    between its ends alike, so `shifted` gives its cost in O(1). In all this takes O(n² + n·max p).
    """
    p, _, f, before = table
    shifted, least, move, free, blocked = scratch
    reach = shifted.shape[1] // 2
    free[0] = begin
    for k in range(n):
        end = free[k + 1] = free[k] + p[order[k]]
        low, high = max(end - reach, p[order[k]]), min(end + reach + 1, f.shape[1])
        row = f[order[k], low:high]
        old, new = shifted[k, low - end + reach :], shifted[k + 1, low - end + reach :]
        for column in range(len(row)):
            new[column] = old[column] + row[column]
        blocked[k] = n

    for k in range(n):
        b, end = order[k], free[k + 1]
        best, chosen, b_may_pass = least[k] + f[b, end], 4 * k, True
        pushed = np.uintp(reach + p[b])
        for i in range(k - 1, -1, -1):
            at, a = np.uintp(i), np.uintp(order[i])
            if before[a, b]:
                b_may_pass, blocked[at] = False, min(blocked[at], k)
            early = least[at] + f[b, np.uintp(free[at] + p[b])]
            if b_may_pass:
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
                if cost < best and b_may_pass:
                    best, chosen = cost, 4 * i + _SWAP
        least[k + 1], move[k] = best, chosen
    _apply(order, move, n - 1)
    return least[n]


@inline_kernel
def _fill_remaining_costs(table: CostTable, order: Ints, free: Ints, shifted: Floats) -> None:
    """Fill row k of `shifted` with the cost of ``order[k:]`` if the machine were free δ later."""
    p, release, f, _ = table
    n, width = len(order), shifted.shape[1]
    for column in range(width):
        shifted[n, column] = 0.0
    for k in range(n - 1, -1, -1):
        j, origin = order[k], free[k] - width // 2  # the time of column 0
        idle = free[k + 1] - p[j] - free[k]
        waits = max(release[j] - origin, 0)  # in the columns before this one
        for column in range(min(waits, width)):
            shifted[k, column] = f[j, release[j] + p[j]] + shifted[k + 1, waits - idle]
        new, old = shifted[k, waits:], shifted[k + 1, waits - idle :]
        row = f[j, origin + waits + p[j] : origin + width + p[j]]
        for column in range(len(row)):
            new[column] = old[column] + row[column]


@inline_kernel
def _stretch(
    scratch: DescentScratch, i: int, k: int, t: Index, length: Index, earliest_end: Index
) -> tuple[float, Index]:
    """The cost and the end of the jobs at positions i to k − 1, if the machine is free from t.

    They take `length` in all, and their releases keep them from ending before `earliest_end`. The
    cost is infinite where t is later than `shifted` reaches, and overstated where it is earlier.
    """
    shifted, _, _, free, _ = scratch
    reach = shifted.shape[1] // 2
    if t > free[i] + reach:
        return np.inf, free[k]
    t = max(t, free[i] - reach)
    end = max(t + length, earliest_end)
    whole = shifted[np.uintp(i), np.uintp(t - free[i] + reach)]
    return whole - shifted[np.uintp(k), np.uintp(end - free[k] + reach)], end


@strict_inner_kernel
def _improve_with_releases(
    table: CostTable, order: Ints, n: int, begin: Index, scratch: DescentScratch
) -> float:
    """As `_improve`, where a move can change the idle time and so shift all later jobs.

    A move that ends no later than before is taken to end at the same time, which can only overstate
    the cost, and is then independent of later moves. The last move of the set may end at any time,
    and is charged exactly for the rest of `order`. The returned cost includes that rest.
    """
    p, release, f, before = table
    shifted, least, move, free, blocked = scratch
    reach = shifted.shape[1] // 2
    free[0] = begin
    for k in range(len(order)):
        free[k + 1], blocked[k] = max(free[k], release[order[k]]) + p[order[k]], n
    _fill_remaining_costs(table, order, free, shifted)

    best_total, last_move, last_position = shifted[0, reach], 0, 0
    for k in range(n):
        b, old_end = order[k], free[k + 1]
        best, chosen, b_may_pass = least[k] + f[b, old_end], 4 * k, True
        length = earliest_end = 0  # of the jobs between positions i and k
        for i in range(k - 1, -1, -1):
            a = order[i]
            if before[a, b]:
                b_may_pass, blocked[i] = False, min(blocked[i], k)
            b_end = max(free[i], release[b]) + p[b]
            earliest_with_a = max(earliest_end, release[a] + p[a] + length)
            for kind in range(3):
                if (kind != _LATER and not b_may_pass) or (kind != _EARLIER and blocked[i] <= k):
                    continue
                if kind == _EARLIER:
                    cost, end = _stretch(scratch, i, k, b_end, length + p[a], earliest_with_a)
                elif kind == _SWAP:
                    cost, end = _stretch(scratch, i + 1, k, b_end, length, earliest_end)
                else:
                    with_b = max(earliest_end, release[b]) + p[b]
                    cost, end = _stretch(scratch, i + 1, k + 1, free[i], length + p[b], with_b)
                if kind != _EARLIER:
                    end = max(end, release[a]) + p[a]
                if cost == np.inf or end > old_end + reach:
                    continue
                cost += least[i]
                cost += f[b, np.uintp(b_end)] if kind != _LATER else 0.0
                cost += f[a, np.uintp(end)] if kind != _EARLIER else 0.0
                if cost < best and end <= old_end:
                    best, chosen = cost, 4 * i + kind
                total = cost + shifted[k + 1, np.uintp(max(end - old_end + reach, 0))]
                if total < best_total:
                    best_total, last_move, last_position = total, 4 * i + kind, k
            length, earliest_end = length + p[a], earliest_with_a
        least[k + 1], move[k] = best, chosen
    move[last_position] = last_move
    _apply(order, move, last_position)
    return best_total


@strict_inner_kernel
def _kick(table: CostTable, order: Ints, begin: Index, stream: Stream) -> None:
    """Swap neighbours at random where that costs nothing, to cross plateaus. Then move jobs."""
    p, release, f, before = table
    n = len(order)
    for _ in range(3):
        t = begin
        for k in range(n - 1):
            a, b = order[k], order[k + 1]
            t = max(t, release[a])
            end = t + p[a] + p[b]
            no_loss = f[b, t + p[b]] + f[a, end] <= f[a, t + p[a]] + f[b, end]
            if no_loss and release[b] <= t and not before[a, b] and below(stream, 4):
                order[k], order[k + 1] = b, a
            t += p[order[k]]
    for _ in range(2 + below(stream, _MOST_KICK_MOVES - 1)):
        source, target = below(stream, n), below(stream, n)
        # A job goes to the target, and the one there comes back. Without arcs that is a swap.
        for _ in range(2):
            step, job, at = 1 if target > source else -1, order[source], source
            for k in range(source + step, target + step, step):
                if not (before[job, order[k]] or before[order[k], job]):  # relatives go along
                    _carry(order, k, at)
                    at += step
            if at == source:
                break
            source, target = at - step, source


@inline_kernel
def _iterate(
    improve: Any,
    table: CostTable,
    order: Ints,
    best: Ints,
    descents: int,
    scratch: DescentScratch,
    stream: Stream,
    flag: Ints,
) -> None:
    """The loop of `iterate`. `improve` is an argument so that only the one in use is compiled."""
    p, release, f, _ = table
    n, least_cost, whole = len(order), np.inf, True
    for descent in range(descents):
        width = n if whole else min(n, _WINDOW + below(stream, 2 * _WINDOW))
        low = min(max(below(stream, n + width // 2) - 3 * width // 4, 0), n - width)
        begin = np.int64(0)
        for job in order[:low]:
            begin = max(begin, release[job]) + p[job]
        if not whole:
            _kick(table, order[low : low + width], begin, stream)
        cost, last = improve(table, order[low:], width, begin, scratch), np.inf
        while cost < last and not stopped(flag):
            cost, last = improve(table, order[low:], width, begin, scratch), cost

        t, cost = 0, 0.0
        for job in order:
            t = max(t, release[job]) + p[job]
            cost += f[job, t]
        whole = cost < least_cost and width < n  # a gain in a window may allow one across it
        if cost <= least_cost:
            least_cost = cost
            for k in range(n):
                best[k] = order[k]
        elif descent % _RETURN_EVERY == 0:
            for k in range(n):
                order[k] = best[k]
        if least_cost == 0 or stopped(flag):
            break


@kernel
def iterate(
    table: CostTable,
    order: Ints,
    best: Ints,
    descents: int,
    scratch: DescentScratch,
    stream: Stream,
    flag: Ints,
) -> None:
    """Descend from `order`, then from kicks, and leave the best order in `best`."""
    _iterate(_improve, table, order, best, descents, scratch, stream, flag)


@kernel
def iterate_with_releases(
    table: CostTable,
    order: Ints,
    best: Ints,
    descents: int,
    scratch: DescentScratch,
    stream: Stream,
    flag: Ints,
) -> None:
    """As `iterate`, for a table with release dates."""
    _iterate(_improve_with_releases, table, order, best, descents, scratch, stream, flag)
