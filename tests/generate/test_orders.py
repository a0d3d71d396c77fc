from itertools import permutations

import numpy as np
import pytest

import owasched as ow
from owasched.generate import precedence

SHAPES = ["chains:3", "in_tree", "out_tree", "series_parallel", "random:0.3"]


def degrees(arcs, n):
    return np.bincount(arcs[:, 0], minlength=n), np.bincount(arcs[:, 1], minlength=n)


def has_n_shape(arcs, n):
    """An order is series-parallel exactly if no four jobs are related as the letter N."""
    less = np.zeros((n, n), bool)
    less[tuple(arcs.T)] = True
    for via in range(n):
        less |= np.outer(less[:, via], less[via])
    related = less | less.T
    return any(
        less[a, c] and less[b, c] and less[b, d] and related[np.ix_(*[[a, b, c, d]] * 2)].sum() == 6
        for a, b, c, d in permutations(range(n), 4)
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_is_seeded_and_has_no_cycle(shape):
    for n in (1, 2, 40):
        arcs = precedence(shape, n, seed=n)
        assert len(ow.Instance(np.ones(n), precedence=arcs).precedence) == len(arcs)
    assert np.array_equal(arcs, precedence(shape, 40, seed=40))
    assert not np.array_equal(arcs, precedence(shape, 40, seed=41))
    assert (arcs[:, 0] > arcs[:, 1]).any()


def test_chains_and_trees_have_their_degrees():
    out, into = degrees(precedence("chains:4", 30), 30)
    assert (out.max(), into.max(), (into == 0).sum()) == (1, 1, 4)
    out, into = degrees(precedence("out_tree", 30), 30)
    assert sorted(into) == [0] + [1] * 29 and out.max() > 1
    out, into = degrees(precedence("in_tree", 30), 30)
    assert sorted(out) == [0] + [1] * 29 and into.max() > 1


def test_series_parallel_orders_have_no_n_shape():
    assert not any(has_n_shape(precedence("series_parallel", 9, seed=s), 9) for s in range(20))
    assert any(has_n_shape(precedence("random:0.3", 9, seed=s), 9) for s in range(20))


def test_random_orders_have_their_density():
    assert len(precedence("random:0", 20)) == 0
    assert len({frozenset(arc) for arc in precedence("random:1", 20).tolist()}) == 190
    assert len(precedence("random:1e-6", 200_000)) == pytest.approx(20_000, rel=0.03)


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ("chains", "chains:4"),
        ("chains:0", "number of chains"),
        ("random:2", "arc probability"),
        ("in_tree:2", "cannot read"),
        (3, "cannot read"),
        ("random:0.5", "lower the probability"),
    ],
)
def test_a_bad_shape_is_explained(shape, message):
    with pytest.raises(ow.InputError, match=message):
        precedence(shape, 100_000)
