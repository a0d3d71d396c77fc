"""Calls that reach every kernel of sampling."""

from owasched.sampling.distributions import PERT
from owasched.sampling.estimates import Estimates
from owasched.sampling.validation import validate


def validation() -> None:
    estimates = Estimates(PERT([1, 2], 3, 5), due=[4, 6], correlation=0.5)
    validate(estimates, [0, 1], "late_jobs", n_scenarios=8)


STEPS = (validation,)
