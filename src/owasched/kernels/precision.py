"""The allowances for rounding that proofs rest on. `owasched.runtime.precision` explains them.

Each is a share of the numbers involved, unless it says otherwise. A tolerance that only steers a
search, so that a poor choice costs time and never truth, stands beside the code that it steers.
"""

EPSILON = 2.0**-52  # the distance from 1 to the next float

# The costs of two equally good orders can differ by this much, as they add up in different orders.
REORDERING = 8 * EPSILON
# Values this close are equal but for rounding. It is far below the tolerance of a proof, so a
# search may treat them as a tie.
TIE = 1e-13
# A cost below this share of another is lower by more than any tie, so gains cannot form a cycle.
CLEAR_GAIN = 1 - 1e-12

# A bound that is a difference of large terms is lowered by this share of the terms.
CANCELLING = 1e-13
# A bound that adds up other bounds is taken to be within this share of its exact value.
BOUND_ERROR = 1e-12
# A weighted sum of K costs is taken to be within this share of its exact value.
SUM_ERROR = 1e-11
# A deadline d + t/w is rounded twice. Raised by this share, it is surely not below the exact one.
DEADLINE_ERROR = 1e-15

# An amount, not a share: more than a cost can lose when its products are too small for a float.
UNDERFLOW = 1e-300
# Stands in for a time of 0 as a divisor. No quotient overflows, as an instance stays below 1e150.
LEAST_TIME = 1e-150

# The share of a unit by which rounding may have moved a bound or a value.
UNIT_MARGIN = 0.005
