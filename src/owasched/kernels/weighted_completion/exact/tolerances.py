"""The tolerances of the compiled branch and cut. Costs are scaled so that a typical swap costs 1.

Only `rounding` enters a bound. The others steer the search, and a poor one costs only time.
"""

import sys

from owasched.kernels.support.jit import inner_kernel

_EPSILON = sys.float_info.epsilon

# A number this small is taken for the rounding of a zero, which keeps the inverse sparse.
ZERO = 1e-13
# A bound or a cut may be broken by this much. Rounding alone stays well below it.
FEASIBLE = 1e-9
# A triangle adds the errors of three variables, so it must be broken by far more to be taken in.
BROKEN = 100 * FEASIBLE
# A variable this near to 0 or 1 is whole: the triangles hold it no more tightly.
WHOLE = BROKEN
# A pivot below this share of the largest in its column would spoil the inverse.
PIVOT = 1e-9
# A basis with no larger pivot left is singular. It is below `PIVOT`, so a rebuild seldom fails.
SINGULAR = PIVOT / 100

# Each variable gets a distinct cost of about this size, so that ties do not stall the simplex.
NUDGE = 1e-10
# Together the nudges take less than this from a bound.
NUDGED = 1e-5
# The simplex method goes past the cutoff by this, and by this share of it, so that the bound is
# still past it once nudges and rounding are taken off.
OVERSHOOT, RELATIVE_OVERSHOOT = 1e-6, 1e-11
# Where a branching moves its variable less, the gain for each unit moved is mostly rounding.
LEAST_MOVE = 1e-3


@inner_kernel
def rounding(terms: int) -> float:
    """The error of a sum, as a share of its terms' sizes. 16 covers the products within a term."""
    return (terms + 16) * _EPSILON
