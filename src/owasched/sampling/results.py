"""What `validate` and `solve_sampled` return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from owasched.errors import InputError, real_number
from owasched.extras import require
from owasched.model.arrays import Floats, Ints
from owasched.result import Result
from owasched.sampling.finishes import DerivedStarts, Histograms

if TYPE_CHECKING:
    import pandas

_SHOWN_JOBS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """How one order does on scenarios that played no part in choosing it.

    Attributes
    ----------
    order
        0-based job indices, first job first. All other arrays go by job index.
    value, interval
        The criterion on those scenarios, and its interval ``(low, high)`` at `confidence`.
    late_probability
        Each job's chance of being late, or None without due dates.
    due
        The due dates, or their medians where they are uncertain, or None.
    job_names, objective, criterion, confidence
        What was asked about, with the objective and the criterion as names.
    n_scenarios
        How many scenarios were scored.
    """

    order: Ints
    value: float
    interval: tuple[float, float]
    late_probability: Floats | None
    due: Floats | None
    job_names: tuple[str, ...]
    objective: str
    criterion: str
    confidence: float
    n_scenarios: int
    _finishes: Histograms
    # Pickles of earlier releases lack the rest, and so get these defaults.
    _starts: Histograms | DerivedStarts | None = None
    _costs: Floats | None = None  # in the order in which the scenarios were drawn
    _probability: Floats | None = None  # of those scenarios, unless they are equally likely
    _family: tuple[str, ...] | None = None
    _setup: Floats | None = None

    def start(self, q: float) -> Floats:
        """Return for each job the time by which it has begun with probability `q`.

        A job begins after its setup. A patient who is there at ``start(0.1)`` keeps the theatre
        waiting on one day in ten at most.
        """
        if self._starts is None:
            raise _from_earlier_release("start times")
        return self._starts.quantile(real_number("q", q, 0, 1))

    def finish(self, q: float) -> Floats:
        """Return for each job the time by which it is done with probability `q`."""
        return self._finishes.quantile(real_number("q", q, 0, 1))

    def to_frame(self) -> "pandas.DataFrame":
        """Return the table that ``owasched solve --estimates --output`` writes. This needs pandas.

        It has a row for each job, in the order of the schedule. The columns are ``position`` (from
        1), ``job``, ``finish_50`` and ``finish_90``. Where there is the data, it also has
        ``family``, ``setup``, ``due`` and ``late_probability``.
        """
        return require("pandas", "pandas").DataFrame(self._columns())

    def _columns(self) -> dict[str, Any]:
        jobs = self.order.tolist()
        labels = {"job": self.job_names, "family": self._family}
        numbers = {
            "setup": self._setup,
            "finish_50": self.finish(0.5),
            "finish_90": self.finish(0.9),
            "due": self.due,
            "late_probability": self.late_probability,
        }
        columns: dict[str, Any] = {"position": np.arange(1, len(jobs) + 1)}
        columns |= {name: [texts[job] for job in jobs] for name, texts in labels.items() if texts}
        return columns | {name: x[jobs] for name, x in numbers.items() if x is not None}

    def _scored(self) -> tuple[Floats, Floats | None]:
        """The cost in each scenario, and the scenarios' probabilities unless they are equal."""
        if self._costs is None:
            raise _from_earlier_release("costs")
        return self._costs, self._probability

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain Python values, with the 50% and 90% finish times."""
        late = self.late_probability
        setups = {} if self._setup is None else {"setup": self._setup.tolist()}
        return {
            "order": self.order.tolist(),
            "value": self.value,
            "interval": list(self.interval),
            "confidence": self.confidence,
            "validation_scenarios": self.n_scenarios,
            "late_probability": None if late is None else late.tolist(),
            "finish_50": self.finish(0.5).tolist(),
            "finish_90": self.finish(0.9).tolist(),
        } | setups

    def __repr__(self) -> str:
        low, high = self.interval
        jobs = " ".join(map(str, self.order[:_SHOWN_JOBS]))
        if len(self.order) > _SHOWN_JOBS:
            jobs += f" ... ({len(self.order)} jobs)"
        lines = [
            f"{self.criterion} of {self.objective}: {self.value:.6g}, "
            f"{self.confidence * 100:g}% interval {low:.6g} to {high:.6g}, "
            f"on {self.n_scenarios:,} fresh scenarios",
            f"order: {jobs}",
        ]
        if (late := self.late_probability) is not None and late.any():
            lines.append(f"most often late: {self.job_names[late.argmax()]}, {late.max():.1%}")
        return "\n".join(lines)


def _from_earlier_release(what: str) -> InputError:
    return InputError(
        f"this validation was saved by an earlier release, which kept no {what}: "
        "validate its order again"
    )


@dataclass(frozen=True, eq=False, repr=False)
class SampledResult:
    """A schedule chosen on sampled scenarios, and judged on others.

    Attributes
    ----------
    validation
        Its figures on fresh scenarios. `order`, `value` and `interval` are those of this.
    in_sample
        The `Result` on the training scenarios, whose value tends to be too low.
    gap_limit
        With the validation's confidence, no order is better by more than this amount. None for
        VaR and the median, which give no valid limit.
    """

    validation: Validation
    in_sample: Result
    gap_limit: float | None

    @property
    def order(self) -> Ints:
        """0-based job indices, first job first."""
        return self.validation.order

    @property
    def value(self) -> float:
        """The criterion on the fresh scenarios."""
        return self.validation.value

    @property
    def interval(self) -> tuple[float, float]:
        """The confidence interval of `value`, as ``(low, high)``."""
        return self.validation.interval

    def to_frame(self) -> "pandas.DataFrame":
        """Return the table of `Validation.to_frame`. This needs pandas."""
        return self.validation.to_frame()

    def to_dict(self) -> dict[str, Any]:
        """Return `Validation.to_dict`, with `gap_limit` and a summary of `in_sample`."""
        trained = self.in_sample.to_dict()
        trained["scenarios"] = len(trained.pop("costs"))
        del trained["order"], trained["regret_exact"]
        return self.validation.to_dict() | {"gap_limit": self.gap_limit, "in_sample": trained}

    def __repr__(self) -> str:
        trained = self.in_sample
        lines = [
            repr(self.validation),
            f"chosen on {len(trained.costs):,} scenarios: {trained.status} there, "
            f"with value {trained.value:.6g}",
        ]
        if self.gap_limit is not None:
            lines.append(f"gap limit: no order is better by more than {self.gap_limit:.3g}")
        return "\n".join(lines)
