"""Annealing by insertions, on a smoothed maximum. It only proposes schedules, so it may be rough.

The largest of the job costs c_j is smoothed to τ·log₂ Σ 2^(c_j/τ), so that every job near the
maximum counts. The sum splits at any position, which prices a job's move past one more job in
O(K). The bits of a float32 are nearly its logarithm, so both functions are just conversions.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.support.jit import inline_kernel, inner_kernel, kernel, stopped
from owasched.kernels.support.random import Stream, uniform
from owasched.model.arrays import Ints
from owasched.model.precedence import Graph

Singles = NDArray[np.float32]

# A level is a cost as the bits of its term in the sum. One τ more doubles the term.
OCTAVE = 2.0**23
LOWEST, MIDDLE, HIGHEST = (np.float32(octaves * OCTAVE) for octaves in (10, 60, 230))
_LOWEST_BITS, _HIGHEST_BITS = LOWEST.view(np.int32), HIGHEST.view(np.int32)
_LEAST_REACH = 5  # places that a job may move. With the chance 1/x it may move x times as far.

TIME, SLOPE, INTERCEPT = range(3)  # of `Smoothed.jobs`: a job ending at C has the level s·C + i
END, BEFORE, AFTER = range(3)  # of `sums`: at each position, the time and the terms on each side


class Smoothed(NamedTuple):
    """Minimise Σ weight_i · (the level of scenario i's sum, but at most `cap`)."""

    jobs: Singles  # 3×n×K
    weight: Singles
    cap: np.float32


@inline_kernel
def _term(level: np.float32) -> np.float32:
    # Compared as whole numbers, positive floats keep their order, and that is faster.
    bits = np.int32(min(max(np.float32(level).view(np.int32), _LOWEST_BITS), _HIGHEST_BITS))
    return np.int32(bits.view(np.float32)).view(np.float32)


@inner_kernel
def _add_up(jobs: Singles, order: Ints, sums: Singles, first: int, last: int) -> None:
    """Renew `sums` after a change to the positions from `first` to `last`."""
    for at in range(first, last + 1):
        j = order[at]
        time, slope, intercept = jobs[TIME, j], jobs[SLOPE, j], jobs[INTERCEPT, j]
        start, end = sums[END, at], sums[END, at + 1]
        before, upto, own = sums[BEFORE, at], sums[BEFORE, at + 1], sums[AFTER, at]
        for i in range(len(time)):
            end[i] = start[i] + time[i]
        for i in range(len(time)):
            own[i] = _term(slope[i] * end[i] + intercept[i])
            upto[i] = before[i] + own[i]
    for at in range(last, first - 1, -1):
        own, after = sums[AFTER, at], sums[AFTER, at + 1]
        for i in range(len(own)):
            own[i] += after[i]


@inner_kernel
def _pass(
    smoothed: Smoothed, sums: Singles, passed: Singles, j: int, other: int, at: int, way: int
) -> float:
    """Move job j past `other`, which is at position `at`, and return the value of the schedule.

    `way` is 1 for later and −1 for earlier, or 0 for the value with j itself at `at`. `passed`
    holds the terms of the jobs passed so far and of those behind them, and gains that of `other`.
    """
    jobs, weight, cap = smoothed
    time, slope, intercept = jobs[TIME, j], jobs[SLOPE, j], jobs[INTERCEPT, j]
    other_slope, other_intercept = jobs[SLOPE, other], jobs[INTERCEPT, other]
    end, shift, counts = sums[END, at + 1], np.float32(way), np.float32(way != 0)
    own_end, own_shift = sums[END, at + (way >= 0)], np.float32(way < 0)
    ahead = sums[BEFORE, at] if way < 0 else sums[AFTER, at + 1]
    value = np.float32(0)
    for i in range(len(time)):
        moved = _term(other_slope[i] * (end[i] - shift * time[i]) + other_intercept[i])
        behind = passed[i] = passed[i] + counts * moved
        own = _term(slope[i] * (own_end[i] + own_shift * time[i]) + intercept[i])
        level = np.float32(np.int32(np.float32(behind + own + ahead[i]).view(np.int32)))
        value += weight[i] * ((level if level < cap else cap) - MIDDLE)
    return float(value)


@kernel
def sweep(
    smoothed: Smoothed,
    graph: Graph,
    order: Ints,
    sums: Singles,
    passed: Singles,
    barrier: Ints,
    heat: float,
    ridge: float,
    stream: Stream,
    flag: Ints,
) -> int:
    """Offer each position's job a move, to the best place after noise of size `heat`.

    A job goes on until an arc stops it, the value has risen by `ridge`, or a random reach ends.
    The result is the number of jobs passed.
    ``sums[BEFORE, 0]`` holds each scenario's least term, and `barrier` is n zeros.
    """
    n, steps = len(order), 0
    _add_up(smoothed.jobs, order, sums, np.int64(0), n - 1)  # type: ignore[arg-type]
    for at in range(n):
        j = order[at]
        for arc in range(graph.pred_start[j], graph.pred_start[j + 1]):
            barrier[graph.pred[arc]] = j + 1
        for arc in range(graph.succ_start[j], graph.succ_start[j + 1]):
            barrier[graph.succ[arc]] = j + 1
        reach = _LEAST_REACH / (uniform(stream) + 1e-9)
        present, least, target = 0.0, np.inf, at
        for turn in range(3):
            way = turn if turn < 2 else -1
            behind = sums[AFTER, at + 1] if way < 0 else sums[BEFORE, at]
            for i in range(len(passed)):
                passed[i] = behind[i]
            place = at + way
            while 0 <= place < n and abs(place - at) <= reach and barrier[order[place]] != j + 1:
                value = _pass(smoothed, sums, passed, j, order[place], place, way)
                present = value if way == 0 else present
                steps += 1
                if value < least + 6 * heat:  # the noise is hardly ever more
                    drawn = value + heat * math.log(1 - uniform(stream))
                    if drawn < least:
                        least, target = drawn, place
                if way == 0 or value > present + ridge:
                    break
                place += way
        way = 1 if target > at else -1
        for place in range(at, target, way):
            order[place] = order[place + way]
        order[target] = j
        _add_up(smoothed.jobs, order, sums, min(at, target), max(at, target))
        steps += abs(target - at) + 2
        if stopped(flag):
            break
    return steps
