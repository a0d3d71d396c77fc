"""The nodes that have been entered, in a hash table that all threads share.

Nodes with the same remaining jobs have the same completions. If one frees the machine no later
and has cost no more in every scenario, then no completion of the other is better, as costs are
regular and criteria monotone. Under a mean of sums, only the mean of the costs matters.
"""

from typing import NamedTuple

from owasched.kernels.general.lanes import WIDTH, exceeds, load, repeated, store, total
from owasched.kernels.general.primitives import compact, publish, receive
from owasched.kernels.general.tree.state import COST, START
from owasched.kernels.support.atomic import claim
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints

_MOST_COMPARED = 48  # the newest entries of a chain; a long chain seldom repays a full search
_PRIME, _MASK = 1_000_000_007, (1 << 31) - 1


class Memory(NamedTuple):
    """Entries, as rows that are seen both as `links` and as `numbers`. Row 0 stands for none.

    A row has the next row of its chain, the set, the K start times if `timed`, and the K costs
    or their mean. ``heads`` starts the chains, and `used` counts the rows claimed. Two threads
    that add to one chain at once may lose an entry, which only costs time.
    """

    heads: Ints
    links: Ints
    numbers: Floats
    used: Ints
    timed: bool
    averaged: bool


@inline_kernel
def _chain(heads: Ints, sets: Ints, row: int, first: int, words: int) -> int:
    compact()
    code = 0
    for word in range(first, first + words):
        bits = sets[row, word]
        code = ((code & _MASK) * 31 + (code >> 31) + (bits & _MASK) + (bits >> 31) * _PRIME) & _MASK
        code *= _PRIME
    return ((code >> 24) ^ code) & (len(heads) - 1)


@inline_kernel
def is_dominated(
    memory: Memory, keys: Ints, vectors: Floats, depth: int, mix: Floats, room: int
) -> bool:
    """Whether a stored node beats this one. If none does, store it among the first `room` rows."""
    compact()
    links, numbers, words, width = memory.links, memory.numbers, keys.shape[1], len(mix)
    times = 1 + words
    costs = times + (width if memory.timed else 0)
    mixed = repeated(0.0)
    for i in range(0, width if memory.averaged else 0, WIDTH):
        mixed = mixed + load(mix, (i,)) * load(vectors, (depth, COST, i))
    mean, chain = total(mixed), _chain(memory.heads, keys, depth, 0, words)
    row = head = receive(memory.heads, chain)
    for _ in range(_MOST_COMPARED):
        if not row:
            break
        beats = True
        for word in range(words):
            beats = beats and links[row, 1 + word] == keys[depth, word]
        if beats and memory.averaged and numbers[row, costs] > mean:
            if not memory.timed:
                numbers[row, costs] = mean
                return False
            beats = False
        i = 0
        while beats and i < width:
            if memory.timed:
                beats = not exceeds(
                    load(numbers, (row, times + i)), load(vectors, (depth, START, i))
                )
            if beats and not memory.averaged:
                beats = not exceeds(
                    load(numbers, (row, costs + i)), load(vectors, (depth, COST, i))
                )
            i += WIDTH
        if beats:
            return True
        row = links[row, 0]
    row = claim(memory.used) if memory.used[0] < room else len(links)
    if row < len(links):
        links[row, 0], numbers[row, costs] = head, mean
        for word in range(words):
            links[row, 1 + word] = keys[depth, word]
        for i in range(0, width, WIDTH):
            if memory.timed:
                store(numbers, (row, times + i), load(vectors, (depth, START, i)))
            if not memory.averaged:
                store(numbers, (row, costs + i), load(vectors, (depth, COST, i)))
        publish(memory.heads, chain, row)
    return False


@kernel
def rechain(links: Ints, words: int, heads: Ints, flag: Ints) -> None:
    """Chain all of `links` from the empty `heads`. If stopped, the later rows are forgotten."""
    compact()
    for row in range(1, len(links)):
        if stopped(flag):
            return
        chain = _chain(heads, links, row, 1, words)
        links[row, 0], heads[chain] = heads[chain], row
