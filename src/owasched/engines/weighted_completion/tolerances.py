"""Every allowance that the engine's Python makes for rounding, each with its reason."""

import math
import sys

from owasched.model.rule import Rule

EPSILON = sys.float_info.epsilon

# Two equally good orders add up their costs differently, and may end this far apart.
TIED_COSTS = 8 * EPSILON

# Whole-number costs have no rounding up to 2⁵³. An optimum below this leaves room for a regret.
EXACT_COSTS = 0.99 * 2.0**53
# Sidney's cuts subtract two products of a time and a weight, which is exact up to here.
EXACT_PRODUCTS = 2.0**52

# A grain below this share of the value would drown in rounding, and is not used.
FINEST_GRAIN = 1e-12
# At that share, rounding moves a value by under this many grains. A bound is rounded up to the next
# multiple of the grain only if it is further than this above the last.
GRAIN_ERROR = 0.005
# A better order is a whole grain better. The cutoff lies just above its value, so that rounding
# cannot hide it, and far enough above for a bound at the cutoff to be rounded up.
GRAIN_STEP = 1 - 2 * GRAIN_ERROR
# The product of a count and the grain is lowered by its own rounding and that of the grain.
BELOW_MULTIPLE = 1 - 4 * EPSILON
# Up to this many jobs, a search can afford to go on to the last grain, past the usual tolerance.
LAST_GRAIN_JOBS = 12

# With no grain, a block of one scenario counts as solved within this many times `cost_rounding`.
# With less room, a search would visit every order that ties. A scenario's optimum is a sum of
# such blocks, and needs room for theirs and its own.
BLOCK_ROUNDINGS = 16
OPTIMUM_ROUNDINGS = 2 * BLOCK_ROUNDINGS

# Moving weight along arcs needs positive times, so a time counts as this share of the longest.
# That affects only the choice of multipliers, and any multipliers give a bound.
SHORTEST_TIME = 1e-9
# The weight that those moves may have made up by rounding, as a share of all the weight moved.
MOVED_WEIGHT_ERROR = 1e-14

# A mean over scenarios is a sum of sums of this many, so a million add up 2,000 roundings at most.
MIXED_ROWS = 1024

# More than all the products in a cost can lose by being too small for full precision.
UNDERFLOW = 1e-300
# The search over sets takes its rounding off its bound last. It aims at this share of a gap or a
# grain, so that the bound still meets them.
SHORT_AIM = 0.95


def cost_rounding(k: int, n: int) -> float:
    """The relative error of a computed λ·f.

    That is one rounding for each of the K terms, a few for the products, and twice the usual error
    of a sum over n jobs.
    """
    return (k + 8 + 2 * math.sqrt(n)) * EPSILON


def mixing_rounding(k: int) -> float:
    """The relative error of a product or ratio of two means over K scenarios."""
    return (2 * min(k, MIXED_ROWS + k // MIXED_ROWS) + 8) * EPSILON


def histogram_rounding(k: int, bins: int) -> float:
    """The relative error of a histogram's sums: over K masses or weights, and over its bins."""
    return (k + bins + 8) * EPSILON


def negligible_mass(k: int) -> float:
    """A probability this small may be only the rounding of a sum of K others."""
    return max(1e-13, (k + 4) * EPSILON)


def sure_tail(rule: Rule) -> float:
    """A quantile is surely at a level if more than this mass is at or above it. Others give 1."""
    k = len(rule.probability)
    if rule.rank:
        return (rule.rank - 0.5) / k
    return rule.data.tail + negligible_mass(k) if rule.quantile else 1.0


def negligible_weight(k: int) -> float:
    """In the search over sets, a scenario's weight counts as none up to here."""
    return 4 * k * EPSILON


def set_search_rounding(k: int, n: int, steps: int) -> float:
    """The error of a value or a bound in the search over sets, as a share of the largest cost.

    A floor adds up n²/2 pairs. Each of the K weights is off by the rounding of K masses, or may be
    neglected. λ takes two roundings from each step of the dual, and the products take a few.
    """
    return (n * n / 2 + k * k + 2 * steps + 16) * EPSILON + k * negligible_weight(k)
