"""What the tests of weighted completion time share."""

import numpy as np

import owasched as ow
from owasched.criteria import as_criterion, bind
from owasched.engines.weighted_completion.methods import OBJECTIVE
from owasched.engines.weighted_completion.problem import Problem
from owasched.host.clock import Timer
from owasched.runtime.run import Run
from tests import naive

NAME = "weighted_completion"


def solve(instance, criterion="max", **options):
    return ow.solve(instance, NAME, criterion, **options)


def problem_of(instance, criterion="max", regret=False):
    """A problem with a first schedule, for driving one engine on its own."""
    offset = naive.scenario_optima(instance, NAME) if regret else None
    rule = bind(as_criterion(criterion), instance)
    problem = Problem(Run(instance, OBJECTIVE, rule, Timer(), offset=offset, regret=regret))
    problem.start()
    return problem


def random_arcs(n, density, seed):
    rng = np.random.default_rng(seed)
    return rng.permutation(n)[np.argwhere(np.triu(rng.random((n, n)) < density, 1))]


def series_parallel_arcs(jobs, rng, extra=0.0):
    """The covering arcs of a random series-parallel order, and a share `extra` of the others."""

    def build(part):
        if len(part) == 1:
            return [], part, part
        cut = rng.integers(1, len(part))
        (arcs, first, middle), (more, second, last) = build(part[:cut]), build(part[cut:])
        if rng.random() < 0.5:
            return arcs + more, first + second, middle + last
        joined = [
            (a, b)
            for a in part[:cut]
            for b in part[cut:]
            if (a in middle and b in second) or rng.random() < extra
        ]
        return arcs + more + joined, first, last

    return build(rng.permutation(jobs).tolist())[0]


def standard(n, k, seed=0, uncertain=("processing", "weight"), density=0.0, **changes):
    instance = ow.generate.standard(n, k, seed=seed, uncertain=uncertain)
    return instance.replace(
        **{"precedence": random_arcs(n, density, seed) if density else ()} | changes
    )
