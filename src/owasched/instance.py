"""The problem's data, checked once."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.errors import InputError
from owasched.model.arrays import Floats, Ints, as_floats, as_written, frozen
from owasched.model.precedence import Graph, build_graph, checked_arcs, sorted_jobs
from owasched.model.setups import SETUP_FIELDS, Setups, checked_setups, setups_by_name
from owasched.model.timing import can_wait

# Sums of times, sums of weights, due dates and costs stay below this, which leaves the kernels
# room to multiply two of them.
LARGEST = 1e150

FIELDS = (
    "processing",
    "due",
    "weight",
    "precedence",
    "job_names",
    "scenario_names",
    "probability",
    "release",
)


class Instance:
    """Jobs for one machine, under K scenarios. Immutable and picklable.

    Parameters
    ----------
    processing, due, weight
        K×n array-likes with one row a scenario, or vectors of length n that hold in every
        scenario. A due date may be negative or ``inf``. Weights default to 1.
    precedence
        Pairs ``(before, after)`` of 0-based indices or job names.
    job_names, scenario_names
        Distinct names. The default is the text labels of a data frame, or J1… and S1….
    probability
        K positive numbers, scaled to sum to 1. Equal by default.
    release
        K×n or a vector of length n: no job starts before its own. A negative one means 0.
    family
        n labels, which are kept as text. By default each job is a family of its own. The F
        families are numbered in the order in which they first appear.
    setup
        The time to change over from one family to another, in every scenario: one number for any
        change, an F×F table with a row for each family changed from, or a mapping
        ``{(from, to): time}``. The diagonal is the time between two jobs of one family, which a
        number or a mapping leaves 0. A setup may be done while a job awaits its release.
    first_setup
        The time before the first job: one number, one for each family, or a mapping. 0 by default.

    Each argument becomes an attribute, with tables as read-only arrays. `due`, `release` and the
    last three stay None where they were not given. `n_jobs` and `n_scenarios` give the size.

    Examples
    --------
    >>> import owasched as ow
    >>> instance = ow.Instance([[4, 3, 2], [6, 3, 4]], due=[6, 9, 5], weight=[2, 1, 3])
    >>> instance
    <Instance: 3 jobs, 2 scenarios, 0 arcs>
    >>> painted = instance.replace(
    ...     family=["white", "black", "white"], setup={("white", "black"): 1, ("black", "white"): 5}
    ... )
    >>> painted.setup.tolist()
    [[0.0, 1.0], [5.0, 0.0]]
    """

    processing: Floats
    due: Floats | None
    weight: Floats
    precedence: Ints
    probability: Floats
    release: Floats | None
    family: tuple[str, ...] | None = None
    setup: float | Floats | None = None
    first_setup: float | Floats | None = None
    n_jobs: int
    n_scenarios: int
    _equally_likely: bool
    _setups: Setups | None = None  # None where no setup takes any time
    _sorted: Ints | None  # a feasible order, unless the indices are one

    def __init__(
        self,
        processing: ArrayLike,
        due: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        precedence: Iterable[Any] = (),
        job_names: Iterable[Any] | None = None,
        scenario_names: Iterable[Any] | None = None,
        probability: ArrayLike | None = None,
        release: ArrayLike | None = None,
        family: Iterable[Any] | None = None,
        setup: ArrayLike | Mapping[Any, Any] | None = None,
        first_setup: ArrayLike | Mapping[Any, Any] | None = None,
    ) -> None:
        if processing is None:
            raise InputError("processing is required")
        given = {"processing": processing, "due": due, "weight": weight, "release": release}
        arrays = {name: as_floats(name, data) for name, data in given.items() if data is not None}
        k, n = _common_shape(arrays)
        state = self.__dict__
        state.update(n_jobs=n, n_scenarios=k, due=None, release=None)

        job_labels, scenario_labels = _frame_labels(given)
        for field, names, labels, size in (
            ("job_names", job_names, job_labels, n),
            ("scenario_names", scenario_names, scenario_labels, k),
        ):
            if names is not None or labels is not None:
                state[field] = _checked_names(field, labels if names is None else names, size)

        arrays.setdefault("weight", np.ones(n))
        self._take(arrays)
        if not (family is None and setup is None and first_setup is None):
            checked = checked_setups(family, setup, first_setup, lambda: self.job_names)
            state.update(zip((*SETUP_FIELDS, "_setups"), checked, strict=True))
        self._check_magnitudes()
        arcs = state["precedence"] = frozen(checked_arcs(precedence, n, lambda: self.job_names))
        rising = not len(arcs) or (arcs[:, 0] < arcs[:, 1]).all()
        state["_sorted"] = None if rising else sorted_jobs(self._graph, lambda: self.job_names)
        state["probability"] = frozen(self._checked_probability(probability))
        state["_equally_likely"] = probability is None or not np.ptp(self.probability)

    @property
    def job_names(self) -> tuple[str, ...]:
        return self.__dict__.get("job_names") or self._numbered_jobs

    @property
    def scenario_names(self) -> tuple[str, ...]:
        return self.__dict__.get("scenario_names") or self._numbered_scenarios

    # Default names are kept apart from given ones, which `replace` and pickles carry over.
    @cached_property
    def _numbered_jobs(self) -> tuple[str, ...]:
        return tuple(f"J{j + 1}" for j in range(self.n_jobs))

    @cached_property
    def _numbered_scenarios(self) -> tuple[str, ...]:
        return tuple(f"S{i + 1}" for i in range(self.n_scenarios))

    def replace(self, **changes: Any) -> "Instance":
        """Return a new instance with some of the constructor's arguments changed."""
        kept = {field: self.__dict__.get(field) for field in FIELDS + SETUP_FIELDS}
        if self._equally_likely:
            kept["probability"] = None
        if self.family and isinstance(new := changes.get("family"), (Sequence, np.ndarray)):
            kept |= setups_by_name(self.family, self.setup, self.first_setup, new)
        return Instance(**{**kept, **changes})

    def _adopting(self, tables: dict[str, Floats]) -> "Instance":
        """`replace` for new tables of the same shape, which are handed over and not copied."""
        changed = object.__new__(Instance)
        vars(changed).update(vars(self))
        vars(changed).pop("_can_wait", None)
        changed._take(tables)
        return changed

    def _with_scenarios(
        self, tables: dict[str, Floats], probability: Floats | None = None
    ) -> "Instance":
        """The same jobs, arcs and setups under other scenarios, whose tables are handed over."""
        other = self._adopting({})
        for field in ("scenario_names", "_numbered_scenarios"):
            vars(other).pop(field, None)
        vars(other)["n_scenarios"] = len(tables["processing"])
        other._take(tables)
        mass = frozen(other._checked_probability(probability))
        vars(other).update(probability=mass, _equally_likely=not np.ptp(mass))
        return other._simplified()

    def _scenarios(self, rows: Any, probability: Floats | None = None) -> "Instance":
        """The same jobs, arcs and setups under the scenarios of these `rows` alone."""
        tables = {name: getattr(self, name) for name in ("processing", "due", "weight", "release")}
        some = {name: table[rows] for name, table in tables.items() if table is not None}
        return self._with_scenarios(some, probability)

    def _take(self, tables: dict[str, Floats]) -> None:
        for name, table in tables.items():
            if name == "release":
                np.maximum(table, 0, out=table, where=table > -np.inf)
            self._check_values(name, table)
            if table.ndim == 1:
                table = np.repeat(table[None], self.n_scenarios, axis=0)
            vars(self)[name] = frozen(np.ascontiguousarray(table))

    @cached_property
    def _graph(self) -> Graph:
        return build_graph(self.precedence, self.n_jobs)

    @cached_property
    def _can_wait(self) -> bool:
        """Whether a release date may hold a job back."""
        if self.release is None or not self.release.any():
            return False
        if not len(self.precedence):
            return True
        return can_wait(self.processing, self.release, self._graph, self._feasible_order())

    def _simplified(self) -> "Instance":
        """The same problem, without its release dates if they change nothing."""
        if self.release is None or self._can_wait:
            return self
        simple = self._adopting({})
        vars(simple)["release"] = None
        return simple

    def _feasible_order(self) -> Ints:
        return np.arange(self.n_jobs) if self._sorted is None else self._sorted.copy()

    def _check_values(self, name: str, array: Floats) -> None:
        low, high = array.min(), array.max()  # NaN spreads to both
        if name == "due":
            if low >= -LARGEST:
                return
            bad = ~(array >= -LARGEST)
        elif low >= 0 and high <= LARGEST:
            return
        else:
            bad = ~((array >= 0) & (array <= LARGEST))
        *row, job = np.unravel_index(bad.argmax(), array.shape)
        value = array[(*row, job)]
        if np.isnan(value):
            cause = "NaN, not a number"
        elif value < 0 and name not in ("due", "release"):
            cause = f"{value:g}, but it cannot be negative"
        elif np.isinf(value):
            cause = f"{value:g}, but it must be finite" + (" or +inf" if name == "due" else "")
        else:
            cause = f"{value:g}, and a magnitude over {LARGEST:g} could overflow"
        scenario = f"scenario {self.scenario_names[row[0]]!r}" if row else "every scenario"
        raise InputError(f"{name} of job {self.job_names[job]!r} in {scenario} is {cause}")

    def _check_magnitudes(self) -> None:
        span = self.processing.sum(axis=1)
        if self.release is not None:
            span += self.release.max(axis=1)
        if self._setups is not None:
            span += self.n_jobs * self._setups.longest()
        if self.due is not None:
            span -= np.minimum(self.due.min(axis=1), 0)
        with np.errstate(over="ignore"):
            reach = np.maximum(span, 1) * np.maximum(self.weight.sum(axis=1), 1)
        if reach.max() > LARGEST:
            i = int(reach.argmax())
            job = int(np.maximum(self.processing[i], self.weight[i]).argmax())
            raise InputError(
                f"costs in scenario {self.scenario_names[i]!r} could overflow: total time × total "
                f"weight is over {LARGEST:g} (job {self.job_names[job]!r} has the largest time or "
                "weight). Use larger units."
            )

    def _checked_probability(self, probability: ArrayLike | None) -> Floats:
        k = self.n_scenarios
        if probability is None:
            return np.full(k, 1 / k)
        mass = as_floats("probability", as_written(probability))
        if mass.shape != (k,):
            raise InputError(f"probability has shape {mass.shape}, but there are {k} scenarios")
        bad = ~((mass > 0) & np.isfinite(mass))
        if bad.any():
            i = int(bad.argmax())
            raise InputError(
                f"probability of scenario {self.scenario_names[i]!r} is {mass[i]:g}, "
                "but it must be positive and finite"
            )
        if not np.ptp(mass):
            return np.full(k, 1 / k)
        # Values that already sum to 1 stay as they are, so that files round-trip exactly.
        if mass.max() <= 1 and abs(mass.sum() - 1) <= k * np.finfo(float).eps:
            return mass
        mass = np.ldexp(mass, -np.frexp(mass.max())[1])
        return np.maximum(mass / mass.sum(), np.finfo(float).smallest_normal)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Instance is immutable: use replace() to get a changed copy")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        fields = FIELDS + SETUP_FIELDS * any(field in vars(self) for field in SETUP_FIELDS)
        return Instance, tuple(self.__dict__.get(field) for field in fields)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        pairs = ((getattr(self, field), getattr(other, field)) for field in FIELDS + SETUP_FIELDS)
        return all(a == b if isinstance(a, tuple) else np.array_equal(a, b) for a, b in pairs)

    def __hash__(self) -> int:
        return hash((self.processing.shape, float(self.processing.sum())))

    def __repr__(self) -> str:
        arcs = len(self.precedence)
        setups = "" if self._setups is None else ", setups"
        return f"<Instance: {self.n_jobs} jobs, {self.n_scenarios} scenarios, {arcs} arcs{setups}>"


