"""The refusal of enumerations that could never finish."""

import math

from owasched.errors import InputError
from owasched.runtime.run import Run

_MOST_DIGITS = 15  # job-scenario costs: 10¹⁵ of them take days
_OVERHEAD = 1000  # of one run, in the same unit


def refuse_if_hopeless(run: Run, items: str, digits: float, scenarios: int) -> None:
    """Raise unless 10^`digits` runs of Algorithm 1 can end, or a time limit will end them."""
    costs = scenarios * run.instance.n_jobs**2 + _OVERHEAD
    if run.timer.deadline == math.inf and digits + math.log10(costs) > _MOST_DIGITS:
        size = f"{10 ** (digits % 1):.1f}e+{int(digits):02}"
        raise InputError(
            f"method {run.method_name!r} would have to try about {size} {items} and could "
            "never finish. Give a time_limit, or use method 'auto' or 'branch_and_bound'."
        )
