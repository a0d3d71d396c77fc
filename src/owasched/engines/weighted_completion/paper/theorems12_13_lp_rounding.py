"""Theorems 12 and 13: order the jobs by their completion times in the relaxation of (13)."""

import numpy as np

from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by
from owasched.engines.weighted_completion.paper.inversion import invert
from owasched.engines.weighted_completion.paper.relaxation import solve_relaxation
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tables import is_certain
from owasched.result import TOLERANCE
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    # The theorems are for certain times. Certain weights become those in the inversion.
    inverted = not is_certain(run.instance.processing)
    own = run.sibling(instance=invert(run.instance)) if inverted else run.sibling()
    problem, chains = Problem(own), Chains(run.rule)
    problem.start()
    # Theorem 12 has one relaxation. Theorem 13 has one for each guess at the cheapest scenario.
    bounds = np.zeros(1 if run.rule.convex else problem.k)
    for guess in range(len(bounds)):
        if run.stopped:
            return
        piece = chains.piece(() if run.rule.convex else (guess,))
        with own.phase(run.timer.remaining / (len(bounds) - guess)):
            for finish, bound in solve_relaxation(problem, piece):
                order = feasible_by(own.instance, finish)
                own.offer(order)
                run.offer(order[::-1] if inverted else order)
                bounds[guess] = max(bounds[guess], bound)
                run.raise_bound(bounds.min())
    if run.value <= 2 * run.bound * (1 + TOLERANCE):
        run.guarantee = 2.0
