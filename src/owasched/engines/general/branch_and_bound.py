"""The exact search, after one short round of annealing for a first schedule."""

from owasched.engines.general.rounds import begin, take_rounds
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    take_rounds(begin(run), keep_annealing=False)
