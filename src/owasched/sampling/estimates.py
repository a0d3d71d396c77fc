"""What is known about jobs before there are scenarios, checked once."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from owasched.errors import InputError, real_number, whole_number
from owasched.instance import Instance, _frame_labels
from owasched.model.arrays import Floats, Ints, as_floats, frozen
from owasched.model.setups import SETUP_FIELDS, setups_by_name
from owasched.sampling import draws
from owasched.sampling.distributions import Distribution, labels_of
from owasched.sampling.draws import Draws, Purpose
from owasched.sampling.mixed import Mixed, as_distribution

Parameter = Floats | Distribution
Design = Callable[[np.random.Generator, int, list[int]], list[Draws]]

# The constructor's arguments in order, up to those of setups.
_FIELDS = ("processing", "due", "weight", "precedence", "job_names", "release", "correlation")
_MOST_VALUES = 10**9  # in one table of an instance, which is then 8 GB


class Estimates:
    """Jobs for one machine, with distributions in place of scenarios. Immutable and picklable.

    Parameters
    ----------
    processing, due, weight, release
        Each is n numbers, which are certain, or a distribution with one or n values in each of its
        arguments, or a list with a distribution or a number for each job. A distribution is `PERT`,
        `Triangular`, `Uniform`, `Lognormal`, `Percentiles`, `Observed`, a frozen one of
        `scipy.stats`, or one of its newer objects such as ``stats.truncate(stats.Normal(), 0)``.
    precedence, job_names
        As for `Instance`.
    correlation
        From 0 to 1: how far the processing times run long together. It is the correlation of each
        pair in a Gaussian copula. All else is independent.
    family, setup, first_setup
        As for `Instance`. Setups are certain.

    Each argument becomes an attribute, and `n_jobs` gives the size.

    Examples
    --------
    >>> import owasched as ow
    >>> estimates = ow.Estimates([ow.PERT(2, 3, 7), ow.Lognormal(4, 1), 2], due=[6, 9, 12])
    >>> estimates
    <Estimates: 3 jobs, processing mixed, due certain, 0 arcs>
    >>> estimates.sample(100)
    <Instance: 3 jobs, 100 scenarios, 0 arcs>
    """

    processing: Parameter
    due: Parameter | None
    weight: Parameter
    release: Parameter | None
    precedence: Ints
    job_names: tuple[str, ...]
    correlation: float
    family: tuple[str, ...] | None
    setup: float | Floats | None
    first_setup: float | Floats | None
    n_jobs: int
    _parameters: dict[str, Parameter]  # those of the four that were given
    _uncertain: dict[str, Distribution]
    _outline: Instance  # one scenario with all that is certain, and 0 for the rest
    _named: bool  # whether the job names were given, and are not J1, J2…

    def __init__(
        self,
        processing: Any,
        due: Any = None,
        weight: Any = None,
        precedence: Iterable[Any] = (),
        job_names: Iterable[Any] | None = None,
        release: Any = None,
        correlation: float = 0.0,
        family: Iterable[Any] | None = None,
        setup: Any = None,
        first_setup: Any = None,
    ) -> None:
        if processing is None:
            raise InputError("processing is required")
        given = {"processing": processing, "due": due, "weight": weight, "release": release}
        parameters = {name: _parameter(name, x) for name, x in given.items() if x is not None}
        if isinstance(job_names, Iterable) and not isinstance(job_names, (str, set)):
            job_names = list(job_names)
        n = _job_count(parameters, job_names)
        labels = _job_labels(given, parameters)
        names = labels if job_names is None else job_names
        certain: dict[str, Any] = {name: np.full(n, _numbers(x)) for name, x in parameters.items()}
        setups: dict[str, Any] = {"family": family, "setup": setup, "first_setup": first_setup}
        for name in ("setup", "first_setup"):
            if as_distribution(name, setups[name]):
                raise InputError(f"{name} is the same in all scenarios, so it must be numbers")
        outline = Instance(**certain, precedence=precedence, job_names=names, **setups)
        for name, parameter in parameters.items():
            if isinstance(parameter, Distribution):
                _check(name, parameter, outline)
            else:
                parameters[name] = getattr(outline, name)[0]
        self.__dict__.update(
            {"due": None, "weight": outline.weight[0], "release": None} | parameters,
            **setups_of(outline),
            precedence=outline.precedence,
            job_names=outline.job_names,
            correlation=real_number("correlation", correlation, 0, 1),
            n_jobs=n,
            _parameters=parameters,
            _uncertain={n: x for n, x in parameters.items() if isinstance(x, Distribution)},
            _outline=outline,
            _named=names is not None,
        )

    def sample(self, n_scenarios: int, seed: int = 0) -> Instance:
        """Draw equally likely scenarios, stratified so that few of them cover each distribution.

        Parameters
        ----------
        n_scenarios
            How many to draw. A power of two spreads most evenly.
        seed
            The same seed and size give the same scenarios.

        Returns
        -------
        Instance
            It has the precedence, names and setups of these estimates.
        """
        k = whole_number("n_scenarios", n_scenarios, 1)
        return self._instance(k, draws.stream(whole_number("seed", seed, 0), Purpose.TRAINING, k))

    def replace(self, **changes: Any) -> "Estimates":
        """Return new estimates with some of the constructor's arguments changed."""
        kept = self._arguments()
        if self.family and isinstance(new := changes.get("family"), (Sequence, np.ndarray)):
            kept |= setups_by_name(self.family, self.setup, self.first_setup, new)
        return Estimates(**(kept | changes))

    def _arguments(self) -> dict[str, Any]:
        kept = {field: getattr(self, field) for field in _FIELDS}
        kept["weight"] = self._parameters.get("weight")
        if any(getattr(self, field) is not None for field in SETUP_FIELDS):
            kept |= setups_of(self)
        return kept if self._named else kept | {"job_names": None}

    def _instance(self, k: int, rng: np.random.Generator) -> Instance:
        """A stratified sample of `k` scenarios."""
        if k * self.n_jobs > _MOST_VALUES:
            raise InputError(f"{k:,} scenarios of {self.n_jobs:,} jobs are too many to hold")
        return self._with(self._repeated(k) | self._draw(k, rng, draws.stratified))

    def _with(self, tables: dict[str, Any]) -> Instance:
        """An instance of these jobs, given a table for each parameter."""
        names = self.job_names if self._named else None
        return Instance(**tables, precedence=self.precedence, job_names=names, **setups_of(self))

    def _repeated(self, k: int) -> dict[str, Any]:
        """The tables of the outline, for `k` scenarios."""
        shape = (k, self.n_jobs)
        return {n: np.broadcast_to(getattr(self._outline, n), shape) for n in self._parameters}

    def _draw(self, k: int, rng: np.random.Generator, design: Design) -> dict[str, Floats]:
        """A table of `k` scenarios for each uncertain parameter."""
        correlated = bool(self.correlation) and "processing" in self._uncertain
        # The factor that all jobs share takes the first column, which is the most evenly spread.
        blocks = design(rng, k, [1] * correlated + [self.n_jobs] * len(self._uncertain))
        if correlated:
            blocks[:2] = [draws.correlated(blocks[1], blocks[0], self.correlation)]
        pairs = zip(self._uncertain.items(), blocks, strict=True)
        return {name: distribution._values(block) for (name, distribution), block in pairs}

    def _at_score(self, name: str, score: float) -> Floats:
        """Each job's value of a parameter at one standard normal score: 0 gives the medians."""
        parameter = getattr(self, name)
        if not isinstance(parameter, Distribution):
            return parameter
        return parameter._values(draws.from_scores(np.full((1, self.n_jobs), score)))[0]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Estimates are immutable: use replace() to get a changed copy")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Estimates, tuple(self._arguments().values())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Estimates):
            return NotImplemented
        parts = ("_outline", "_uncertain", "correlation")
        return all(getattr(self, part) == getattr(other, part) for part in parts)

    def __hash__(self) -> int:
        return hash((self._outline, self.correlation))

    def __repr__(self) -> str:
        parts = [f"{self.n_jobs} jobs"]
        parts += [f"{name} {kind_of(x)}" for name, x in self._parameters.items()]
        if self.correlation:
            parts.append(f"correlation {self.correlation:g}")
        parts.append(f"{len(self.precedence)} arcs")
        if self._outline._setups is not None:
            parts.append("setups")
        return f"<Estimates: {', '.join(parts)}>"


