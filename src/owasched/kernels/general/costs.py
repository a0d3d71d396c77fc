"""The table of costs, the cost of one job, and when a job is late. This module loads no Numba.

Kernels import these functions from `scoring`, which makes them callable in compiled code.
"""

from typing import Any, NamedTuple

import numpy as np

TARDINESS = 0
LATE = 1


def job_cost(kind: int, tardiness: Any, weight: Any) -> Any:
    """What a job costs that ends `tardiness` ≥ 0 after its due date: 0 at 0, and never falling.

    It is given numbers, arrays or `Lanes`, so it may use only ``+ - * / < > <=``.
    """
    if kind == LATE:
        return weight * (tardiness > 0.0)
    return weight * tardiness


class Cost(NamedTuple):
    """One row of the table.

    Attributes
    ----------
    kind
        The branch of `job_cost`.
    summed
        Whether the jobs' costs add up. Otherwise the largest counts.
    needs_due
        Otherwise every job is due at 0.
    jumps
        Whether the cost leaps anywhere. A proof then also checks that rounding made no leap.
    """

    kind: int
    summed: bool = True
    needs_due: bool = True
    jumps: bool = False


COSTS = {
    "max_tardiness": Cost(TARDINESS, summed=False),
    "weighted_completion": Cost(TARDINESS, needs_due=False),
    "total_tardiness": Cost(TARDINESS),
    "late_jobs": Cost(LATE, jumps=True),
}

# A sum of n rounded times drifts by at most n·ε/2 of itself. The rest is for the due date, and
# for numbers that were themselves computed, such as minutes turned into hours.
_DRIFT_PER_JOB = 4 * float(np.finfo(float).eps)
# Whole numbers add up exactly as far as EXACT, so up to there a job that is one unit late is late.
EXACT, _MOST_DRIFT = 2.0**53, 0.25


def latest_on_time(due: Any, n_jobs: int) -> Any:
    """The last finish that counts as meeting `due`, a number or an array, among `n_jobs` jobs."""
    size = np.abs(due)
    return due + np.minimum(size * (_DRIFT_PER_JOB * n_jobs), _MOST_DRIFT + size * (size > EXACT))


def is_late(finish: Any, due: Any, n_jobs: int) -> Any:
    """Whether `finish` is past `due` by more than rounding. Takes numbers or arrays."""
    return finish > latest_on_time(due, n_jobs)
