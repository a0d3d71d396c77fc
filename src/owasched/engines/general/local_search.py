"""Method `local_search`: annealing, with the bounds that need no search."""

import math

from owasched.engines.general import auto, rounds
from owasched.runtime.searches import Turns

_ROUNDS = 5  # where there is no time limit


def _anneal(state: rounds.State) -> Turns:
    count = _ROUNDS if math.isinf(state.run.timer.remaining) else None
    yield from rounds.annealing(state, count, alone=True)
    return True


SEARCHES = auto.SEARCHES.only("dispatching", "prices", "annealing", "pairs").replacing(
    "annealing", _anneal
)
