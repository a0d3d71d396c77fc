"""Beam search over the orders in a network, guided by the relaxation's paths to the end."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from owasched.kernels.general.changeovers import beam
from owasched.kernels.general.changeovers.paths import Network
from owasched.kernels.general.changeovers.spans import Singles
from owasched.model.arrays import Ints

_LISTED = 4  # times the width are sorted, since many of them prove to be dominated
_JOB_WORK, _PREFIX_WORK, _LAYER_WORK = 3, 30, 20_000


class Outcome(NamedTuple):
    """What a beam found.

    Attributes
    ----------
    order
        Its best order, or None if it found none below the cutoff.
    dropped
        The least estimate of a prefix that did not fit. If it is infinite, the search was exact.
    """

    order: Ints | None
    dropped: float


def search(
    net: Network, price: Singles, after: Singles, cutoff: float, width: int
) -> Generator[float, None, Outcome]:
    """Keep the `width` most promising prefixes of each length, and yield the work of each length.

    `cutoff` and the estimates are costs less the prices.
    """
    n, dropped = len(price), math.inf
    prefixes, costs = np.zeros((1, beam.PREFIX_COLUMNS), np.int64), np.zeros(1)
    high, low = divmod(2**n - 1, 2**beam.WORD_BITS)
    prefixes[0, : beam.TICK] = low, high, n
    sources, estimates = np.empty(width * n, np.int64), np.empty(width * n, np.float32)
    history = []
    for left in range(n, 0, -1):
        count = beam.extensions(net, price, after, prefixes, costs, cutoff, sources, estimates)
        if not count:
            return Outcome(None, dropped)
        ranks = _least(estimates[:count], _LISTED * width + 1)
        listed, size = sources[ranks[: _LISTED * width]], min(width, count)
        kept, kept_costs = np.empty((size, beam.PREFIX_COLUMNS), np.int64), np.empty(size)
        slots = np.full(2 << size.bit_length(), -1, np.int64)
        size, read = beam.keep_undominated(
            net, price, prefixes, costs, listed, slots, kept, kept_costs
        )
        if read < count:
            dropped = min(dropped, float(estimates[ranks[read]]))
        yield _JOB_WORK * left * len(prefixes) + _PREFIX_WORK * len(ranks) + _LAYER_WORK
        prefixes, costs = kept[:size], kept_costs[:size]
        history.append(prefixes[:, beam.SOURCE].astype(np.int32))
    order, at = np.empty(n, np.int64), int(costs.argmin())
    for position in reversed(range(n)):
        at, order[position] = divmod(int(history[position][at]), n)
    return Outcome(order, dropped)


def _least(values: Singles, count: int) -> Ints:
    """The indices of the `count` least values, in rising order of value."""
    if len(values) <= count:
        return np.argsort(values)
    chosen = np.argpartition(values, count)[:count]
    return chosen[np.argsort(values[chosen])]
