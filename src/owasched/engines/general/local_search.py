"""Annealing alone, with the bounds that need no search."""

import math

from owasched.engines.general.rounds import begin, take_rounds
from owasched.runtime.run import Run

_ROUNDS = 5  # where there is no time limit


def solve(run: Run) -> None:
    take_rounds(begin(run), exact=False, most=_ROUNDS if math.isinf(run.timer.remaining) else None)
