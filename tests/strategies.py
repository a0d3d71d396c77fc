"""Small instances with zeros, ties, fractions and precedence, and criteria for them."""

import numpy as np
from hypothesis import strategies as st

import owasched as ow

_VALUES = [
    [0, 1, 2],
    list(range(1, 30)),
    list(range(10)),
    [0, 0.1, 0.2, 0.3, 0.7, 1 / 3, 1.1, 2.5, np.pi],
]


@st.composite
def instances(
    draw,
    max_jobs=6,
    max_scenarios=5,
    certain=(),
    arcs=True,
    probabilities=False,
    releases=False,
    setups=False,
):
    """`certain` names the parameters that must be the same in every scenario.

    With `releases`, about half of the instances have release dates. With `setups` all are given
    setups, which may be 0 and seldom obey the triangle inequality.
    """
    n = draw(st.sampled_from([*range(max_jobs, 0, -1), max_jobs, max_jobs]))
    k = draw(st.sampled_from([*range(max_scenarios, 0, -1), max_scenarios]))
    # Values come from a drawn seed: Hypothesis's own favour instances with no conflict in them.
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    pool = draw(st.sampled_from(_VALUES))

    def table(name, values):
        rows = 1 if name in certain or rng.random() < 0.15 else k
        return np.broadcast_to(rng.choice(values, (rows, n)), (k, n))

    processing, weight = table("processing", pool), table("weight", pool)
    dates = [*np.cumsum(processing[0]) * rng.choice([0.5, 1]), *pool[:3], -pool[1], np.inf]
    precedence = []
    if arcs and (density := draw(st.sampled_from([0, 0.15, 0.4]))):
        label = rng.permutation(n)
        pairs = [(label[a], label[b]) for b in range(n) for a in range(b)]
        precedence = [pair for pair in pairs if rng.random() < density]
    probability = rng.integers(1, 6, k) if probabilities and draw(st.booleans()) else None
    due, release = table("due", dates), None
    if releases and draw(st.booleans()):
        release = table("release", [*np.cumsum(processing[0]) * rng.choice([0.5, 1]), *pool[:3]])
    changeovers = _setups(rng, n, pool) if setups else {}
    return ow.Instance(
        processing, due, weight, precedence, probability=probability, release=release, **changeovers
    )


def _setups(rng, n, pool):
    """The arguments for setups, in any of their forms."""
    family = None if rng.random() < 0.35 else rng.integers(0, rng.integers(1, 5), n).tolist()
    count = n if family is None else len(set(family))
    if rng.random() < 0.25:  # such as fractions among whole times
        pool = _VALUES[rng.integers(len(_VALUES))]
    table = rng.choice(pool, (count, count)) * rng.choice([0, 1, 1, 1, 1, 6], (count, count))
    if rng.random() < 0.7:
        np.fill_diagonal(table, 0)
    setup = rng.choice(pool) if rng.random() < 0.2 else table
    first = [None, rng.choice(pool), rng.choice(pool, count)][rng.integers(3)]
    return {"family": family, "setup": setup, "first_setup": first}


def owa_weights(k, nonincreasing=False):
    weights = st.lists(st.sampled_from([0, 1, 2, 5, 0.3]), min_size=k, max_size=k).filter(any)
    return weights.map(lambda v: sorted(v, reverse=True)) if nonincreasing else weights


def hurwicz():
    return st.sampled_from([0.5, 0.1, 0.7, 0.95, 0, 1]).map(lambda alpha: f"hurwicz:{alpha}")


def kth(k):
    return st.integers(1, k).map(lambda rank: f"kth:{rank}")


def criteria(k):
    """Every kind of criterion, spelled as `naive.criterion` and `solve` both take it."""
    levels = st.sampled_from([0.5, 0.2, 0.25, 0.6, 0.75, 0.9])
    return st.one_of(
        owa_weights(k),
        owa_weights(k, nonincreasing=True),
        st.sampled_from(["average", "median", "linear", "max", "min"]),
        hurwicz(),
        kth(k),
        levels.map(lambda level: f"var:{level}"),
        levels.map(lambda level: f"cvar:{level}"),
    )
