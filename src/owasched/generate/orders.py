"""Random precedence constraints."""

from collections.abc import Callable
from functools import partial

import numpy as np

from owasched.errors import InputError, real_number, whole_number
from owasched.model.arrays import Ints

SPELLINGS = "none, chains:4, in_tree, out_tree, series_parallel, random:0.1"

_MOST_ARCS = 10**8

# Draws arcs without a cycle on the jobs 0…n−1.
Shape = Callable[[int, np.random.Generator], Ints]


def precedence(shape: str, n_jobs: int, *, seed: int = 0) -> Ints:
    """Draw precedence constraints.

    Parameters
    ----------
    shape
        ``"chains:4"`` (that many chains), ``"in_tree"``, ``"out_tree"``, ``"series_parallel"``,
        ``"random:0.1"`` (each pair is an arc with that probability) or ``"none"``.
    n_jobs
        The number of jobs. They are shuffled, so an index says nothing about a job's place.
    seed
        The same seed gives the same arcs.

    Returns
    -------
    array
        m×2 job indices, with a row (before, after) for each arc, as `Instance` takes them.

    Examples
    --------
    >>> import owasched as ow
    >>> ow.generate.standard(5, 2).replace(precedence=ow.generate.precedence("chains:2", 5))
    <Instance: 5 jobs, 2 scenarios, 3 arcs>
    """
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    return draw_arcs(shape, whole_number("n_jobs", n_jobs, 1), rng)


def draw_arcs(shape: str, n: int, rng: np.random.Generator) -> Ints:
    arcs = parse_shape(shape)(n, rng)
    return rng.permutation(n)[arcs] if len(arcs) else arcs


def parse_shape(text: object) -> Shape:
    """Return the function that draws the shape spelled as `text`."""
    plain: dict[str, Shape] = {
        "none": lambda n, rng: np.zeros((0, 2), np.int64),
        "out_tree": _out_tree,
        "in_tree": lambda n, rng: _out_tree(n, rng)[:, ::-1],
        "series_parallel": _series_parallel,
    }
    if isinstance(text, str):
        if text in plain:
            return plain[text]
        name, _, argument = text.partition(":")
        try:
            if name == "chains":
                return partial(_chains, whole_number("the number of chains", int(argument), 1))
            if name == "random":
                return partial(_random, real_number("the arc probability", float(argument), 0, 1))
        except InputError:
            raise
        except ValueError:
            pass
    raise InputError(f"cannot read precedence {text!r:.60}. Write it as one of: {SPELLINGS}")


def _chains(count: int, n: int, rng: np.random.Generator) -> Ints:
    before = np.sort(rng.choice(n - 1, max(n - count, 0), replace=False))
    return np.stack([before, before + 1], axis=1)


def _out_tree(n: int, rng: np.random.Generator) -> Ints:
    """A random recursive tree: the parent of a job is any of the jobs before it."""
    child = np.arange(1, n)
    return np.stack([rng.integers(0, child), child], axis=1)


def _series_parallel(n: int, rng: np.random.Generator) -> Ints:
    """Join random pairs of parts, in series or in parallel with equal chance, until one is left."""
    parts = [([job], [job]) for job in range(n)]  # each part's first and last jobs
    arcs = []
    for left, right, series in rng.random((n - 1, 3)).tolist():
        pair = []
        for share in (left, right):
            at = int(share * len(parts))
            parts[at], parts[-1] = parts[-1], parts[at]
            pair.append(parts.pop())
        (first, last), (next_first, next_last) = pair
        if series < 0.5:
            arcs += [(before, after) for before in last for after in next_first]
            parts.append((first, next_last))
        else:
            parts.append((first + next_first, last + next_last))
    return np.array(arcs, dtype=np.int64).reshape(-1, 2)


def _random(density: float, n: int, rng: np.random.Generator) -> Ints:
    """Sample the numbers of the pairs, so that a sparse order never costs O(n²)."""
    pairs = n * (n - 1) // 2
    if pairs * density > _MOST_ARCS:
        raise InputError(
            f"precedence 'random:{density:g}' on {n} jobs has about {pairs * density:.2g} arcs, "
            f"and the most is {_MOST_ARCS:.0e}: lower the probability"
        )
    codes = rng.choice(pairs, rng.binomial(pairs, density), replace=False, shuffle=False)
    starts = np.cumsum(np.arange(n))  # the number of the pair (0, j + 1)
    after = np.searchsorted(starts, codes, side="right")
    return np.stack([codes - starts[after - 1], after], axis=1)
