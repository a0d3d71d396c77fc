"""Every allowance for rounding, but for the one that defines lateness, which is in `costs`."""

EPSILON = 2.0**-52

# Values this close, relatively, are equal but for the order of their sums. It is far below the
# tolerance of a proof, so a search may take them as equal.
TIE = 1e-13
# A cost below this share of another is lower by more than any tie, so gains cannot form a cycle.
CLEAR_GAIN = 1 - 1e-12
# The costs of two equally good orders differ, relatively, by this much from the order of the jobs.
REORDERING = 8 * EPSILON
# A bound whose terms cancel is lowered by this share of their sizes.
CANCELLING = 1e-13
# A bound is rounded up to a possible value once it is this share of a granule past the one below.
# The rounding in a bound is far less, or else the granule is below the tolerance of a proof.
GRANULE_MARGIN = 1e-3
# Stands in for a time of 0 as a divisor. No quotient overflows, as an instance stays below 1e150.
LEAST_TIME = 1e-150

# These two only steer annealing, whose orders are scored afresh.
SAME_TIME = 1 + 1e-12  # times within this factor differ only by the order of a sum
RESIDUE = 1e-14  # what rounding may leave of a sum that has lost its largest term
