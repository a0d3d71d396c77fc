"""The instances that the paper builds in its proofs.

In a reduction, job 2i − 2 stands for the literal x_i and job 2i − 1 for its negation. Of each
pair, the job of the false literal comes first. Scenario k is clause k, and costs more when the
clause is satisfied. Each literal marks only its own entries, so that a clause with a repeated
literal counts once and a clause with opposite literals is always satisfied.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from owasched.criteria import OWA, Average, Criterion, Median
from owasched.errors import InputError
from owasched.generate.formulas import Formula, checked_formula
from owasched.generate.parameters import checked
from owasched.instance import Instance
from owasched.model.precedence import checked_order

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Reduction:
    """A Min-SAT question as a scheduling problem.

    Attributes
    ----------
    instance, objective, criterion
        The arguments for `solve`.
    threshold
        Some assignment satisfies at most `at_most` clauses exactly if the optimum is at most
        this. None where `at_most` was not given.
    clauses
        The formula, as tuples of literals.
    """

    instance: Instance
    objective: str
    criterion: Criterion
    threshold: float | None
    clauses: Formula

    def assignment(self, order: Iterable[Any]) -> Flags:
        """Return the truth values of x_1, x_2, … for which a schedule stands."""
        instance = self.instance
        jobs = checked_order(
            order, instance.n_jobs, instance.precedence, lambda: instance.job_names
        )
        position = np.argsort(jobs)
        return position[::2] > position[1::2]

    def satisfied(self, order: Iterable[Any]) -> int:
        """Return how many clauses the schedule's assignment satisfies."""
        truth = self.assignment(order).tolist()
        return sum(any(truth[abs(x) - 1] == (x > 0) for x in clause) for clause in self.clauses)


def from_formula(
    clauses: Iterable[Iterable[int]], construction: str, *, at_most: int | None = None
) -> Reduction:
    """Build one of the paper's reductions from Min-SAT.

    Parameters
    ----------
    clauses
        Each lists its literals: i for x_i and −i for its negation, with i from 1.
    construction
        ``"theorem1_average"``, ``"theorem1_median"``, ``"theorem2_average"``,
        ``"theorem2_median"``, ``"theorem10"`` or ``"corollary4"``.
    at_most
        The question's number L of satisfied clauses, below the number of clauses. The two
        averages do without it: their optimal schedules satisfy the fewest clauses.

    Returns
    -------
    Reduction
        The arguments for `solve`, and the threshold that turns its value into yes or no.

    Examples
    --------
    Can an assignment satisfy at most one of the clauses x_1, not x_1 and (x_1 or x_2)?

    >>> import owasched as ow
    >>> question = ow.generate.from_formula([[1], [-1], [1, 2]], "theorem1_median", at_most=1)
    >>> result = ow.solve(question.instance, question.objective, question.criterion)
    >>> result.value <= question.threshold, question.assignment(result.order).tolist()
    (True, [False, False])
    """
    formula, construction = checked_formula(clauses), checked("construction", construction)
    m, limit = len(formula), checked("at_most", at_most)
    if limit is None and not construction.endswith("average"):
        raise InputError(f"{construction} needs at_most: how many clauses may be satisfied")
    if limit is not None and limit >= m:
        raise InputError(f"at_most is {limit}, but it must be below the {m} clauses")

    marked = _literal_jobs(formula)
    n = marked.shape[1]
    pair_end = np.arange(n) // 2 * 2 + 2.0
    always = np.zeros((0, n), bool)
    criterion: Criterion = Average()
    objective, threshold = "max_tardiness", 0.0
    if construction.endswith("median") or construction == "corollary4":
        criterion = Median()
        # Pad with dear or with cheap scenarios, until the median is the (L + 1)-th dearest clause.
        always = np.ones((max(m - 2 * limit, 0), n), bool)
        never = np.zeros((max(2 * limit - m, 0), n), bool)
        marked = np.vstack([marked, always, never])

    data: dict[str, Any] = {"processing": np.ones(n)}
    if construction.startswith("theorem1_"):
        data["due"] = pair_end - marked
        data["due"][m:] = 0 if len(always) else n
        if construction == "theorem1_average":
            threshold = (limit or 0) / m
    elif construction == "theorem2_average":
        data.update(due=pair_end - 1, weight=np.vstack([marked, np.full(n, m)]))
        threshold = (m + (limit or 0)) / (m + 1)
    elif construction == "theorem2_median":
        # The median can ignore the one heavy scenario that keeps the pairs in place in part (i).
        # With weights 2 and 3 a pair out of place costs 4 or more in every scenario.
        data.update(due=pair_end - 1, weight=2 + marked)
        threshold = 2.0
    else:
        objective = "weighted_completion"
        data.update(processing=marked[:, np.arange(n) ^ 1], weight=marked)
        if construction == "theorem10":
            criterion = OWA([0] * limit + [1] * (m - limit))

    k = max(len(table) for table in data.values() if table.ndim == 2)
    instance = Instance(
        **data,
        job_names=[f"{sign}x{i + 1}" for i in range(n // 2) for sign in ("", "not_")],
        scenario_names=[f"C{i + 1}" if i < m else f"extra{i - m + 1}" for i in range(k)],
    )
    return Reduction(instance, objective, criterion, None if limit is None else threshold, formula)


def theorem7_tight(n_scenarios: int) -> Instance:
    """Return 2K unit jobs on which a min-max schedule can have K times the best average.

    That schedule swaps every pair of jobs. The jobs in their own order reach the average 1/K.
    """
    k = checked("n_scenarios", n_scenarios)
    due = np.tile(np.arange(2 * k) // 2 * 2 + 2, (k, 1))
    due[np.arange(k), 2 * np.arange(k)] -= 1
    due[-1, -1] -= 1
    return Instance(np.ones(2 * k), due)


def _literal_jobs(formula: Formula) -> Flags:
    """For each clause, the jobs of its literals."""
    variables = max(abs(x) for clause in formula for x in clause)
    marked = np.zeros((len(formula), 2 * variables), bool)
    for row, clause in zip(marked, formula, strict=True):
        row[[2 * abs(x) - 2 + (x < 0) for x in clause]] = True
    return marked
