"""What a search knows before it starts, and the path of nodes that one thread is on."""

from typing import NamedTuple

from owasched.kernels.general.prices import Prices
from owasched.kernels.general.primitives import lowest_bit
from owasched.kernels.general.problem import BITS
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats, Ints

# The rows of a guide's `vectors`: what the criterion subtracts from each cost, a bound on each
# cost, and scenario weights that sum to 1.
OFFSET, FLOOR, MIX = range(3)
BEFORE, AFTER = range(2)  # the rows of `ties`


class Guide(NamedTuple):
    """Facts that hold in the whole search.

    Attributes
    ----------
    ties
        ``ties[BEFORE, j]`` is the set of jobs that must come before j, in words of `BITS` bits.
    convex, worst
        Whether the criterion is at least the mix of the costs, and the least weight that it
        gives to the largest.
    step
        No value lies this close below another, or 0.
    """

    vectors: Floats
    ties: Ints
    prices: Prices
    priced: bool
    convex: bool
    worst: float
    step: float


# The rows of a node's `vectors`. The machine is free for the jobs that remain at START, and those
# placed have COST. The rest ends at END at the earliest, would cost ALONE if each job came first,
# and pays PAY, which includes the worth of the time on its fixed side. LOW is scratch.
START, COST, END, ALONE, PAY, LOW = range(6)
NODE_ROWS = 6
# The cells of a node's frame: the end that its children extend, the job of the child being
# searched, the jobs placed at the front, the depth of the node whose table it reads or −1, the
# jobs in its own table and in its next, and the count of work at which that is due.
SIDE, JOB, FRONT, TABLE, COVERED, PLANNED, TABLE_AT = range(7)
FRAME_CELLS = 7
FORWARD, BACKWARD = range(2)
# The cells of `counts`: the depth, or −1 at the end; the work so far; the depth at which a probe
# began or −1, and the work at which it is given up; and whether the deepest node is unexpanded.
DEPTH, WORK, PROBE, PROBE_UNTIL, NEW = range(5)
CUTOFF, BEST_VALUE = range(2)  # the cells of `values`
ORDER, BEST, REST, BLOCKERS = range(4)  # the rows of `jobs`, the last two scratch


class Path(NamedTuple):
    """One thread's nodes, by depth. `keys` holds the set of jobs that remain.

    `bounds` holds a bound for each child that is still to be searched, by its job, and else
    ``inf``. Its last row is scratch.
    `tables` has the table for m jobs in rows 2^m to 2^(m+1), and `bits` each job's
    bit in the table of a node, or 0.
    """

    vectors: Floats
    frames: Ints
    keys: Ints
    bounds: Floats
    tables: Floats
    bits: Ints
    jobs: Ints
    ranking: Ints
    counts: Ints
    values: Floats


@inline_kernel
def list_rest(path: Path, depth: int) -> int:
    """List the jobs that remain at a node in the row REST, by rising index, and count them."""
    m = 0
    for word in range(path.keys.shape[1]):
        bits = path.keys[depth, word]
        while bits:
            path.jobs[REST, m] = BITS * word + lowest_bit(bits)
            bits &= bits - 1
            m += 1
    return m


@inline_kernel
def is_tied(ties: Ints, side: int, j: int, other: int) -> bool:
    """Whether `other` must be on that side of `j`."""
    return (ties[side, j, other // BITS] >> (other % BITS)) & 1 > 0
