"""A list with a distribution or a number for each job, as one distribution."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.model.arrays import Floats, Ints, as_floats
from owasched.sampling.distributions import Distribution, Fault
from owasched.sampling.draws import Draws, from_ranks, independent
from owasched.sampling.frozen import from_scipy, is_scipy


def as_distribution(name: str, given: Any) -> Distribution | None:
    """Return `given` as a distribution, or None if it holds none. `name` is for messages."""
    if isinstance(given, Distribution):
        return given
    if is_scipy(given):
        return from_scipy(name, given)
    is_column = str(getattr(given, "dtype", "")).lower() == "object" and np.ndim(given) == 1
    if not (isinstance(given, (list, tuple)) or is_column):
        return None
    items = list(given)  # kept alive, since their ids are keys below
    if not any(isinstance(item, Distribution) or is_scipy(item) for item in items):
        return None
    wrapped: dict[int, Distribution] = {}
    jobs_by_key: dict[Hashable, list[int]] = {}
    for job, item in enumerate(items):
        if id(item) not in wrapped:
            wrapped[id(item)] = _of_one_job(f"{name}[{job}]", item)
        jobs_by_key.setdefault(wrapped[id(item)]._joining_key(), []).append(job)
    groups = []
    for jobs in jobs_by_key.values():
        parts = [wrapped[id(items[job])] for job in jobs]
        groups.append((np.array(jobs), parts[0]._joined(parts)))
    return groups[0][1] if len(groups) == 1 else Mixed(groups)


def _of_one_job(name: str, item: Any) -> Distribution:
    found = as_distribution(name, item)
    if found is None:
        value = as_floats(name, item)
        found = Certain(value=value) if value.size == 1 and value.ndim < 2 else None
    if found is None or found._shape not in ((), (1,)):
        raise InputError(
            f"{name} must be a number or the distribution of one job, but holds several. "
            "Give past values as Observed([[3, 4, 8]])."
        )
    return found


class Certain(Distribution):
    """Numbers in a list of distributions."""

    _needs_finite_arguments = False  # a job with no due date has an infinite one

    def _kind(self, job: int | None = None) -> str:
        return "certain"

    def _faults(self) -> Iterator[Fault]:
        yield from ()  # `Estimates` checks them as it does any numbers

    def _range(self) -> tuple[Floats, Floats]:
        return self.value, self.value

    def _values(self, draws: Draws) -> Floats:
        return np.full(draws.shape, self.value)


class Mixed(Distribution):
    """Jobs whose distributions are of different kinds.

    Attributes
    ----------
    groups
        For each kind, the indices of its jobs and one distribution for them all.
    """

    def __init__(self, groups: list[tuple[Ints, Distribution]]) -> None:
        self.groups = groups
        self._shape = (sum(len(jobs) for jobs, _ in groups),)
        self._arguments, self._labels = {}, {}

    def numbers(self) -> Floats:
        """The value of each job that was given as a number, and 0 for the others."""
        values = np.zeros(self._shape)
        for jobs, part in self.groups:
            if isinstance(part, Certain):
                values[jobs] = part.value
        return values

    def _kind(self, job: int | None = None) -> str:
        if job is None:
            return "mixed"
        return next(part._kind() for jobs, part in self.groups if job in jobs)

    def _faults(self) -> Iterator[Fault]:
        yield from ()  # each group has its own

    def _first_fault(self) -> tuple[int, str] | None:
        faults = ((jobs, part._first_fault()) for jobs, part in self.groups)
        return min(((int(jobs[at[0]]), at[1]) for jobs, at in faults if at), default=None)

    def _range(self) -> tuple[Floats, Floats]:
        low, high = np.empty(self._shape), np.empty(self._shape)
        for jobs, part in self.groups:
            low[jobs], high[jobs] = part._range()
        return low, high

    def _values(self, draws: Draws) -> Floats:
        if draws.rng is None:
            ranks = draws.uniform()
            blocks = [from_ranks(ranks[:, jobs]) for jobs, _ in self.groups]
        else:
            blocks = independent(draws.rng, draws.shape[0], [len(jobs) for jobs, _ in self.groups])
        values = np.empty(draws.shape)
        for (jobs, part), block in zip(self.groups, blocks, strict=True):
            values[:, jobs] = part._values(block)
        return values

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mixed):
            return NotImplemented
        ours, theirs = ([(jobs.tolist(), x) for jobs, x in one.groups] for one in (self, other))
        return ours == theirs

    __hash__ = Distribution.__hash__

    def __repr__(self) -> str:
        kinds = dict.fromkeys(part._kind() for _, part in self.groups)
        return f"<Distributions of {self._shape[0]} jobs: {', '.join(kinds)}>"
