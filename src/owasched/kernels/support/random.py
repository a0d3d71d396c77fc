"""A random stream that lives in an array, so that Numba's global one is never touched."""

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.support.jit import inline_kernel

Stream = NDArray[np.uint64]


def new_stream(*seeds: int) -> Stream:
    """A stream that depends only on the non-negative `seeds`."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@inline_kernel
def uniform(stream: Stream) -> float:
    """The next number in [0, 1), by SplitMix64 (Steele, Lea and Flood, 2014)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    z = stream[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline_kernel
def below(stream: Stream, n: int) -> int:
    """The next whole number in 0…n−1."""
    return int(uniform(stream) * n)
