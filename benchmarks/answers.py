"""What a solver claims about a problem, and the check of all claims against each other."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

import owasched as ow
from benchmarks.instances import digest

Record = dict[str, Any]

# Every solver gets this many threads.
CORES = 2
# Relative. Ours is twice the gap that counts as optimal, and that of HiGHS is its own default.
_TOLERANCE, _HIGHS_TOLERANCE = 2e-9, 1e-6


def problem(instance: ow.Instance, objective: str, criterion: str, regret: bool = False) -> str:
    return f"{objective} {criterion}{' regret' * regret} {digest(instance)}"


def answer(problem: str, solver: str, value: float, bound: float, proved: bool = False) -> Record:
    return {"problem": problem, "solver": solver, "value": value, "bound": bound, "proved": proved}


def contradictions(answers: Iterable[Record]) -> list[str]:
    """Every bound above a value of the same problem. A proved value is a bound too."""
    problems, found = defaultdict(list), []
    for each in answers:
        problems[each["problem"]].append(each)
    for name, group in problems.items():
        for low, high in product(group, repeat=2):
            bound = max(low["bound"], low["value"]) if low["proved"] else low["bound"]
            tolerance = _HIGHS_TOLERANCE if low["solver"] == "HiGHS" else _TOLERANCE
            if not bound - tolerance * max(bound, 1) <= high["value"]:
                found.append(
                    f"{name}: {low['solver']} proves at least {bound!r}, "
                    f"but {high['solver']} reaches {high['value']!r}"
                )
    return found
