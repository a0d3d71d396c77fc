"""What every question shares: its checks, regret, progress and the ways to stop it."""

import math
from collections.abc import Iterable
from typing import TypeVar

from owasched.engines.max_tardiness.layouts import OBJECTIVE
from owasched.engines.max_tardiness.scenario_optima import scenario_optima
from owasched.engines.table import needs_general
from owasched.errors import InputError, seconds
from owasched.host.clock import Timer, now
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_count
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.result import Progress, relative_gap
from owasched.runtime.progress import Callback, Display, Reporter, check_progress, refuse_awaitable
from owasched.runtime.run import Run

_Part = TypeVar("_Part")


class Inquiry:
    """One question in progress. It keeps `value` and `bound` current, and at last sets `ended`."""

    def __init__(
        self, name: str, instance: Instance, regret: bool, time_limit: float | None = None
    ) -> None:
        OBJECTIVE.check(instance)
        if needs_general(instance):
            what = "release dates" if instance._setups is None else "setups"
            raise InputError(
                f"{name} cannot honour {what}. These can: solve with method auto, "
                "local_search or branch_and_bound"
            )
        if regret not in (True, False):
            raise InputError(f"regret must be True or False, not {regret!r:.60}")
        timer = Timer(math.inf if time_limit is None else seconds("time_limit", time_limit))
        rule, threads = kth_largest(1, instance.n_scenarios), thread_count(None)
        self.run = Run(instance, OBJECTIVE, rule, timer, regret=bool(regret), threads=threads)
        self.name, self.started = name, now()
        self.value, self.bound, self.ended = math.inf, 0.0, False

    def _progress(self) -> Progress:
        value, bound = self.value, min(self.bound, self.value)
        gap = relative_gap(value, bound) if value < math.inf else 1.0
        return Progress(value, bound, gap, now() - self.started)

    def collect(self, parts: Iterable[_Part], progress: bool | Callback = False) -> list[_Part]:
        """Return all that a generator yields on a worker thread, or raise if it is stopped first.

        The generator must yield only what is proved, and so must look for a stop before it does.
        """
        check_progress(progress)
        run, found = self.run, list[_Part]()

        def work() -> None:
            if run.regret:
                run.offset = scenario_optima(run)[0]
            for part in () if run.stopped else parts:
                found.append(part)

        display = Display() if progress and not callable(progress) else None
        callback = progress if callable(progress) else display
        reporter = Reporter(callback, self._progress, run.timer) if callback else None
        try:
            supervise(work, run.timer, reporter.tick if reporter else None)
            if not self.ended:
                raise TimeoutError(f"{self.name} was stopped before its answer was complete")
            if callback:
                refuse_awaitable(callback(self._progress()))
        except (TimeoutError, KeyboardInterrupt) as stop:
            stop.result = found.copy()  # type: ignore[union-attr]
            raise
        finally:
            if display:
                display.close()
        return found
