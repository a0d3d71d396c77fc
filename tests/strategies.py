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
    draw, max_jobs=6, max_scenarios=5, certain=(), arcs=True, probabilities=False, releases=False
):
    """`certain` names the parameters that must be the same in every scenario.

    With `releases`, about half of the instances have release dates.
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
    return ow.Instance(
        processing, due, weight, precedence, probability=probability, release=release
    )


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
