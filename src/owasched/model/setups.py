"""Setup times that depend on the sequence: checked once, and kept as the kernels read them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.model.arrays import Floats, Ints, as_floats, frozen

SETUP_FIELDS = ("family", "setup", "first_setup")


class Setups(NamedTuple):
    """The setups of an instance, with its F families numbered as they first appear.

    Attributes
    ----------
    family
        The number of each job's family.
    table
        F×F times, from the row's family to the column's. It is 0×0 where every change of family
        takes the time `change`, and staying with a family takes none.
    first
        For each family, the setup before a job of it that runs first.
    """

    family: Ints
    table: Floats
    change: float
    first: Floats

    def along(self, order: Ints) -> Floats:
        """The setup before each job of `order`, by position."""
        families = self.family[order]
        before, after = families[:-1], families[1:]
        between = self.table[before, after] if self.table.size else self.change * (before != after)
        return np.concatenate((self.first[families[:1]], between))

    def longest(self) -> float:
        """The longest setup that any job can have."""
        return float(max(self.table.max(initial=self.change), self.first.max()))


class CheckedSetups(NamedTuple):
    """The three arguments in their plain form, and `setups`, which is None if none takes time."""

    family: tuple[str, ...] | None
    setup: float | Floats | None
    first_setup: float | Floats | None
    setups: Setups | None


def checked_setups(
    family: Any, setup: Any, first_setup: Any, job_names: Callable[[], Sequence[str]]
) -> CheckedSetups:
    """Check the arguments of these names, as `Instance` describes them."""
    if family is None and setup is None and first_setup is None:
        return CheckedSetups(None, None, None, None)
    families = _Families(family, job_names())
    between = None if setup is None else _checked_between(setup, families)
    first = None if first_setup is None else _checked_first(first_setup, families)
    setups = Setups(
        frozen(families.of_job),
        between if isinstance(between, np.ndarray) else frozen(np.zeros((0, 0))),
        between if isinstance(between, float) else 0.0,
        frozen(np.full(len(families.names), 0.0 if first is None else first)),
    )
    labels = None if family is None else families.labels
    return CheckedSetups(labels, between, first, setups if _takes_time(setups) else None)


def setups_by_name(
    family: Sequence[str], setup: Any, first_setup: Any, new_family: Iterable[Any]
) -> dict[str, Any]:
    """Return `setup` and `first_setup` for jobs whose families are now `new_family`.

    A table goes by the order in which families first appear, which may have changed. So where the
    new labels are among the old ones, each family keeps its own times.
    """
    names = list(dict.fromkeys(family))
    wanted = list(dict.fromkeys(map(str, new_family)))
    if set(wanted) <= set(names):
        place = {name: at for at, name in enumerate(names)}
        rows = [place[name] for name in wanted]
        setup = setup[np.ix_(rows, rows)] if np.ndim(setup) else setup
        first_setup = first_setup[rows] if np.ndim(first_setup) else first_setup
    return {"setup": setup, "first_setup": first_setup}


class _Families:
    """The families of the jobs. With no labels, each job is one, known by its name or index."""

    def __init__(self, family: Any, job_names: Sequence[str]) -> None:
        self.by_job = family is None
        given = list(job_names) if family is None else _checked_labels(family, job_names)
        self.labels = tuple(map(str, given))
        self.names = list(dict.fromkeys(self.labels))
        self._numbers: dict[Any, int] = {name: at for at, name in enumerate(self.names)}
        self.of_job = np.array([self._numbers[label] for label in self.labels], np.int64)
        aliases = range(len(given)) if family is None else given
        self._numbers |= dict(zip(aliases, self.of_job.tolist(), strict=True))

    def number(self, label: Any) -> int | None:
        """The family's number, or None if no job has it."""
        return self._numbers.get(label, self._numbers.get(str(label)))

    def counted(self) -> str:
        count = len(self.names)
        if self.by_job:
            return f"each of the {count} jobs is a family of its own"
        return f"there {'is 1 family' if count == 1 else f'are {count} families'}"


def _checked_labels(family: Any, job_names: Sequence[str]) -> list[Any]:
    n = len(job_names)
    if isinstance(family, (str, bytes, set, Mapping)) or not isinstance(family, Iterable):
        raise InputError(f"family must be a sequence of {n} labels, not {family!r:.60}")
    labels = list(family)
    if len(labels) != n:
        raise InputError(f"family has {len(labels)} labels, but there are {n} jobs")
    for job, label in zip(job_names, labels, strict=True):
        missing = not isinstance(label, str) and str(label) in ("None", "nan", "<NA>", "NaT")
        if missing or not str(label):
            raise InputError(f"family of job {job!r} is missing")
        if isinstance(label, (list, set, dict, np.ndarray)):
            raise InputError(f"family of job {job!r} is {label!r:.60}, which is not one label")
    return labels


