"""What solves, evaluations and questions about trade-offs return."""

from dataclasses import dataclass
from typing import Any, Literal

from owasched.model.arrays import Floats, Ints

# A schedule is optimal when its proven relative gap is at most this.
TOLERANCE = 1e-9

_SHOWN_JOBS = 20


def relative_gap(value: float, lower_bound: float) -> float:
    """(value − bound) / value, and 0 where the value is 0."""
    return (value - lower_bound) / value if value > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The score of one order.

    Attributes
    ----------
    costs
        The K scenario costs, or regrets where they were asked for.
    value
        The criterion applied to `costs`.
    regret_exact
        None without regret. False where some scenario's own optimum was not proved by the end
        of the run: `costs` and `value` are then upper estimates.
    """

    costs: Floats
    value: float
    regret_exact: bool | None = None


@dataclass(frozen=True)
class Progress:
    """The state of a running search, which a `progress` callback receives.

    Attributes
    ----------
    value
        That of the best schedule so far, or ``inf`` until there is one.
    lower_bound, gap, runtime
        As in `Result`.
    """

    value: float
    lower_bound: float
    gap: float
    runtime: float


@dataclass(eq=False, repr=False, slots=True)
class Result:
    """A feasible schedule and what is proved about it.

    Attributes
    ----------
    order
        0-based job indices, first job first.
    costs
        The K scenario costs of `order`, or its regrets where they were asked for.
    value
        The criterion applied to `costs`.
    lower_bound
        A proven bound on the optimum.
    guarantee
        The worst-case ratio that the method's theorem gives for this instance, or None.
    method
        The method that was asked for, or under ``"auto"`` the search that ended the run.
    runtime
        Seconds, without the time spent compiling or loading kernels.
    regret_exact
        As in `Evaluation`.
    """

    order: Ints
    costs: Floats
    value: float
    lower_bound: float
    guarantee: float | None
    method: str
    runtime: float
    regret_exact: bool | None = None

    @property
    def gap(self) -> float:
        """(value − lower_bound) / value, and 0 where the value is 0."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """``"optimal"`` where the gap is at most 1e-9, and ``"feasible"`` otherwise."""
        return "optimal" if self.gap <= TOLERANCE else "feasible"

    def to_dict(self) -> dict[str, Any]:
        """Return every field as plain Python values, ready for JSON."""
        return {
            "order": self.order.tolist(),
            "costs": self.costs.tolist(),
            "value": self.value,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "status": self.status,
            "guarantee": self.guarantee,
            "method": self.method,
            "runtime": self.runtime,
            "regret_exact": self.regret_exact,
        }

    def __repr__(self) -> str:
        jobs = " ".join(map(str, self.order[:_SHOWN_JOBS]))
        if len(self.order) > _SHOWN_JOBS:
            jobs += f" ... ({len(self.order)} jobs)"
        lines = [
            f"{self.status}: value {self.value:.10g}, lower bound {self.lower_bound:.10g}, "
            f"gap {self.gap * 100:.3g}%",
            f"order: {jobs}",
            f"method: {self.method}, {self.runtime:.3g} s",
        ]
        if self.guarantee is not None:
            lines[-1] += f", guarantee {self.guarantee:.4g}"
        if self.regret_exact is False:
            lines.append("regrets are upper estimates: a scenario's own optimum was not proved")
        return "\n".join(lines)


@dataclass(frozen=True, eq=False)
class Step:
    """A corner of the staircase of one scenario, as `staircase` returns it.

    Attributes
    ----------
    t
        What `order` costs in that scenario.
    worst
        What it costs in its worst scenario. No order that keeps to `t` has a lower worst cost.
    order
        0-based job indices, first job first.
    """

    t: float
    worst: float
    order: Ints


@dataclass(frozen=True, eq=False)
class HurwiczInterval:
    """A range of alpha in which one order is optimal, as `hurwicz_intervals` returns it.

    Attributes
    ----------
    low, high
        The ends of the range.
    order
        0-based job indices, first job first.
    best, worst
        Its least and its largest cost. Its value is alpha·worst + (1 − alpha)·best.
    """

    low: float
    high: float
    order: Ints
    best: float
    worst: float
