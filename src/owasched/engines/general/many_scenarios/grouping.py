"""Groups of scenarios that good orders treat alike.

Any grouping gives a true bound when the groups are merged, so nothing here can make one false.
Merging loses something only where a job is late in some scenarios of a group and on time in
others. So scenarios are compared by how late each job is in them, under the best order known, and
a job counts for more if it is heavy and as often late as not. Likewise merging loses where a
job waits for its release in only some of them.
"""

import numpy as np

from owasched.kernels.general.costs import COSTS
from owasched.kernels.precision import LEAST_TIME
from owasched.model.arrays import Floats, Ints
from owasched.model.timing import finish_times
from owasched.runtime.run import Run

_SAMPLE = 2048  # scenarios, from which the groups' centres are found
_DIMENSIONS = 12  # the finish times of neighbours move together, so a few directions suffice
_MOST_JOBS = 100  # of more, evenly spaced ones stand for the rest
_SURE_JOB = 0.02  # what a job counts for that is always or never late, where the most is 0.25
_LLOYD_STEPS = 4
_CHUNK = 2**16  # numbers at a time, so that temporaries stay in the cache


class Grouping:
    """The scenarios in `rows`, each as a point, to be grouped by k-means under their `mass`."""

    def __init__(self, run: Run, rows: Ints, mass: Floats) -> None:
        assert run.order is not None
        self.run, self.order, self.mass = run, run.order, mass
        n = run.instance.n_jobs
        self.places = np.arange(n)[:: -(-n // _MOST_JOBS)]
        self.sample = slice(None, None, -(-len(rows) // _SAMPLE))
        axes = self._main_axes(rows[self.sample], mass[self.sample])
        chunks = np.array_split(rows, -(-len(rows) * n // _CHUNK))
        self.points = np.concatenate([self._overruns(chunk) @ axes for chunk in chunks])
        self.points -= self.points[self.sample].mean(axis=0)

    def groups(self, count: int) -> list[Ints]:
        """At most `count` groups, none empty, as positions in `rows`."""
        points, mass = self.points[self.sample], self.mass[self.sample]
        centres = _centres_by_halving(points, mass, count)
        for _ in range(_LLOYD_STEPS):
            centres = np.array([_mean(points[at], mass[at]) for at in _nearest(points, centres)])
        return _nearest(self.points, centres)

    def _overruns(self, rows: Ints) -> Floats:
        """How late each job is. With releases, also how long it is kept waiting after its own."""
        instance, jobs = self.run.instance, self.order[self.places]
        release = None if instance.release is None else instance.release[rows]
        ends = finish_times(instance.processing[rows], release, self.order, instance._setups)
        lateness = ends[:, self.places]
        if instance.due is not None and COSTS[self.run.objective.name].needs_due:
            lateness = lateness - np.minimum(instance.due[rows][:, jobs], 2 * ends[:, -1:])
        if release is None:
            return lateness
        return np.hstack((lateness, ends[:, self.places[1:] - 1] - release[:, jobs[1:]]))

    def _main_axes(self, rows: Ints, mass: Floats) -> Floats:
        """The matrix that takes the overruns to their scaled principal components."""
        overruns, count = self._overruns(rows), len(self.places)
        weights = self.run.instance.weight[rows][:, self.order[self.places]]
        weight, counts = _mean(weights, mass) / (weights.max() or 1), overruns[:, :count] > 0
        if not COSTS[self.run.objective.name].summed:  # only the job that costs most counts
            costs = weights * overruns[:, :count]
            weight, counts = weight**2, counts & (costs == costs.max(axis=1, keepdims=True))
        chance = _mean(counts, mass)
        importance = weight * (np.abs(chance * (1 - chance)) + _SURE_JOB)
        if overruns.shape[1] > count:  # a wait delays the jobs after it, as far as they are late
            waits = _mean(overruns[:, count:] < 0, mass)
            delayed = np.cumsum((weight * chance)[:0:-1])[::-1]
            importance = np.concatenate((importance, delayed * np.abs(waits * (1 - waits))))
        scale = np.sqrt(importance) / max(np.abs(overruns).max(), LEAST_TIME)
        return scale[:, None] * _spread(overruns * scale, mass)[1][:, -_DIMENSIONS:]


def _mean(points: np.ndarray, mass: Floats) -> Floats:
    return (mass / mass.sum()) @ points


def _spread(points: Floats, mass: Floats) -> tuple[Floats, Floats]:
    """The points' weighted scatter along their principal axes, and those axes, the widest last."""
    centred = points - _mean(points, mass)
    scatter, axes = np.linalg.eigh((centred.T * mass) @ centred)
    return scatter, axes


def _centres_by_halving(points: Floats, mass: Floats, count: int) -> Floats:
    """Cut the widest group across its widest axis, until there are `count`."""

    def measured(members: Ints) -> tuple[float, Floats, Ints]:
        scatter, axes = _spread(points[members], mass[members])
        return float(scatter[-1]), axes[:, -1], members

    groups = [measured(np.arange(len(points)))]
    while len(groups) < count:
        groups.sort(key=lambda group: group[0])
        _, axis, members = groups[-1]
        along = points[members] @ axis
        above = along > _mean(along, mass[members])
        if above.all() or not above.any():
            break
        groups[-1:] = measured(members[above]), measured(members[~above])
    return np.array([_mean(points[members], mass[members]) for _, _, members in groups])


def _nearest(points: Floats, centres: Floats) -> list[Ints]:
    """The points that are nearest to each centre, for the centres that have any."""
    half_norms = (centres**2).sum(axis=1) / 2
    chunks = np.array_split(points, -(-len(points) * len(centres) // _CHUNK))
    nearest = np.concatenate([(chunk @ centres.T - half_norms).argmax(axis=1) for chunk in chunks])
    by_centre = np.argsort(nearest.astype(np.int16), kind="stable")
    return np.split(by_centre, np.flatnonzero(np.diff(nearest[by_centre])) + 1)
