"""One request from start to result: the optima for regret, the method, and then the ties."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from owasched.host.clock import now
from owasched.model.arrays import Floats, Ints
from owasched.result import TOLERANCE, Progress, Result, relative_gap
from owasched.runtime.engine import Engine, Method
from owasched.runtime.log import new_record
from owasched.runtime.run import Run, value_of
from owasched.runtime.searches import Turns

_SHARE, _SHARE_AFTER_EARLY_END = 0.5, 0.8  # of the time left, for the optima
# A gap may be proved from inexact optima, so they then get turns that grow from this many seconds.
_FIRST_TURN, _GROWTH = 2.0, 4
_TIE_SHARE, _TIE_SECONDS = 0.1, 1.0  # for breaking ties: of a time limit, and where there is none


def tie_seconds(time_limit: float) -> float:
    """The time that breaking ties may take, out of a `time_limit` that may be ``inf``."""
    return _TIE_SECONDS if math.isinf(time_limit) else _TIE_SHARE * time_limit


class Scored(NamedTuple):
    """An order with its costs and its value, as a result reports them."""

    order: Ints
    costs: Floats
    value: float


class TieBreaker(Protocol):
    """Chooses among the orders that are no worse than one. See `engines.ties`."""

    best: Scored | None

    def search(self, run: Run, order: Ints, optima: Floats | None) -> None: ...

    def steps_ahead(self, run: Run) -> Sequence[str]: ...


class Attempt:
    """A method at work on a run, and the result as it stands.

    Under regret a scenario's own optimum may be known only to lie between `low` and the run's
    offset. Bounds against the offset hold for the true regret, and regrets against `low` are at
    least the true ones, so the reported gap covers both.
    """

    def __init__(
        self,
        run: Run,
        engine: Engine,
        method: Method,
        initial: Ints | None,
        ties: TieBreaker | None = None,
    ) -> None:
        self.run = run
        self.engine = engine
        self.method = method
        self.searches = method.searches(run.method_name)
        self.initial = initial
        self.ties = ties
        self.low = run.offset
        self.exact = False if run.regret else None
        self.started = now()
        self._begun: Turns | None = None

    def work_briefly(self) -> bool:
        """Run the searches that are sure to take only a moment, and return whether that was all."""
        if self.run.regret or self.ties:
            return False
        self._begun = self._turns()
        return next(self._begun, None) is None

    def work(self) -> None:
        """Run the method, or the rest of it, and then break ties if that was asked for."""
        run = self.run
        if self.ties is None:
            self._minimise()
            return
        reserved = tie_seconds(run.timer.remaining)
        with run.phase(run.timer.remaining - reserved):
            self._minimise()
        with run.phase(reserved):
            record = new_record("tie_break", run)
            if not run.stopped:
                self.ties.search(run, self.result().order, self.low if run.regret else None)
            if record:
                record.close()

    def steps_ahead(self) -> list[str]:
        """What another process may compile meanwhile, as `Method.ahead` describes."""
        return [
            *self.method.ahead(self.run),
            *(self.ties.steps_ahead(self.run) if self.ties else ()),
        ]

    def _minimise(self) -> None:
        if self.run.regret:
            self._solve_regret()
        else:
            self._solve()

    def _turns(self) -> Turns:
        if self.initial is not None:
            self.run.offer(self.initial)
        return self.searches.turns(self.run)

    def _solve(self) -> None:
        for _ in self._begun or self._turns():
            pass

    def _solve_regret(self) -> None:
        """Work on the optima and the schedule in turn, until the optima or the gap are proved."""
        run, share = self.run, _SHARE
        alone = run.sibling(regret=False, gap=0.0)
        optima, found = self.engine.scenario_optima(alone), None
        turn = _FIRST_TURN if run.gap else math.inf
        while True:
            record = new_record("scenario_optima", run)
            with alone.phase(run.timer.remaining * share):
                found = found or next(optima)  # the polynomial part is not cut into turns
                with alone.phase(turn):
                    further = next(optima, None)
            low, high = found = further or found
            with run.lock:
                self.low, self.exact = low, np.array_equal(low, high)
                run.measure_from(low, high)
            if record:
                record.close()
            if run.stopped and run.order is not None:
                return
            last = self.exact or not further
            with run.phase(math.inf if last else turn):
                self._solve()
                share = _SHARE if run.stopped else _SHARE_AFTER_EARLY_END
            if last or run.stopped or self.result().gap <= max(run.gap, TOLERANCE):
                return
            turn *= _GROWTH

    def progress(self) -> Progress:
        if self.run.order is None:
            return Progress(math.inf, self.run.bound, 1.0, now() - self.started)
        result = self.result()
        value, bound = result.value, result.lower_bound
        return Progress(value, bound, relative_gap(value, bound), result.runtime)

    def result(self) -> Result:
        run = self.run
        if run.order is None:  # stopped before the method had a schedule
            run.offer(run.instance._feasible_order() if self.initial is None else self.initial)
        with run.lock:
            order, costs, value, bound = run.order, run.costs, run.value, run.bound
            low, exact = self.low, self.exact
        assert order is not None and costs is not None
        if run.regret:
            costs = run.objective.regrets(run.objective.costs(run.instance, order), low)
            searched, value = max(value, 0.0), value_of(run.rule, costs)
            bound = min(bound, searched)
            if exact and relative_gap(searched, bound) <= TOLERANCE:
                # Rounding can leave a regret just beside 0. Clearing it must not undo a proof.
                bound += value - searched
            if not exact and self.initial is not None:
                # Inexact optima can misrank two orders, so `initial` yields only to a sure gain.
                own = run.objective.costs(run.instance, self.initial)
                if value > value_of(run.rule, run.objective.regrets(own, run.offset)):
                    order, costs = self.initial, run.objective.regrets(own, low)
                    value = value_of(run.rule, costs)
        if self.ties and self.ties.best:
            order, costs, tied_value = self.ties.best
            value = min(value, tied_value)  # which is higher only by rounding, if at all
        guarantee = None if exact is False else run.guarantee
        runtime = now() - self.started
        name = (run.method_name == "auto" and run.last_search) or run.method_name
        return Result(order, costs, value, min(bound, value), guarantee, name, runtime, exact)
