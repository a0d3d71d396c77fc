"""A test that a quantile has reached a level, which is much cheaper than finding the quantile."""

from owasched.kernels.support.jit import inner_kernel
from owasched.model.arrays import Floats


@inner_kernel
def mass_from(mass: Floats, f: Floats, level: float) -> float:
    """The probability of a cost of `level` or more. O(K)."""
    total = 0.0
    for i in range(len(f)):
        total += mass[i] * (f[i] >= level)
    return total
