"""The random streams of a seed: one for each part of an instance.

A change to one part thus leaves the others alone. NumPy takes longer to seed a stream than to draw
a small instance from it, so for many seeds its seeding is worked out here, for all of them at once.
NumPy promises never to change that seeding.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from owasched.generate.parameters import QUANTITIES
from owasched.model.arrays import Floats

_PARTS = ("nominal", *QUANTITIES, "precedence", "probability", "release", "family", "setup")
_MANY = 8  # seeds, from which it pays to hash them together

# The constants of `SeedSequence`, after O'Neill's seed_seq_fe, and of PCG64.
_POOL = 4  # words
_ABSORB, _EMIT = (0x43B0D7E5, 0x931E8875), (0x8B51F9DD, 0x58F38DED)  # first key, and its factor
_KEPT, _TAKEN = np.uint32(0xCA01F9DD), np.uint32(0x4973F715)
_MULTIPLIER, _MASK = 0x2360ED051FC65DA44385DF649FCCF645, 2**128 - 1
_LOW = 2**32 - 1


class Streams:
    """The streams of some seeds."""

    def __init__(self, seeds: Sequence[int]) -> None:
        self._seeds = seeds
        self._pool = _pool(seeds) if len(seeds) >= _MANY and max(seeds) < 2**32 else None

    def __len__(self) -> int:
        return len(self._seeds)

    def one(self, part: str, at: int = 0) -> np.random.Generator:
        """The stream for `part` of the seed at this place."""
        sequence = np.random.SeedSequence(self._seeds[at], spawn_key=(_PARTS.index(part),))
        return np.random.default_rng(sequence)

    def each(self, part: str) -> Iterator[np.random.Generator]:
        """Yield each seed's stream for `part`. It may be used only until the next is taken."""
        if self._pool is None:
            for at in range(len(self._seeds)):
                yield self.one(part, at)
            return
        bits, state = self._shared.bit_generator, dict(self._shared.bit_generator.state)
        for start_high, start_low, step_high, step_low in _emitted(self._pool, part).tolist():
            step = (step_high << 65 | step_low << 1 | 1) & _MASK
            start = (((start_high << 64 | start_low) + step) * _MULTIPLIER + step) & _MASK
            state["state"] = {"state": start, "inc": step}
            bits.state = state
            yield self._shared

    @cached_property
    def _shared(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def uniform(self, part: str, n: int, most: tuple[int, int], low: float, high: float) -> Floats:
        """3×B×n: whole numbers from 1 to each of `most`, and then reals from `low` to `high`."""

        def by_numpy(at: int) -> list[np.ndarray]:
            rng = self.one(part, at)
            first, second = rng.integers(1, most[0] + 1, n), rng.integers(1, most[1] + 1, n)
            return [first, second, rng.uniform(low, high, n)]

        drawn = np.empty((3, len(self), n))
        doubtful: Sequence[int] = range(len(self))
        if self._pool is not None:
            # One call for raw bits costs a twentieth of those three. Lemire's method scales 32 bits
            # to a whole number, and may draw again where the remainder is small.
            raw = np.array([rng.bit_generator.random_raw(2 * n) for rng in self.each(part)])
            halves = np.stack((raw[:, :n] & _LOW, raw[:, :n] >> 32), axis=2).reshape(-1, 2, n)
            scaled = halves * np.array(most, np.uint64)[:, None]
            drawn[:2] = 1 + (scaled >> 32).swapaxes(0, 1)
            drawn[2] = low + (high - low) * ((raw[:, n:] >> 11) * 2.0**-53)
            if np.array_equal(drawn[:, 0], by_numpy(0)):  # NumPy is free to change its methods
                doubtful = np.flatnonzero((scaled & _LOW).min(axis=(1, 2)) < max(most)).tolist()
        for at in doubtful:
            drawn[0, at], drawn[1, at], drawn[2, at] = by_numpy(at)
        return drawn


def _keys(first: int, factor: int, count: int) -> np.ndarray:
    """A column with the keys of `count` hashes in a row. Each uses its own and the next."""
    return np.array([[first * factor**at % 2**32] for at in range(count + 1)], np.uint32)


_ABSORBING, _EMITTING = _keys(*_ABSORB, _POOL * (_POOL + 1)), _keys(*_EMIT, 2 * _POOL)


def _hashed(words: np.ndarray, keys: np.ndarray, used: int, count: int) -> np.ndarray:
    """A row of hashes for each of the `count` keys that follow the `used` ones."""
    words = (words ^ keys[used : used + count]) * keys[used + 1 : used + count + 1]
    return words ^ (words >> 16)


def _mixed(kept: np.ndarray, taken: np.ndarray) -> np.ndarray:
    words: np.ndarray = kept * _KEPT - taken * _TAKEN
    return words ^ (words >> 16)


def _pool(seeds: Sequence[int]) -> np.ndarray:
    """A column for each seed: the pool of its `SeedSequence`, before the spawn key is mixed in."""
    pool = np.zeros((_POOL, len(seeds)), np.uint32)
    pool[0] = seeds
    pool = _hashed(pool, _ABSORBING, 0, _POOL)
    for source in range(_POOL):
        others = np.arange(_POOL) != source
        taken = _hashed(pool[source], _ABSORBING, _POOL + source * (_POOL - 1), _POOL - 1)
        pool[others] = _mixed(pool[others], taken)
    return pool


def _emitted(pool: np.ndarray, part: str) -> np.ndarray:
    """A row for each seed: ``generate_state(4, np.uint64)`` of its sequence for `part`."""
    key = np.array([_PARTS.index(part)], np.uint32)
    pool = _mixed(pool, _hashed(key, _ABSORBING, _POOL * _POOL, _POOL))
    halves = _hashed(np.vstack((pool, pool)), _EMITTING, 0, 2 * _POOL).astype(np.uint64)
    return (halves[::2] | halves[1::2] << 32).T
