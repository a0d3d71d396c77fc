"""One request on instances that are stacked in B×K×n arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.batch.compiled import CompiledPath
from owasched.batch.failures import interrupts_have_results, raise_for
from owasched.batch.many import threads_each
from owasched.batch.pool import checked_threads, run_on_slices, run_on_threads
from owasched.batch.request import Request
from owasched.batch.stack import Stack
from owasched.criteria import CriterionLike
from owasched.engines.table import find_engine
from owasched.errors import InputError
from owasched.host.clock import Timer, now
from owasched.model.arrays import Floats, Ints
from owasched.result import TOLERANCE, Result
from owasched.runtime.progress import check_progress
from owasched.solver import ObjectiveName


@dataclass(frozen=True, eq=False, repr=False)
class StackedResult:
    """The fields of `Result` as arrays, with a first axis over the B instances.

    Attributes
    ----------
    order, costs
        B×n and B×K. An instance that failed has −1 for its jobs and NaN for its figures.
    value, lower_bound
        B numbers each.
    guarantee
        B numbers, NaN where there is none.
    regret_exact
        B flags, or None without regret.
    runtime
        Seconds for the whole stack.
    """

    order: Ints
    costs: Floats
    value: Floats
    lower_bound: Floats
    guarantee: Floats
    regret_exact: np.ndarray | None
    runtime: float

    @property
    def gap(self) -> Floats:
        """(value − lower_bound) / value, and 0 where the value is 0."""
        return (self.value - self.lower_bound) / np.where(self.value > 0, self.value, np.inf)

    @property
    def status(self) -> np.ndarray:
        """``"optimal"``, ``"feasible"`` or ``"failed"``, for each instance."""
        solved = np.where(self.gap <= TOLERANCE, "optimal", "feasible")
        return np.where(np.isnan(self.value), "failed", solved)

    def __len__(self) -> int:
        return len(self.value)

    def __repr__(self) -> str:
        optimal = np.count_nonzero(self.gap <= TOLERANCE)
        return f"<StackedResult: {len(self)} instances, {optimal} optimal, {self.runtime:.3g} s>"


@interrupts_have_results
def solve_stacked(
    processing: ArrayLike,
    due: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    *,
    objective: ObjectiveName,
    criterion: CriterionLike = "max",
    precedence: Iterable[Any] = (),
    probability: ArrayLike | None = None,
    release: ArrayLike | None = None,
    family: Iterable[Any] | None = None,
    setup: Any = None,
    first_setup: Any = None,
    threads: int | None = None,
    **options: Any,
) -> StackedResult:
    """Solve B instances of one size.

    Small instances go through one compiled loop, with no object for each.

    Parameters
    ----------
    processing, due, weight, release
        Arrays that broadcast to B×K×n: B×1×n is certain, K×n is the same in every instance, and
        a vector of length n is both. At least one has three axes.
    objective, criterion
        As for `solve`.
    precedence
        Pairs ``(before, after)`` of job indices, for all instances.
    probability
        K numbers, or B×K.
    family, setup, first_setup
        As for `Instance`. All instances share them.
    threads, **options
        As for `solve_many`.

    Returns
    -------
    StackedResult
        The orders, costs, values and bounds, as arrays with a row for each instance.

    Raises
    ------
    BatchError
        Some instances failed. Its ``results`` is the `StackedResult`.
    KeyboardInterrupt
        On Ctrl-C. Its ``results`` attribute has the unfinished instances as failed, and is None
        if solving had not begun.

    Examples
    --------
    Two instances, each with one scenario and three jobs:

    >>> import owasched as ow
    >>> times = [[[4, 1, 2]], [[1, 5, 3]]]
    >>> result = ow.solve_stacked(times, objective="weighted_completion")
    >>> result.order.tolist(), result.value.tolist()
    ([[1, 2, 0], [0, 2, 1]], [11.0, 14.0])
    """
    check_progress(callback := options.pop("progress", None))
    if callback and not callable(callback):
        raise InputError("solve_stacked has no progress bar: progress must be a function")
    request, threads = Request(objective, criterion, **options), checked_threads(threads)
    setups = {"family": family, "setup": setup, "first_setup": first_setup}
    stack = Stack(processing, due, weight, precedence, probability, release, **setups)
    find_engine(objective).objective.check(stack.template)
    path = CompiledPath(request, stack.template)
    filling, started = _Filling(stack, request), now()
    try:
        if path.applies and not callback and stack.shares_rule(request.criterion):
            parts = list(path.slices(stack.shape[0], threads))
            run_on_slices(partial(filling.solve_slice, path), parts, threads)
        if len(left := np.flatnonzero(np.isnan(filling.value))):
            each = threads_each(threads, len(left))

            def task(at: int, timer: Timer) -> Result:
                return request.solve(stack.instance(at), timer, callback, threads=each)

            run_on_threads(task, map(int, left), filling.collect, threads)
    except KeyboardInterrupt as interrupt:
        interrupt.results = filling.result(now() - started)  # type: ignore[attr-defined]
        raise
    result = filling.result(now() - started)
    raise_for(filling.errors, result)
    return result


class _Filling:
    """The arrays of a result, while threads fill them. A value of NaN marks what is left to do."""

    def __init__(self, stack: Stack, request: Request) -> None:
        b, k, n = stack.shape
        self.stack, self.request = stack, request
        self.order, self.costs = np.empty((b, n), np.int64), np.empty((b, k))
        self.value, self.bound, self.guarantee = (np.full(b, np.nan) for _ in range(3))
        self.exact = np.zeros(b, bool)
        self.errors: dict[int, Exception] = {}

    def solve_slice(self, path: CompiledPath, part: slice, timer: Timer) -> None:
        """Solve a slice of the stack, unless it holds a value that `Instance` might refuse."""
        if (block := self.stack.sound_block(part)) is not None:
            values = path.solve(block, self.order[part], self.costs[part], timer)
            self.exact[part] = ~np.isnan(values)
            self.bound[part] = self.value[part] = values

    def collect(self, at: int, outcome: Result | Exception) -> None:
        if isinstance(outcome, Exception):
            self.errors[at] = outcome
            return
        self.order[at], self.costs[at] = outcome.order, outcome.costs
        self.bound[at], self.value[at] = outcome.lower_bound, outcome.value
        self.guarantee[at] = np.nan if outcome.guarantee is None else outcome.guarantee
        self.exact[at] = bool(outcome.regret_exact)

    def result(self, runtime: float) -> StackedResult:
        unsolved = np.isnan(self.value)
        self.order[unsolved], self.costs[unsolved] = -1, np.nan
        exact = self.exact if self.request.regret else None
        return StackedResult(
            self.order, self.costs, self.value, self.bound, self.guarantee, exact, runtime
        )
