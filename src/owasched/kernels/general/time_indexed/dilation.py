"""The change of direction in Shor's r-algorithm, which is known as space dilation."""

import math

from owasched.kernels.support.jit import summing_kernel
from owasched.model.arrays import Floats

_SHRINK = 0.5  # what is left of a step's length across a ridge of the function, once passed


@summing_kernel
def turn(space: Floats, change: Floats, slope: Floats, direction: Floats) -> float:
    """Shrink `space` along the `change` in the subgradient, and fill in the next `direction`.

    The rows of `space` are the axes in which the ascent is steepest. `direction` has length 1 in
    them, and the slope along it is returned. This takes O(n²).
    """
    n = len(slope)
    for sweep in range(2):
        vector, square = change if sweep == 0 else slope, 0.0
        for j in range(n):
            direction[j] = 0.0
        for axis in range(n):
            along = 0.0
            for j in range(n):
                along += space[axis, j] * vector[j]
            square += along * along
            for j in range(n):
                direction[j] += along * space[axis, j]
        if sweep == 0 and square > 0:
            for axis in range(n):
                along = 0.0
                for j in range(n):
                    along += space[axis, j] * change[j]
                along *= (1 - _SHRINK) / square
                for j in range(n):
                    space[axis, j] -= along * direction[j]
    length = math.sqrt(square)
    for j in range(n):
        direction[j] = direction[j] / length if length > 0 else 0.0
    return length
