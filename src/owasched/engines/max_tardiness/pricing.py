"""How the exact searches put a price on a vector of thresholds."""

import math

import numpy as np

from owasched.kernels.max_tardiness.jobs import WEIGHT, Jobs
from owasched.kernels.max_tardiness.node import Pricing, count_contested
from owasched.model.arrays import Floats, frozen
from owasched.model.rule import MEAN, Rule


def counted_mass(rule: Rule) -> tuple[Floats, float]:
    """Each scenario's mass, and the least that a quantile cannot give up: 0 for other rules."""
    if rule.rank:
        return frozen(np.ones(len(rule.probability))), rule.rank - 0.5
    return rule.probability, math.nextafter(rule.data.tail, 1.0) if rule.quantile else 0.0


def pricing_for(rule: Rule, jobs: Jobs, floor: Floats) -> Pricing:
    heaviest = jobs.data[:, WEIGHT].max(axis=1)
    contested = count_contested(jobs, floor, np.empty_like(jobs.full))
    mass, limit = counted_mass(rule)
    if rule.quantile:
        counter = rule.data._replace(kind=MEAN, v=mass, total=1.0)
        return Pricing(counter, True, False, limit, mass.copy(), heaviest, floor, contested)
    slope = mass * (np.diff(rule.data.y) / np.diff(rule.data.x)).min()
    return Pricing(rule.data, False, rule.convex, limit, slope, heaviest, floor, contested)
