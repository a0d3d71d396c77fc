"""The random numbers behind scenarios: independent, stratified or correlated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from owasched.host.imports import load
from owasched.model.arrays import Floats

# With fewer points than this for each dimension, pairs of Sobol' dimensions move together.
_SOBOL_POINTS_PER_DIMENSION = 8
_SOBOL_BITS = 30
# A table of this size turns normal scores into ranks, to within 4 in 10 million. It runs from minus
# to plus the greatest score, which 1 draw in 10^12 exceeds.
_TABLE_SIZE, _GREATEST_SCORE = 4097, 7.0


class Purpose(IntEnum):
    """What scenarios are drawn for. Each purpose has its own stream of random numbers.

    One seed therefore never validates an order on the scenarios that chose it.
    """

    TRAINING, VALIDATION, BATCH = range(3)


def stream(seed: int, purpose: Purpose, index: int = 0) -> np.random.Generator:
    seeds = np.random.SeedSequence(seed, spawn_key=(purpose, index))
    return np.random.Generator(np.random.SFC64(seeds))  # NumPy's fastest


@dataclass(frozen=True)
class Draws:
    """K×n random numbers. A distribution asks once, for the form that it turns into values fastest.

    Attributes
    ----------
    uniform, normal
        Return them as ranks between 0 and 1, or as standard normal scores, in a new array.
    rng
        Their source, where they are independent and any other way to draw would do as well.
    """

    shape: tuple[int, int]
    uniform: Callable[[], Floats]
    normal: Callable[[], Floats]
    rng: np.random.Generator | None = None


def from_ranks(ranks: Floats) -> Draws:
    """The draws that have these K×n ranks between 0 and 1."""
    k, n = ranks.shape
    return Draws((k, n), ranks.copy, lambda: load("scipy.special").ndtri(ranks, order="C"))


def from_scores(scores: Floats, scale: float = 1.0, shifts: Floats | None = None) -> Draws:
    """The draws whose normal scores are `scale` × `scores` + the shift of each row.

    The array `scores` is overwritten when they are asked for.
    """
    k, n = scores.shape
    shift = np.zeros(k) if shifts is None else shifts

    def ranks() -> Floats:
        kernels = load("owasched.kernels.sampling.tables")
        kernels.interpolate(_normal_ranks(), _GREATEST_SCORE, scale, shift, scores)
        return scores

    def normal() -> Floats:
        return np.add(np.multiply(scores, scale, out=scores), shift[:, None], out=scores)

    return Draws((k, n), ranks, normal)


@cache
def _normal_ranks() -> Floats:
    return load("scipy.special").ndtr(np.linspace(-_GREATEST_SCORE, _GREATEST_SCORE, _TABLE_SIZE))


def independent(rng: np.random.Generator, k: int, widths: list[int]) -> list[Draws]:
    """Independent draws: a block of `k` rows for each of the `widths`, which count its columns."""

    def block(shape: tuple[int, int]) -> Draws:
        return Draws(shape, lambda: rng.random(shape), lambda: rng.standard_normal(shape), rng)

    return [block((k, width)) for width in widths]


def stratified(rng: np.random.Generator, k: int, widths: list[int]) -> list[Draws]:
    """As `independent`, but each column has one number in each of `k` equally likely strata.

    The design is a Latin hypercube. Where `k` allows, it is the one that scrambled Sobol' points
    form, which also spreads evenly over several columns at once.
    """
    if not widths:
        return []
    qmc, dimensions = load("scipy.stats").qmc, sum(widths)
    if k.bit_count() == 1 and dimensions <= min(k // _SOBOL_POINTS_PER_DIMENSION, qmc.Sobol.MAXDIM):
        points = qmc.Sobol(dimensions, bits=_SOBOL_BITS, rng=rng).random(k)
        points += 0.5 ** (_SOBOL_BITS + 1)  # the middle of a cell is never 0
    else:
        points = qmc.LatinHypercube(dimensions, rng=rng).random(k)
    blocks = np.split(points, np.cumsum(widths[:-1], dtype=int), axis=1)
    return [from_ranks(ranks) for ranks in blocks]


def correlated(own: Draws, common: Draws, correlation: float) -> Draws:
    """A Gaussian copula: the one column of `common` moves all the columns of `own` together."""
    shifts = math.sqrt(correlation) * common.normal().ravel()
    return from_scores(own.normal(), math.sqrt(1 - correlation), shifts)