def _common_shape(arrays: dict[str, Floats]) -> tuple[int, int]:
    shapes = {name: array.shape for name, array in arrays.items()}
    for name, shape in shapes.items():
        if len(shape) not in (1, 2):
            raise InputError(f"{name} must be K×n or a vector of n values, but has shape {shape}")
        if 0 in shape:
            raise InputError(f"{name} has shape {shape}: at least one job and scenario are needed")
    jobs = {shape[-1] for shape in shapes.values()}
    scenarios = {shape[0] for shape in shapes.values() if len(shape) == 2} or {1}
    if len(jobs) > 1 or len(scenarios) > 1:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        what = "jobs (columns)" if len(jobs) > 1 else "scenarios (rows)"
        raise InputError(f"the shapes disagree on the number of {what}: {listed}")
    return scenarios.pop(), jobs.pop()


def _frame_labels(given: dict[str, Any]) -> list[list[str] | None]:
    """Return the text labels that data frames give jobs and scenarios, which must agree."""
    seen: list[dict[str, list[str]]] = [{}, {}]
    for name, data in given.items():
        for found, axis in zip(seen, reversed(getattr(data, "axes", ())), strict=False):
            if all(isinstance(label, str) for label in axis):
                found[name] = list(axis)
    for what, found in zip(("job", "scenario"), seen, strict=True):
        first = next(iter(found), "")
        for name, labels in found.items():
            for at, (a, b) in enumerate(zip(found[first], labels, strict=True)):
                if a != b:
                    raise InputError(
                        f"the data frames label {what} {at} differently: {a!r} in {first} and "
                        f"{b!r} in {name}. Give them the same labels in the same order."
                    )
    return [next(iter(found.values()), None) for found in seen]


def _checked_names(field: str, names: Any, size: int) -> tuple[str, ...]:
    if isinstance(names, (str, set)) or not isinstance(names, Iterable):
        raise InputError(f"{field} must be a sequence of {size} names, not {names!r:.60}")
    texts = tuple(map(str, names))
    if len(texts) != size:
        raise InputError(f"{field} has {len(texts)} names, but {size} are needed")
    if "" in texts:
        raise InputError(f"{field}[{texts.index('')}] is empty")
    if len(set(texts)) < size:
        raise InputError(f"{field} has {Counter(texts).most_common(1)[0][0]!r} more than once")
    return texts