def setups_of(source: Estimates | Instance) -> dict[str, Any]:
    """The arguments that give another instance of the same jobs the setups of `source`."""
    return {field: getattr(source, field) for field in SETUP_FIELDS}


def kind_of(parameter: Parameter) -> str:
    """The name of a parameter's distribution, or "certain"."""
    return parameter._kind() if isinstance(parameter, Distribution) else "certain"


def _numbers(parameter: Parameter) -> Floats | float:
    """The values that were given as numbers, with 0 in place of each distribution."""
    if isinstance(parameter, Mixed):
        return parameter.numbers()
    return 0.0 if isinstance(parameter, Distribution) else parameter


def _parameter(name: str, given: Any) -> Parameter:
    if distribution := as_distribution(name, given):
        return distribution
    values = as_floats(name, given)
    if values.ndim > 1:
        raise InputError(
            f"{name} must be n numbers or a distribution, but has shape {values.shape}. "
            "Scenarios belong in an Instance, and past values in Observed."
        )
    return frozen(values)


def _job_count(parameters: dict[str, Parameter], job_names: object) -> int:
    shapes = {
        n: x._shape if isinstance(x, Distribution) else x.shape for n, x in parameters.items()
    }
    sizes = {name: shape[0] for name, shape in shapes.items() if shape}
    if isinstance(job_names, list):
        sizes["job_names"] = len(job_names)
    if not sizes:
        raise InputError("nothing tells the number of jobs: give n values somewhere, or job_names")
    if len(set(sizes.values())) > 1:
        listed = ", ".join(f"{name} {size}" for name, size in sizes.items())
        raise InputError(f"the arguments disagree on the number of jobs: {listed}")
    return sizes.popitem()[1]


def _job_labels(given: dict[str, Any], parameters: dict[str, Parameter]) -> list[str] | None:
    labelled = {name: labels_of(given[name]) for name in parameters}
    for name, parameter in parameters.items():
        if isinstance(parameter, Distribution):
            labelled |= {f"{name} ({part})": axes for part, axes in parameter._labels.items()}
    return _frame_labels(labelled)[0]


def _check(name: str, distribution: Distribution, outline: Instance) -> None:
    fault = distribution._first_fault()
    if not fault and name in ("processing", "weight"):
        low = np.atleast_1d(distribution._range()[0])
        if low.min() < 0:
            job = int((low < 0).argmax())
            fault = job, f"it can be negative, down to {low[job]:.10g}"
            if np.isinf(low[job]):
                fault = job, f"{fault[1]}. Truncate it at 0, as scipy.stats.truncate does"
    if fault:
        raise InputError(f"{name} of job {outline.job_names[fault[0]]!r}: {fault[1]}")
