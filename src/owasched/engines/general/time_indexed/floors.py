"""What any set of jobs costs at least, if it runs first."""

import numpy as np

from owasched.engines.general.time_indexed.ascent import climb
from owasched.engines.general.time_indexed.coarse import first_multipliers
from owasched.engines.general.time_indexed.incumbent import order_cost
from owasched.engines.general.time_indexed.pricing import Pricing
from owasched.engines.general.time_indexed.relaxations import OnTimeline
from owasched.kernels.general.time_indexed.jobs import Jobs
from owasched.kernels.general.time_indexed.sets import Floors
from owasched.model.arrays import Ints

_ON_TIMELINE, _ON_NETWORK = (60, 0.3), (150, 0.5)  # the steps and the boldness of the ascents


def set_floors(jobs: Jobs, order: Ints, cutoff: float, flag: Ints) -> Floors | None:
    """Floors for each set that begins some order within `cutoff`, unless stopped or out of room.

    Put such a set in its own canonical order. The whole stays within the cutoff, so the timeline
    keeps it, and the set's part has no dominated pair, so the network keeps that part. The rest may
    have such pairs, which is why the network is never pruned here.
    """
    arcs = np.zeros((0, 2), np.int64)
    pricing, goal = Pricing(jobs.p, arcs, order), order_cost(jobs, order)
    point, line = first_multipliers(jobs, arcs, order, flag), OnTimeline(jobs, cutoff)
    point = climb(line, pricing, point, *_ON_TIMELINE, goal, flag)
    price, limit = pricing.limit(point, cutoff)
    line.cheapest(price)
    line.prune(price, limit)
    network = line.linked(price, limit, flag)
    if network is None:
        return None
    point = climb(network, pricing, point, *_ON_NETWORK, goal, flag)
    network.cheapest(pricing.prices(point)[0])
    job, end = network.net.job[1:-1], network.net.end[1:-1]
    last = np.full(jobs.f.shape[::-1], np.inf)
    last[end, job] = network.ahead.best[1 : len(job) + 1] - 2 * pricing.rounding(point, cutoff)
    return Floors(point, last, last.min(axis=1))