def _checked_between(setup: Any, families: _Families) -> float | Floats:
    names = families.names
    if _has_labels(setup) and len(setup.axes) == 2:
        setup = setup.to_dict("index")
    if isinstance(setup, Mapping):
        table = _table_from_pairs(setup, families)
    else:
        table = as_floats("setup", setup)
        if not table.ndim:
            return _checked_time("setup", float(table))
        if table.shape != (len(names), len(names)):
            raise InputError(
                f"setup has shape {table.shape}, but {families.counted()}. Give one number, "
                f"a {len(names)}×{len(names)} table, or a mapping {{(from, to): time}}"
            )
    for a, b in np.argwhere(~(np.isfinite(table) & (table >= 0)))[:1]:
        _checked_time(f"setup from {names[a]!r} to {names[b]!r}", table[a, b])
    return frozen(table)


def _table_from_pairs(setup: Mapping[Any, Any], families: _Families) -> Floats:
    """Families that no job has are passed over, so one mapping can serve a whole shop."""
    names = families.names
    table, given = np.zeros((len(names), len(names))), np.zeros((len(names), len(names)), bool)
    for key, value in setup.items():
        if isinstance(value, Mapping):
            pairs = [((key, to), time) for to, time in value.items()]
        elif isinstance(key, tuple) and len(key) == 2:
            pairs = [(key, value)]
        else:
            raise InputError(f"setup has the key {key!r:.60}, which is not a pair (from, to)")
        for (source, target), time in pairs:
            a, b = families.number(source), families.number(target)
            if a is not None and b is not None:
                place = f"setup from {names[a]!r} to {names[b]!r}"
                time = _one_number(place, time)
                if given[a, b] and table[a, b] != time:
                    raise InputError(f"{place} is given twice: {table[a, b]:g} and {time:g}")
                table[a, b], given[a, b] = time, True
    np.fill_diagonal(given, True)
    for a, b in np.argwhere(~given)[:1]:
        raise InputError(f"setup has no time from {names[a]!r} to {names[b]!r}")
    return table


def _checked_first(first_setup: Any, families: _Families) -> float | Floats:
    names = families.names
    if isinstance(first_setup, Mapping) or _has_labels(first_setup):
        given = {families.number(label): time for label, time in first_setup.items()}
        for at, name in enumerate(names):
            if at not in given:
                raise InputError(f"first_setup has no time for {name!r}")
        first_setup = [
            _one_number(f"first_setup of {x!r}", given[at]) for at, x in enumerate(names)
        ]
    times = as_floats("first_setup", first_setup)
    if not times.ndim:
        return _checked_time("first_setup", float(times))
    if times.shape != (len(names),):
        raise InputError(
            f"first_setup has shape {times.shape}, but {families.counted()}. Give one number, "
            "one for each family, or a mapping {family: time}"
        )
    for name, time in zip(names, times.tolist(), strict=True):
        _checked_time(f"first_setup of {name!r}", time)
    return frozen(times)


def _has_labels(data: Any) -> bool:
    """Whether this is a pandas object whose rows are named, and not merely counted."""
    return hasattr(data, "axes") and type(data.axes[0]).__name__ != "RangeIndex"


def _one_number(place: str, time: Any) -> float:
    number = as_floats(place, time)
    if number.ndim:
        raise InputError(f"{place} must be one number, not {time!r:.60}")
    return float(number)


def _checked_time(place: str, time: float) -> float:
    if np.isnan(time):
        raise InputError(f"{place} is NaN, not a number")
    if not 0 <= time < np.inf:
        cause = "cannot be negative" if time < 0 else "must be finite"
        raise InputError(f"{place} is {time:g}, but it {cause}")
    return time


def _takes_time(setups: Setups) -> bool:
    """Whether some order of the jobs has a setup above 0."""
    if setups.first.any():
        return True
    if not setups.table.size:
        return setups.change > 0 and len(setups.first) > 1
    # A family of one job never follows itself.
    unused = np.count_nonzero(setups.table.diagonal()[np.bincount(setups.family) == 1])
    return bool(np.count_nonzero(setups.table) > unused)
