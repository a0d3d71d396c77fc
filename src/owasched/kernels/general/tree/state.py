"""What a search knows before it starts, and the path of nodes that one thread is on."""

from typing import NamedTuple

from owasched.kernels.general.prices import Prices
from owasched.kernels.general.primitives import lowest_bit
from owasched.kernels.general.problem import BITS
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats, Ints

# The rows of a guide's `vectors`, each with a number for every scenario.
OFFSET = 0  # what the criterion subtracts from the cost
FLOOR = 1  # a lower bound on the cost
MIX = 2  # weights that sum to 1

BEFORE, AFTER = range(2)  # the rows of `arcs`


class Guide(NamedTuple):
    """Facts that hold in the whole search.

    Attributes
    ----------
    arcs
        ``arcs[BEFORE, j]`` is the set of jobs that must come before j, in words of `BITS` bits.
        It has the arcs of the instance and the dominance arcs.
    priced
        Whether `prices` have been set.
    convex
        Whether the criterion is at least the mix of the costs.
    linear
        Whether it equals that mix.
    worst_weight
        The least weight that the criterion gives to the largest cost.
    step
        No two values are closer than this, as the data has a unit. Otherwise it is 0.
    tie
        Values that are closer than this share of themselves count as equal.
    """

    vectors: Floats
    arcs: Ints
    prices: Prices
    priced: bool
    convex: bool
    linear: bool
    worst_weight: float
    step: float
    tie: float


# The rows of a node's `vectors`, each with a number for every scenario.
START = 0  # when the machine is free for the jobs that remain
COST = 1  # the cost of the jobs that are placed
END = 2  # the earliest time at which the remaining jobs can all be done
ALONE = 3  # what they would cost if each of them came next
PAY = 4  # what they pay under the prices
LOW = 5  # scratch for the bounds on a child's costs
NODE_ROWS = 6
# With setups there are four more.
IDLE = 6  # the time before START that went to setups and waiting
MOST_RATE = 7  # an upper bound on what each unit of further setup time adds to the cost
LEAST_RATE = 8  # a lower bound on the same
DELAY_LIMIT = 9  # one number: more setup time than this would take the node past the cutoff
NODE_ROWS_WITH_SETUPS = 10

# The cells of a node's frame.
SIDE = 0  # FORWARD if its children extend the front of the order, and BACKWARD if the back
JOB = 1  # the job of the child that is being searched
FRONT = 2  # how many jobs are placed at the front
TABLE = 3  # the depth of the node whose table it reads, or −1
COVERED = 4  # how many jobs its own table covers
PLANNED = 5  # how many its next table will cover
TABLE_DUE = 6  # the count of work at which that table is made
TABLE_ROW = 7  # with setups, the row at which its table begins
ENTRY_ROWS = 8  # with setups, the rows that one entry of its table takes
FRAME_CELLS = 9
FORWARD, BACKWARD = range(2)

# The cells of a path's `counts`.
DEPTH = 0  # the depth of the deepest node, or −1 once the search has ended
WORK = 1  # the work so far
PROBE = 2  # the depth at which the current probe began, or −1
PROBE_UNTIL = 3  # the count of work at which the probe is given up
NEW = 4  # 1 if the deepest node is still to be expanded
COUNT_CELLS = 5

# The cells of a path's `values`.
CUTOFF = 0  # nodes whose bound has reached this are dropped
BEST_VALUE = 1  # the value of the best order found
ROOT_TABLE_SHARE = 2  # with setups, the root gets its table after this share of the table's work
VALUE_CELLS = 3

# The rows of `jobs`.
ORDER = 0  # the jobs that are placed, at their positions
BEST = 1  # the best order found
REST = 2  # scratch for a list of jobs that remain
BLOCKERS = 3  # scratch for a table: the jobs that arcs put in the way of each
FAMILIES = 4  # scratch for a table with setups: one job of each family
JOB_ROWS = 5


class TreePath(NamedTuple):
    """The nodes from the root to where one thread is. Most arrays are indexed by depth first.

    Attributes
    ----------
    keys
        The set of jobs that remain. With setups, one more word has the family of the job that
        was placed last, plus 1.
    bounds
        By job, a lower bound for each child that is still to be searched, and ``inf`` for the
        other jobs. The last row is scratch.
    tables, bits
        Room for the nodes' tables, and each job's part of the row number in a node's table.
    ranking
        Scratch for the criterion.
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
def list_rest(path: TreePath, depth: int) -> int:
    """List the jobs that remain at a node in the row REST, by rising index, and count them."""
    m, word = 0, 0
    while BITS * word < path.jobs.shape[1]:
        bits = path.keys[depth, word]
        while bits:
            path.jobs[REST, m] = BITS * word + lowest_bit(bits)
            bits &= bits - 1
            m += 1
        word += 1
    return m


@inline_kernel
def has_arc(arcs: Ints, side: int, j: int, other: int) -> bool:
    """Whether `other` must be on that side of `j`."""
    return (arcs[side, j, other // BITS] >> (other % BITS)) & 1 > 0
