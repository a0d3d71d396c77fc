"""Each scenario's least cost for every subset of a node's jobs, by dynamic programming."""

import math

from owasched.kernels.general.lanes import WIDTH, load, repeated, smaller, store, total
from owasched.kernels.general.primitives import lowest_bit
from owasched.kernels.general.problem import Problem, cost_at, finish_after
from owasched.kernels.general.tree.state import LOW, START
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def fill_table(
    problem: Problem,
    mix: Floats,
    node: Floats,
    jobs: Ints,
    blockers: Ints,
    backward: bool,
    table: Floats,
    flag: Ints,
) -> bool:
    """Fill row x of `table` with bounds on the summed cost of the subset x of the m `jobs`.

    A column for each scenario is followed by one for their `mix` under a single order. If
    `backward`, x comes first, from the `node`'s start with no waiting, and the bounds are exact.
    Otherwise x comes last, and each job starts no sooner than the least makespan of those before
    it. ``blockers[a]`` is the subset that keeps job a from the open end of x.
    Returns False if stopped. O(2^m·m·K).
    """
    full, width, blocks = len(table) - 1, len(mix), len(problem.jobs)
    # A row holds the time at the open end of its subset until its bounds replace that.
    flip = 0 if backward else full
    for i in range(0, width, WIDTH):
        store(table, (flip, i), load(node, (START, i)))
    for x in range(1, full + 1):
        if stopped(flag):
            return False
        for b in range(blocks):
            least, bits = repeated(math.inf), x & -x if backward else x
            while bits:
                a = lowest_bit(bits)
                bits &= bits - 1
                free = load(table, (x ^ flip ^ (1 << a), WIDTH * b))
                least = smaller(least, finish_after(problem, b, jobs[a], free))
            store(table, (x ^ flip, WIDTH * b), least)
    for i in range(width + 1):
        table[0, i] = 0.0
    for x in range(1, full + 1):
        if stopped(flag):
            return False
        for i in range(0, width, WIDTH):
            store(node, (LOW, i), load(table, (x, i)))
            store(table, (x, i), repeated(math.inf))
        least_mix, bits = math.inf, x
        while bits:
            a = lowest_bit(bits)
            bits &= bits - 1
            if blockers[a] & x:
                continue
            j, y, mixed = jobs[a], x ^ (1 << a), repeated(0.0)
            for b in range(blocks):
                i = WIDTH * b
                time = load(node, (LOW, i))
                own = cost_at(
                    problem, b, j, time if backward else finish_after(problem, b, j, time)
                )
                store(table, (x, i), smaller(load(table, (x, i)), own + load(table, (y, i))))
                mixed = mixed + own * load(mix, (i,))
            least_mix = min(least_mix, total(mixed) + table[y, width])
        table[x, width] = least_mix
    return True
