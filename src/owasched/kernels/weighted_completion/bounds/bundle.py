"""The step of a proximal bundle method over the scenario weights."""

from typing import NamedTuple

from owasched.kernels.support.jit import inner_kernel, kernel
from owasched.kernels.weighted_completion.bounds.piece import Piece, project
from owasched.model.arrays import Floats

_ACCURACY = 0.03  # the step is solved to this share of the gain that it predicts
_LEVELLED = 0.1  # a secant search ends once two planes differ by this share of what they did
_SECANT_STEPS, _LONGEST_SECANT = 4, 30.0  # the second as a multiple of the step before


class Bundle(NamedTuple):
    """The cost vectors met so far, a mixture of them, and the weights that answer it."""

    planes: Floats
    mixture: Floats
    centre: Floats  # as a density over the members of the piece
    density: Floats  # the step's λ, by member and per unit of mass
    weights: Floats  # the same λ, by scenario
    z: Floats  # the density before its projection onto Λ
    pools: Floats  # scratch for that projection


@inner_kernel
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def proximal_step(
    piece: Piece, bundle: Bundle, size: int, reach: float, level: float, rounds: int
) -> float:
    """Maximise min_s λ·planes[s] − |λ − centre|² / (2·reach) over Λ, and return the first term.

    In the dual, λ is the projection of centre + reach·(mixed planes). Each round moves mixture from
    the highest plane in use to the lowest, with a secant search. `level` is the centre's height.
    """
    planes, mixture, z, weights = bundle.planes, bundle.mixture, bundle.z, bundle.weights
    scenario = piece.scenario
    for member in range(len(z)):
        mixed = 0.0
        for s in range(size):
            mixed += mixture[s] * (planes[s, scenario[member]] - level)
        z[member] = bundle.centre[member] + reach * mixed
    project(piece, z, bundle.density, bundle.pools, weights)
    while True:
        low, high, lowest, highest, mean = 0, 0, 1e308, -1e308, 0.0
        for s in range(size):
            height = dot(planes[s], weights)
            mean += mixture[s] * height
            if height < lowest:
                low, lowest = s, height
            if height > highest and mixture[s] > 0:
                high, highest = s, height
        rounds -= 1
        if rounds < 0 or low == high or mean - lowest <= _ACCURACY * (lowest - level):
            return lowest
        slope, curvature = highest - lowest, 1e-300
        for member in range(len(z)):
            change = planes[low, scenario[member]] - planes[high, scenario[member]]
            curvature += reach * change * change * piece.mass[member]
        step = slope / curvature
        for _ in range(_SECANT_STEPS):
            step = max(min(step, mixture[high]), -mixture[low])
            mixture[high] -= step
            mixture[low] += step
            for member in range(len(z)):
                change = planes[low, scenario[member]] - planes[high, scenario[member]]
                z[member] += reach * step * change
            project(piece, z, bundle.density, bundle.pools, weights)
            left = dot(planes[high], weights) - dot(planes[low], weights)
            if abs(left) <= _LEVELLED * (highest - lowest) or (left > 0 and not mixture[high]):
                break
            if (slope - left) * step > 0:
                step *= min(left / (slope - left), _LONGEST_SECANT)
            else:
                step *= _LONGEST_SECANT
            slope = left
