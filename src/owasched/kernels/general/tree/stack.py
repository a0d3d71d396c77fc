"""The search, for one small instance after another."""

import math
from typing import NamedTuple

from owasched.kernels.general.prices import BEST_FALL, set_prices
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import Problem
from owasched.kernels.general.tree.memory import Memory
from owasched.kernels.general.tree.search import restart, search
from owasched.kernels.general.tree.state import (
    BEST,
    BEST_VALUE,
    DEPTH,
    FLOOR,
    NEW,
    OFFSET,
    TABLE,
    Guide,
    Path,
)
from owasched.kernels.general.tree.ties import add_ties
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData

_UNPRICED_WORK = 30_000  # a sum in one scenario gets prices once it has taken this long
_PRICE_STEPS = 40


class Stack(NamedTuple):
    """B instances, with `jobs` as in `Problem`, and what is found for each.

    `offsets` are also bounds on the costs. `values` is ``inf`` where there is no order yet, and
    `bounds` equals it where it is proved.
    """

    jobs: Floats
    arcs: Ints
    offsets: Floats
    steps: Floats
    orders: Ints
    values: Floats
    bounds: Floats


@kernel
def search_each(
    kind: int,
    summed: bool,
    stack: Stack,
    rule: RuleData,
    plain: Guide,
    memory: Memory,
    path: Path,
    scratch: Floats,
    work: int,
    flag: Ints,
) -> None:
    """Give each instance `work` steps. All but `stack` is scratch, and carries nothing over."""
    compact()
    vectors, prices, single = plain.vectors, plain.prices, len(path.ranking) == 1
    for b in range(len(stack.jobs)):
        if stopped(flag):
            return
        problem, priced = Problem(kind, summed, stack.jobs[b]), False
        add_ties(problem, memory.timed, stack.arcs[b], plain.ties, flag)
        for i in range(vectors.shape[1]):
            vectors[OFFSET, i] = vectors[FLOOR, i] = stack.offsets[b, i]
        for chain in range(len(memory.heads)):
            memory.heads[chain] = 0
        memory.used[0] = 1
        restart(plain, path, summed)
        for turn in range(2):
            guide = Guide(
                vectors, plain.ties, prices, priced, plain.convex, plain.worst, stack.steps[b]
            )
            search(problem, rule, guide, memory, path, work if turn else _UNPRICED_WORK, flag)
            found = path.values[BEST_VALUE] < math.inf
            if not turn and summed and single and found and path.counts[DEPTH] >= 0:
                for c in range(scratch.shape[1]):
                    scratch[BEST_FALL, c] = 0.0
                stack.values[b] = path.values[BEST_VALUE] + stack.offsets[b, 0]
                steps, floor = _PRICE_STEPS + turn, vectors[FLOOR, :1]
                set_prices(problem, turn, steps, stack.values[b:], scratch, prices, floor, flag)
                # The path so far was chosen blindly, so the search begins again.
                for chain in range(len(memory.heads)):
                    memory.heads[chain] = 0
                priced, path.counts[DEPTH], path.counts[NEW], path.frames[0, TABLE] = True, 0, 1, -1
        stack.values[b] = path.values[BEST_VALUE]
        proved = path.counts[DEPTH] < 0
        stack.bounds[b] = (
            stack.values[b] if proved else (vectors[FLOOR, 0] - vectors[OFFSET, 0]) * single
        )
        for at in range(stack.orders.shape[1] if stack.values[b] < math.inf else 0):
            stack.orders[b, at] = path.jobs[BEST, at]
