"""How proofs stay true in floating point, and how they gain from data that has a unit.

Rounding
    A computed bound may be a little above the exact one. So each engine lowers a bound by what
    rounding could have added. The allowances are in `owasched.kernels.precision`. They are far
    below `result.TOLERANCE`, the relative gap that counts as optimal, so they cost no proof.

The unit
    With whole times and weights every cost is a whole number, and the average of five costs is a
    multiple of 1/5. A number that divides the value of every order is called a *unit*, and 0 stands
    for none. It is the unit of the costs times `criterion_unit`. Under regret, the offsets must be
    multiples of the unit of the costs too.

Rounding a bound up
    No order has a value between two multiples of the unit, so a bound of 7.3 units proves 8. A
    bound of 7.000001 may be a 7 that was computed badly, so `round_up` moves only a bound that is
    more than `UNIT_MARGIN` past a multiple. That is safe while rounding is smaller than the margin,
    and `usable_unit` drops a unit that is too fine for this.

The cutoff
    A search drops all orders whose bound has reached its *cutoff*. To beat a value of 8 an order
    must cost 7 or less, so the cutoff can be 7.01 in place of 8. It lies two margins above the 7:
    rounding then cannot hide an order that costs 7, and a bound at the cutoff rounds up to 8.
"""

import math
from collections.abc import Iterator

import numpy as np

from owasched.kernels.precision import BOUND_ERROR, EPSILON, UNIT_MARGIN
from owasched.model.arrays import Floats
from owasched.model.rule import DISTORTED, Rule

_WEIGHT_BITS = 30  # weights with no more binary digits than this have an exact common divisor
_LARGEST_MULTIPLE = 2.0**50  # beyond this, any number is within rounding of a multiple
_CHUNK = 2**15  # numbers at a time, so that temporaries stay in the cache
_MOST_PARTS = 10**6  # into which `search_unit` may divide the smallest value
_SAMPLE = 2000  # values that it tries first, because most data has no unit


def criterion_unit(rule: Rule) -> float:
    """A number that divides the rule's value whenever the costs are whole numbers, or 0."""
    if rule.quantile:
        return 1.0
    if rule.data.kind == DISTORTED:
        return 0.0
    weights, total = rule.data.v, rule.data.total
    least = float(weights.min(where=weights > 0, initial=math.inf))
    if least > EPSILON and not (weights / least % 1).any():
        return least / total
    scaled = np.ldexp(weights, _WEIGHT_BITS)
    whole = scaled.astype(np.int64)
    if (whole != scaled).any():
        return 0.0
    return math.ldexp(float(np.gcd.reduce(whole)), -_WEIGHT_BITS) / total


def usable_unit(unit: float, size: float, error: float = BOUND_ERROR) -> float:
    """`unit`, or 0 if a relative `error` in numbers of this `size` could exceed the margin."""
    return unit if error * size <= UNIT_MARGIN * unit else 0.0


def round_up(bound: float, unit: float, value: float) -> float:
    """Raise a lower bound to the next multiple of a usable `unit`, but never above `value`.

    `value` is that of the best order. It is returned exactly if the bound reaches its multiple.
    """
    if unit and 0 < bound < value:
        multiple = math.ceil(bound / unit - UNIT_MARGIN) * unit
        # A unit such as 1/5 is itself rounded, so the product may be a little too high.
        bound = max(bound, multiple if unit == 1 else multiple * (1 - 4 * EPSILON))
    return value if bound >= value - unit / 2 else bound


def unit_step(unit: float) -> float:
    """How far the cutoff lies below the value of the best order: just under one unit."""
    return unit * (1 - 2 * UNIT_MARGIN)


def cutoff_near(level: float, bound: float, unit: float) -> float:
    """The cutoff for a search that means to raise `bound` to about `level`.

    With a unit, it lies just above the last multiple up to `level`, and always above `bound`.
    """
    if not unit:
        return level
    return (max(level // unit, bound // unit + 1) + 2 * UNIT_MARGIN) * unit


def _chunks(values: Floats) -> Iterator[Floats]:
    flat = values.reshape(-1)
    return (flat[first : first + _CHUNK] for first in range(0, len(flat), _CHUNK))


def is_whole(values: Floats) -> bool:
    """Whether all values are whole numbers."""
    return all((chunk == np.rint(chunk)).all() for chunk in _chunks(values))


def common_unit(values: Floats) -> float:
    """The greatest common divisor of non-negative `values`, where it is quick to find, or 0.

    That is for whole numbers, thousandths, and multiples of the smallest value.
    """
    largest = float(values.max())

    def steps() -> Iterator[float]:
        yield from (1.0, 0.001)
        yield float(values.min(where=values > 0, initial=largest))

    for step in steps():
        if largest > step * _LARGEST_MULTIPLE:
            continue
        divisor = 0
        for chunk in _chunks(values):
            whole = np.rint(chunk if step == 1 else chunk / step)
            exact = step == 1 and (whole == chunk).all()
            if not exact and (np.abs(whole * step - chunk) > 2 * EPSILON * chunk).any():
                break
            if divisor != 1:
                divisor = math.gcd(divisor, int(np.gcd.reduce(whole.astype(np.int64))))
        else:
            return divisor * step
    return 0.0


def search_unit(values: Floats, tolerance: float) -> float:
    """The largest unit of non-negative `values`, each within a relative `tolerance`, or 0.

    It is slower than `common_unit`, and also finds units such as 1/3 or 1/60. It starts from the
    smallest value, and divides that further for each value that is not yet a multiple.
    """
    from fractions import Fraction

    values = values[values > 0]
    if not len(values):
        return 0.0
    smallest, parts = float(values.min()), 1
    if values.max() > smallest * 2.0**53:
        return 0.0
    for tried in (values[:: len(values) // _SAMPLE + 1], values):
        while smallest / parts >= np.finfo(float).tiny:
            multiples = tried / (smallest / parts)
            off = np.abs(multiples - np.rint(multiples)) > tolerance * multiples
            if not off.any():
                break
            finer = Fraction(multiples[off].min()).limit_denominator(_MOST_PARTS // parts)
            if finer.denominator == 1:
                return 0.0
            parts *= finer.denominator
        else:
            return 0.0
    return smallest / parts
