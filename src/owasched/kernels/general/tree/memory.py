"""The nodes that have been entered, in a hash table that all threads share.

Nodes with the same remaining jobs have the same completions. If one frees the machine no later
and has cost no more in every scenario, then no completion of the other is better, as costs are
regular and criteria monotone. Under a mean of sums, only the mean of the costs matters.

With setups, the two must also end with the same family, which is part of a node's key.
"""

from typing import NamedTuple

from owasched.kernels.general.costs import TARDINESS
from owasched.kernels.general.lanes import WIDTH, exceeds, larger, load, repeated, store, total
from owasched.kernels.general.primitives import compact, publish, receive
from owasched.kernels.general.problem import PackedProblem
from owasched.kernels.general.setups import needs_setups
from owasched.kernels.general.tree.setup_back import builds_from_back
from owasched.kernels.general.tree.state import COST, DELAY_LIMIT, LEAST_RATE, MOST_RATE, START
from owasched.kernels.support.atomic import claim
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints

_MOST_COMPARED = 48  # the newest entries of a chain; a long chain seldom repays a full search
CREDITED_SETUPS = 2.0  # an earlier start counts as a saving for up to this many typical setups
_PRIME, _MASK = 1_000_000_007, (1 << 31) - 1


class NodeMemory(NamedTuple):
    """A hash table with chaining. `links` and `numbers` are one array, as integers and as floats.

    Each row is an entry: the next row of its chain, the node's key, the K start times if `timed`,
    and the K costs or, if `averaged`, their mean. Row 0 stands for none. `heads` has the first row
    of each chain, and `used` counts the rows that are claimed. Two threads that add to one chain
    at once may lose an entry, which only costs time.
    """

    heads: Ints
    links: Ints
    numbers: Floats
    used: Ints
    timed: bool
    averaged: bool


@inline_kernel
def _chain(heads: Ints, sets: Ints, row: int, first: int, words: int) -> int:
    """The chain for the key in `words` cells of a row of `sets`, from column `first` on."""
    compact()
    code = 0
    for word in range(first, first + words):
        bits = sets[row, word]
        code = ((code & _MASK) * 31 + (code >> 31) + (bits & _MASK) + (bits >> 31) * _PRIME) & _MASK
        code *= _PRIME
    return ((code >> 24) ^ code) & (len(heads) - 1)


@needs_setups(otherwise=False)
def _beats_with_setups(
    problem: PackedProblem, entry: Floats, averaged: bool, node: Floats, mix: Floats
) -> bool:
    """Whether an entry beats a node by what is known of the cost of setup time.

    At the front, a difference in time is turned into one in cost. That holds for sums of
    tardiness. At the back, the entry's chord must be below the node's tangent, as `setup_back`
    explains. `entry` has the stored start times or the slopes of the chords, and then the costs.
    """
    compact()
    width, excess = len(mix), repeated(0.0)
    if builds_from_back(problem):
        for i in range(0, width, WIDTH):
            steeper = larger(load(entry, (i,)) - load(node, (LEAST_RATE, i)), 0.0)
            lead = load(node, (COST, i)) - load(entry, (width + i,))
            if exceeds(steeper * node[DELAY_LIMIT, 0], lead):
                return False
        return True
    if not (problem.summed and problem.kind == TARDINESS):
        return False
    for i in range(0, width, WIDTH):
        later = load(entry, (i,)) - load(node, (START, i))
        credited = larger(later, -CREDITED_SETUPS * problem.setups.typical)
        rest = larger(credited * load(node, (MOST_RATE, i)), credited * load(node, (LEAST_RATE, i)))
        if averaged:
            excess = excess + load(mix, (i,)) * (rest - load(node, (COST, i)))
        elif exceeds(load(entry, (width + i,)) + rest, load(node, (COST, i))):
            return False
    return not averaged or entry[width] + total(excess) <= 0


@inline_kernel
def is_dominated(
    problem: PackedProblem,
    memory: NodeMemory,
    keys: Ints,
    vectors: Floats,
    depth: int,
    mix: Floats,
    room: int,
) -> bool:
    """Whether a stored node beats this one. If none does, store it among the first `room` rows."""
    compact()
    links, numbers, words, width = memory.links, memory.numbers, keys.shape[1], len(mix)
    times, from_back = 1 + words, builds_from_back(problem)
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
        if beats and _beats_with_setups(
            problem, numbers[row, times:], memory.averaged, vectors[depth], mix
        ):
            return True
        beats = beats and not from_back
        if beats and memory.averaged and numbers[row, costs] > mean:
            if not memory.timed:  # this node beats the entry, so it takes its place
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
                timing = load(vectors, (depth, MOST_RATE if from_back else START, i))
                store(numbers, (row, times + i), timing)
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
