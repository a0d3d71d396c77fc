"""From B×K×n arrays to what the kernels read."""

from typing import Any, NamedTuple

import numpy as np

from owasched.instance import Instance
from owasched.kernels.general.costs import EXACT, LATE, TARDINESS, Cost, latest_on_time
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.problem import BITS, D, P, PackedSetups, R, W
from owasched.kernels.general.tree.state import AFTER, BEFORE
from owasched.kernels.precision import EPSILON
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import Rule
from owasched.model.setups import Setups
from owasched.runtime.precision import is_whole

_CHUNK = 2**16  # the numbers that are moved at once, so that they stay in the cache


class Arrays(NamedTuple):
    """The B×K×n times, due dates, weights and releases of B instances, and their shared setups."""

    p: Floats
    d: Floats | None
    w: Floats
    r: Floats | None
    setups: Setups | None = None

    @classmethod
    def of(cls, instance: Instance) -> "Arrays":
        """A stack of this one instance."""
        tables = instance.processing, instance.due, instance.weight, instance.release
        return cls(*tables, instance._setups).part(None)

    def part(self, index: Any) -> "Arrays":
        """Each of the four arrays at `index`."""
        p, d, w, r, setups = self
        due, release = None if d is None else d[index], None if r is None else r[index]
        return Arrays(p[index], due, w[index], release, setups)

    def apart(self) -> "Arrays":
        """Each scenario as an instance of its own."""
        p, d, w, r, setups = self
        shape = -1, 1, p.shape[2]
        due, release = (None if table is None else table.reshape(shape) for table in (d, r))
        return Arrays(p.reshape(shape), due, w.reshape(shape), release, setups)


class Packed(NamedTuple):
    """B instances in the kernels' layout. Job x of instance b is its own job ``labels[b, x]``.

    Attributes
    ----------
    jobs, setups
        As in `PackedProblem`. `jobs` and the setups' `family` and `relaxed` have the instance as
        their first index.
    exact, whole
        For each instance, whether all its times are whole numbers, and whether all its costs are.
    """

    jobs: Floats
    setups: PackedSetups | None
    labels: Ints
    exact: np.ndarray
    whole: np.ndarray


def padded(vector: Floats, fill: float | None = None) -> Floats:
    """A new array whose last axis goes on to whole blocks with `fill`, or else its last number."""
    k = vector.shape[-1]
    longer = np.empty((*vector.shape[:-1], k + -k % WIDTH))
    longer[..., :k], longer[..., k:] = vector, vector[..., -1:] if fill is None else fill
    return longer


def searched_due(cost: Cost, arrays: Arrays, other_time: float = 0.0) -> tuple[Floats, np.ndarray]:
    """Due dates that include the allowance for rounding, and which instances need no allowance.

    Those are the ones whose times are whole and add up exactly, even with `other_time` added.
    """
    p, d, _, r, _ = arrays
    d = d if cost.needs_due and d is not None else np.zeros_like(p)
    exact = _whole(p) & _whole(d) & (r is None or _whole(r))
    latest = p.sum(axis=2).max(axis=1) + (0 if r is None else r.max(axis=(1, 2)))
    exact &= latest <= EXACT - other_time
    if not exact.all():
        d = np.where(exact[:, None, None], d, latest_on_time(d, p.shape[2]))
    return d, exact


def pack(cost: Cost, arrays: Arrays, rule: Rule) -> Packed:
    """Sort each instance's jobs by mean release, and lay its scenarios out in blocks."""
    (count, k, n), setups = arrays.p.shape, arrays.setups
    labels = np.tile(np.arange(n), (count, 1))
    if arrays.r is not None:
        labels = np.argsort(arrays.r.sum(axis=1), axis=1, kind="stable")
    setup_time = 0.0
    if setups is not None:  # fractional setups are as inexact as endless ones
        times = setups.table, setups.first, np.array(setups.change)
        setup_time = n * setups.longest() if all(map(is_whole, times)) else np.inf
    jobs = np.zeros((count, -(-k // WIDTH), n, R + WIDTH))
    exact, whole = np.ones(count, bool), np.full(count, cost.kind in (LATE, TARDINESS))
    step = max(_CHUNK // (count * n * WIDTH), 1)
    for block in range(0, jobs.shape[1], step):
        rows = np.arange(block * WIDTH, min(block + step, jobs.shape[1]) * WIDTH).clip(max=k - 1)
        some = arrays.part((slice(None), rows))
        d, exact_here = searched_due(cost, some, setup_time)
        exact &= exact_here
        whole &= _whole(some.w) & (exact | (cost.kind == LATE))
        for field, table in ((P, some.p), (D, d), (W, some.w), (R, some.r)):
            if table is not None:
                if arrays.r is not None:
                    table = np.take_along_axis(table, labels[:, None], axis=2)
                lanes = table.reshape(count, -1, WIDTH, n).swapaxes(2, 3)
                jobs[:, block : block + step, :, field : field + WIDTH] = lanes
    if setups is None:
        return Packed(jobs, None, labels, exact, whole)
    # Where only the worst scenario counts, Lawler's rule makes a search from the front faster.
    from_back = cost.kind == TARDINESS and not cost.summed and k > 1 and rule.rank != 1
    from_back = from_back and not jobs[..., R:].any()
    return Packed(jobs, _pack_setups(setups, jobs, labels, exact, from_back), labels, exact, whole)


def _pack_setups(
    setups: Setups, jobs: Floats, labels: Ints, exact: np.ndarray, from_back: bool
) -> PackedSetups:
    table, first = setups.table, setups.first
    families, sizes = len(first), np.bincount(setups.family)
    # For each family: the setup within it, and the shortest and longest change into it.
    within, typical = np.zeros(families), setups.change
    shortest = longest = np.full(families, setups.change)
    if table.size:
        within, longest, typical = table.diagonal(), table.max(axis=0), float(table.max())
        shortest = table.min(axis=0, where=~np.eye(families, dtype=bool), initial=typical)
        if families > 1:
            typical = max(float(table.sum() - within.sum()), 0.0) / (families * (families - 1))
    least = np.where(sizes > 1, np.minimum(within, shortest), shortest)

    family = setups.family[labels]
    own_least, own_first = (times[family][:, None, :, None] for times in (least, first))
    relaxed = jobs.copy()
    relaxed[..., P : P + WIDTH] += own_least
    release = np.maximum(jobs[..., R : R + WIDTH], np.minimum(own_first, own_least))
    # Taking a least setup off and adding it again must not make a job late by rounding.
    rounding = 4 * EPSILON * ~exact[:, None, None, None]
    relaxed[..., R : R + WIDTH] = release - own_least * (1 + rounding)
    spare_time = float(sizes @ (longest - least).clip(0) + first.max() + least.max())
    derived = relaxed, least, shortest - least, spare_time, from_back, typical
    return PackedSetups(family, table, setups.change, first, *derived)


def arc_sets(arcs: Ints, labels: Ints) -> Ints:
    """For each row of `labels`, each job's predecessors and successors as sets of bits."""
    count, n = labels.shape
    sets = np.zeros((count, 2, n, -(-n // BITS)), np.int64)
    if len(arcs):
        position, row = np.argsort(labels, axis=1), np.arange(count)[:, None]
        early, late = position[:, arcs[:, 0]], position[:, arcs[:, 1]]
        for side, own, other in ((BEFORE, late, early), (AFTER, early, late)):
            np.bitwise_or.at(sets[:, side], (row, own, other // BITS), 1 << other % BITS)
    return sets


def _whole(table: Floats) -> np.ndarray:
    return (table == np.rint(table)).all(axis=(1, 2))
