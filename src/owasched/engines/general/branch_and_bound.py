"""Method `branch_and_bound`: the exact search, after one short round of annealing."""

from owasched.engines.general import auto, rounds
from owasched.runtime.searches import Turns


def _first_order(state: rounds.State) -> Turns:
    """Anneal once, or all the time if the instance is too large for the exact search."""
    return rounds.annealing(state, 1 if rounds.tree_fits(state) else None)


SEARCHES = auto.SEARCHES.only(
    "dispatching", "prices", "annealing", "pairs", "deepening", "branch_and_bound"
).replacing("annealing", _first_order)
