"""The search, for one small instance after another."""

import math
from typing import Any, NamedTuple

from owasched.kernels.general.prices import BEST_FALL, set_prices
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import PackedProblem, PackedSetups
from owasched.kernels.general.setups import needs_setups
from owasched.kernels.general.tree.dominance import add_dominance_arcs
from owasched.kernels.general.tree.memory import NodeMemory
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
    TreePath,
)
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData

_UNPRICED_WORK = 30_000  # a sum in one scenario gets prices once it has taken this long
_PRICE_STEPS = 40


class ProblemStack(NamedTuple):
    """B instances, and what is found for each. Each array has the instance as its first index.

    Attributes
    ----------
    jobs, setups
        As in `PackedProblem`. Of the setups, `family` and `relaxed` differ between instances.
    relaxed, spare_time
        What `set_prices` gets: the jobs with their least setups, and a bound on all further ones.
    offsets
        What the criterion subtracts from the costs. They must be lower bounds on them.
    values, bounds
        A value is ``inf`` where no order was found, and its bound equals it where it is proved.
    """

    jobs: Floats
    setups: Any
    relaxed: Floats
    spare_time: float
    released: bool
    arcs: Ints
    offsets: Floats
    steps: Floats
    orders: Ints
    values: Floats
    bounds: Floats


@needs_setups(otherwise=None)
def setups_of(stacked: Any, b: int) -> PackedSetups:
    """The setups of instance `b` of a stack."""
    family, table, change, first, relaxed, least, entry, spare, from_back, typical = stacked
    return PackedSetups(
        family[b], table, change, first, relaxed[b], least, entry, spare, from_back, typical
    )


@kernel
def search_each(
    kind: int,
    summed: bool,
    stack: ProblemStack,
    rule: RuleData,
    blank: Guide,
    memory: NodeMemory,
    path: TreePath,
    scratch: Floats,
    work: int,
    flag: Ints,
) -> None:
    """Give each instance `work` steps. All but `stack` is scratch, and carries nothing over."""
    compact()
    vectors, prices, single = blank.vectors, blank.prices, len(path.ranking) == 1
    for b in range(len(stack.jobs)):
        if stopped(flag):
            return
        problem = PackedProblem(kind, summed, stack.jobs[b], setups_of(stack.setups, b))
        add_dominance_arcs(problem, stack.released, stack.arcs[b], blank.arcs, flag)
        for i in range(vectors.shape[1]):
            vectors[OFFSET, i] = vectors[FLOOR, i] = stack.offsets[b, i]
        for chain in range(len(memory.heads)):
            memory.heads[chain] = 0
        memory.used[0] = 1
        restart(blank, path, summed)
        priced = False
        for turn in range(2):  # a short search, and then one that may have prices
            guide = Guide(
                vectors,
                blank.arcs,
                prices,
                priced,
                blank.convex,
                blank.linear,
                blank.worst_weight,
                stack.steps[b],
                blank.tie,
            )
            search(problem, rule, guide, memory, path, work if turn else _UNPRICED_WORK, flag)
            found = path.values[BEST_VALUE] < math.inf
            if not turn and summed and single and found and path.counts[DEPTH] >= 0:
                for c in range(scratch.shape[1]):
                    scratch[BEST_FALL, c] = 0.0
                stack.values[b] = path.values[BEST_VALUE] + stack.offsets[b, 0]
                steps, floor = _PRICE_STEPS + turn, vectors[FLOOR, :1]
                relaxed, target = (
                    PackedProblem(kind, summed, stack.relaxed[b], None),
                    stack.values[b:],
                )
                set_prices(
                    relaxed, stack.spare_time, turn, steps, target, scratch, prices, floor, flag
                )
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
