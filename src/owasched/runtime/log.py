"""What the `owasched` logger says of each search: its time, and what it did to value and bound.

INFO has a line for each search when it ends. DEBUG adds each turn that gained something, and the
searches of the smaller problems that a search solves on its way.
"""

import logging
import math

from owasched.host.clock import now
from owasched.runtime.run import Run

logger = logging.getLogger("owasched")


def new_record(name: str, run: Run) -> "Record | None":
    """Begin the record of a search, if anyone is listening."""
    level = logging.DEBUG if run.nested else logging.INFO
    return Record(name, run, level) if logger.isEnabledFor(level) else None


class Record:
    """Adds up the turns of one search. Its first turn begins at once."""

    def __init__(self, name: str, run: Run, level: int) -> None:
        self.name, self.run, self.level = "  " * run.nested + name, run, level
        self.seconds = 0.0
        self.value_fell = self.bound_rose = 0.0
        self.value, self.bound = math.inf, 0.0  # where its last gains left them
        self.begin_turn()

    def begin_turn(self) -> None:
        self.began: tuple[float, float, float] | None = now(), self.run.value, self.run.bound

    def end_turn(self) -> None:
        if self.began is None:
            return
        (time, value, bound), self.began, run = self.began, None, self.run
        self.seconds += now() - time
        if run.value < value:
            self.value_fell, self.value = self.value_fell + (value - run.value), run.value
        if run.bound > bound:
            self.bound_rose, self.bound = self.bound_rose + (run.bound - bound), run.bound
        if run.value < value or run.bound > bound:
            logger.debug("%s: now value %.10g, bound %.10g", self.name, run.value, run.bound)

    def close(self) -> None:
        self.end_turn()
        value = "value unchanged"
        if math.isinf(self.value_fell):
            value = f"first value {self.value:.10g}"
        elif self.value_fell:
            value = f"value lowered by {self.value_fell:.6g} to {self.value:.10g}"
        bound = "bound unchanged"
        if self.bound_rose:
            bound = f"bound raised by {self.bound_rose:.6g} to {self.bound:.10g}"
        logger.log(self.level, "%s: %.3g s, %s, %s", self.name, self.seconds, value, bound)
