"""Which variable to branch on, by pseudocosts. Any free variable would be right."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.exact.lp import ACTIVE, END, FREE, INTEGRAL, UNFIXED, Lp
from owasched.model.arrays import Floats

# A first guess at the gain for each unit of spread, and how much of a trial it counts as.
_FIRST_GAIN, _FIRST_TRIAL = 0.1, 0.1
_LEAST_MOVE = 1e-3  # where a branching moves its variable less, the gain for each unit is noise
_LEAST_SPREAD = 1e-3  # a variable that changes no cost may still force others


class Pseudocosts(NamedTuple):
    """The bound that branchings have gained for each unit that they moved their variable.

    The arrays are by variable and side. Entry [0, 0] holds the totals over all variables, which
    give the usual gain for each unit of spread. That counts as one more trial of every variable,
    so that one which was never tried has an estimate too.
    """

    gained: Floats
    trials: Floats
    spread: Floats  # how much each variable changes the costs


def new_pseudocosts(change: Floats) -> Pseudocosts:
    """No history, for variables that add `change` to the costs that matter."""
    gained, trials = np.zeros((2, len(change), 2))
    gained[0, 0], trials[0, 0] = _FIRST_GAIN * _FIRST_TRIAL, _FIRST_TRIAL
    return Pseudocosts(gained, trials, np.abs(change).mean(axis=1) + _LEAST_SPREAD)


@inner_kernel
def learn(history: Pseudocosts, v: int, side: int, moved: float, gain: float) -> None:
    """Record that moving `v` this far towards `side` raised the bound by `gain`."""
    if moved > _LEAST_MOVE and 0 <= gain < np.inf:
        history.gained[v, side] += gain / moved
        history.trials[v, side] += 1
        history.gained[0, 0] += gain / moved
        history.trials[0, 0] += history.spread[v]


@inner_kernel
def best_fractional(lp: Lp, history: Pseudocosts) -> tuple[int, int]:
    """The free fractional variable with the best product of gains, or 0, and its cheaper side."""
    gained, trials, spread = history
    chosen, side, best = 0, 0, -1.0
    for c in range(lp.counts[ACTIVE]):
        v = lp.basic[c]
        y = lp.y[v]
        if lp.fixed[v] == UNFIXED and INTEGRAL < y < 1 - INTEGRAL:
            usual = spread[v] * gained[0, 0] / trials[0, 0]
            down = y * (gained[v, 0] + usual) / (trials[v, 0] + 1)
            up = (1 - y) * (gained[v, 1] + usual) / (trials[v, 1] + 1)
            if down * up > best:
                chosen, side, best = v, int(up < down), down * up
    return chosen, side


@inner_kernel
def widest_free(lp: Lp, spread: Floats) -> tuple[int, int]:
    """The free variable that changes the costs most, and the side where it stands."""
    v = lp.variables[lp.counts[FREE]]
    for at in range(lp.counts[FREE], lp.counts[END]):
        if spread[lp.variables[at]] > spread[v]:
            v = lp.variables[at]
    return v, int(lp.y[v] > 0.5)
