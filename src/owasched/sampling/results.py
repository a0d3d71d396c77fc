"""What `validate` and `solve_sampled` return."""

from dataclasses import dataclass
from typing import Any

from owasched.errors import real_number
from owasched.model.arrays import Floats, Ints
from owasched.result import Result
from owasched.sampling.finishes import Finishes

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
    _finishes: Finishes

    def finish(self, q: float) -> Floats:
        """The time by which each job is done with probability `q`."""
        return self._finishes.quantile(real_number("q", q, 0, 1))

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain Python values, with the 50% and 90% finish times."""
        late = self.late_probability
        return {
            "order": self.order.tolist(),
            "value": self.value,
            "interval": list(self.interval),
            "confidence": self.confidence,
            "validation_scenarios": self.n_scenarios,
            "late_probability": None if late is None else late.tolist(),
            "finish_50": self.finish(0.5).tolist(),
            "finish_90": self.finish(0.9).tolist(),
        }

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
        return self.validation.order

    @property
    def value(self) -> float:
        return self.validation.value

    @property
    def interval(self) -> tuple[float, float]:
        return self.validation.interval

    def to_dict(self) -> dict[str, Any]:
        """As `Validation.to_dict`, with `gap_limit` and a summary of `in_sample`."""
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
