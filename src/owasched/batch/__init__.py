"""Many instances, or many orders, in one call."""

from owasched.batch.failures import BatchError
from owasched.batch.many import solve_many
from owasched.batch.scoring import StackedEvaluation, evaluate_many
from owasched.batch.stacked import StackedResult, solve_stacked

__all__ = [
    "BatchError",
    "StackedEvaluation",
    "StackedResult",
    "evaluate_many",
    "solve_many",
    "solve_stacked",
]
