"""One layer of a beam search over the orders in a network of `paths`.

A *prefix* is a row of integers: the set of jobs that have run, the last of them, and the tick at
which it ends. Its cost, less the prices of its jobs, stands in an array beside it.
"""

import numpy as np

from owasched.kernels.general.changeovers.paths import LABEL_ROWS, Network
from owasched.kernels.general.changeovers.spans import Singles
from owasched.kernels.general.primitives import lowest_bit
from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints

WORD_BITS = 60
# The columns of a prefix. The jobs that are left are the bits of the first two. `SOURCE` is n times
# the row of the prefix that it extends, plus its last job.
LAST, TICK, SOURCE, PREFIX_COLUMNS = 2, 3, 4, 5
_ODD = np.uint64(0x9E3779B97F4A7C15)  # a product with it mixes the bits of a key


@kernel
def extensions(
    net: Network,
    price: Singles,
    after: Singles,
    prefixes: Ints,
    costs: Floats,
    cutoff: float,
    sources: Ints,
    estimates: Singles,
) -> int:
    """List each way to add a job whose estimate is below `cutoff`, and return how many there are.

    The estimate adds the cheapest path from there to the end, which `after` has from `eliminate`.
    """
    n, count = len(price), 0
    for at in range(len(prefixes)):
        last = prefixes[at, LAST]
        for word in range(2):
            left = prefixes[at, word]
            while left:
                j = WORD_BITS * word + lowest_bit(left)
                left &= left - 1
                tick = prefixes[at, TICK] + net.length[j, last]
                row, column = LABEL_ROWS * j, net.margin + tick
                estimate = costs[at] + net.cost[j, tick] - price[j]
                if estimate + after[row, column] < cutoff:
                    estimate += after[row + 2 if after[row + 1, column] == last else row, column]
                    sources[count], estimates[count] = at * n + j, estimate
                    count += estimate < cutoff
    return count


@kernel
def keep_undominated(
    net: Network,
    price: Singles,
    prefixes: Ints,
    costs: Floats,
    sources: Ints,
    slots: Ints,
    kept: Ints,
    kept_costs: Floats,
) -> tuple[int, int]:
    """Make the prefixes of `sources` until `kept` is full. Return how many it made and read.

    One is skipped if a kept one has the same jobs and last job, and is no later and no dearer.
    `slots` is a hash table of −1, whose length is a power of 2 above that of `kept`.
    """
    n, count, mask = len(price), 0, len(slots) - 1
    for read in range(len(sources)):
        if count == len(kept):
            return count, read
        at, j = sources[read] // n, sources[read] % n
        low = prefixes[at, 0] ^ (1 << j if j < WORD_BITS else 0)
        high = prefixes[at, 1] ^ (1 << (j - WORD_BITS) if j >= WORD_BITS else 0)
        tick = prefixes[at, TICK] + net.length[j, prefixes[at, LAST]]
        cost = costs[at] + net.cost[j, tick] - price[j]
        key = ((np.uint64(j) * _ODD + np.uint64(high)) * _ODD + np.uint64(low)) * _ODD
        slot = np.int64((key ^ (key >> np.uint64(32))) * _ODD >> np.uint64(32)) & mask
        while slots[slot] >= 0:
            other = slots[slot]
            alike = kept[other, 0] == low and kept[other, 1] == high and kept[other, LAST] == j
            if alike and kept[other, TICK] <= tick and kept_costs[other] <= cost:
                break
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            slots[slot], kept[count, 0], kept[count, 1], kept[count, LAST] = count, low, high, j
            kept[count, TICK], kept[count, SOURCE], kept_costs[count] = tick, sources[read], cost
            count += 1
    return count, len(sources)
