"""From B×K×n arrays to what the kernels read."""

from typing import NamedTuple

import numpy as np

from owasched.instance import Instance
from owasched.kernels.general.costs import EXACT, LATE, TARDINESS, Cost, latest_on_time
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.problem import BITS, D, P, R, W
from owasched.kernels.general.tree.state import AFTER, BEFORE
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import MEAN, RANKED, Rule

_CHUNK = 2**16  # the numbers that are moved at once, so that they stay in the cache


class Arrays(NamedTuple):
    """The B×K×n times, due dates, weights and releases of B instances."""

    p: Floats
    d: Floats | None
    w: Floats
    r: Floats | None

    @classmethod
    def of(cls, instance: Instance) -> "Arrays":
        tables = instance.processing, instance.due, instance.weight, instance.release
        return cls(*(None if table is None else table[None] for table in tables))  # type: ignore[arg-type]

    def part(self, index: slice | Ints) -> "Arrays":
        return Arrays(*(None if table is None else table[index] for table in self))  # type: ignore[arg-type]

    def apart(self) -> "Arrays":
        """Each scenario as an instance of its own."""
        shape = -1, 1, self.p.shape[2]
        return Arrays(*(None if table is None else table.reshape(shape) for table in self))  # type: ignore[arg-type]


class Packed(NamedTuple):
    """For each instance: `jobs` as in `Problem`, in which job x is the instance's ``labels[x]``.

    `exact` says whether all its times are whole numbers, and `whole` whether all its costs are.
    """

    jobs: Floats
    labels: Ints
    exact: np.ndarray
    whole: np.ndarray


def padded(vector: Floats, fill: float | None = None) -> Floats:
    """A new array whose last axis goes on to whole blocks with `fill`, or else its last number."""
    k = vector.shape[-1]
    longer = np.empty((*vector.shape[:-1], k + -k % WIDTH))
    longer[..., :k], longer[..., k:] = vector, vector[..., -1:] if fill is None else fill
    return longer


def searched_due(cost: Cost, arrays: Arrays) -> tuple[Floats, np.ndarray]:
    """Due dates that need no allowance for rounding, and which instances are exact without one."""
    p, d, _, r = arrays
    d = d if cost.needs_due and d is not None else np.zeros_like(p)
    exact = _whole(p) & _whole(d) & (r is None or _whole(r))
    exact &= p.sum(axis=2).max(axis=1) + (0 if r is None else r.max(axis=(1, 2))) <= EXACT
    if not exact.all():
        d = np.where(exact[:, None, None], d, latest_on_time(d, p.shape[2]))
    return d, exact


def pack(cost: Cost, arrays: Arrays) -> Packed:
    """Sort each instance's jobs by mean release, and lay its scenarios out in blocks."""
    count, k, n = arrays.p.shape
    labels = np.tile(np.arange(n), (count, 1))
    if arrays.r is not None:
        labels = np.argsort(arrays.r.sum(axis=1), axis=1, kind="stable")
    jobs = np.zeros((count, -(-k // WIDTH), n, R + WIDTH))
    exact, whole = np.ones(count, bool), np.full(count, cost.kind in (LATE, TARDINESS))
    step = max(_CHUNK // (count * n * WIDTH), 1)
    for block in range(0, jobs.shape[1], step):
        rows = np.arange(block * WIDTH, min(block + step, jobs.shape[1]) * WIDTH).clip(max=k - 1)
        some = Arrays(*(None if table is None else table[:, rows] for table in arrays))  # type: ignore[arg-type]
        d, exact_here = searched_due(cost, some)
        exact &= exact_here
        whole &= _whole(some.w) & (exact | (cost.kind == LATE))
        for field, table in ((P, some.p), (D, d), (W, some.w), (R, some.r)):
            if table is not None:
                if arrays.r is not None:
                    table = np.take_along_axis(table, labels[:, None], axis=2)
                lanes = table.reshape(count, -1, WIDTH, n).swapaxes(2, 3)
                jobs[:, block : block + step, :, field : field + WIDTH] = lanes
    return Packed(jobs, labels, exact, whole)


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


def granule(rule: Rule) -> float:
    """A number that divides the rule's value for any whole costs, or 0."""
    if rule.quantile:
        return 1.0
    v = rule.data.v
    unit = v[v > 0].min()
    whole = rule.data.kind in (MEAN, RANKED) and not (v / unit % 1).any()
    return float(unit / rule.data.total) if whole else 0.0


def _whole(table: Floats) -> np.ndarray:
    return (table == np.rint(table)).all(axis=(1, 2))
