"""Instances whose jobs are copies of a few."""

import numpy as np

import owasched as ow
from tests.engines.weighted_completion.cases import random_arcs


def shop(kinds, k, arcs, seed, top=100):
    """Job j is a copy of job type ``kinds[j]``."""
    p, w = np.random.default_rng(seed).integers(0, top, (2, k, max(kinds) + 1))
    return ow.Instance(p[:, kinds], weight=w[:, kinds], precedence=arcs)


def random_shop(n, types, k, density, seed, top=100):
    kinds = np.random.default_rng([seed, 1]).integers(types, size=n)
    return shop(kinds, k, random_arcs(n, density, seed), seed, top)


def products(count, steps, k, seed, top=100):
    """Chains of the same steps, and a last job that has one of their types, in a random labelling.

    That job follows all chains, none, or just one, which is then no twin of the others.
    """
    rng = np.random.default_rng([seed, 2])
    last = count * steps
    arcs = [(job, job + 1) for job in range(last) if (job + 1) % steps]
    arcs += [(end, last) for end in range(steps - 1, last, steps)][: rng.choice([0, 1, count])]
    kinds = np.append(np.tile(rng.integers(steps, size=steps), count), 0)
    label = rng.permutation(last + 1)
    return shop(kinds[np.argsort(label)], k, label[np.array(arcs)], seed, top)
