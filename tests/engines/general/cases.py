"""Requests to the general engine, and their optima from the scores of all orders."""

from functools import cache
from itertools import permutations

import numpy as np
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general.scoring import score_orders
from owasched.kernels.batch import criterion_values
from owasched.kernels.general.costs import COSTS
from owasched.solver import new_run
from tests import strategies


def released(instance):
    """The same problem, in a form that goes to the general engine under any objective."""
    zeros = np.zeros(instance.n_jobs)
    return instance.replace(release=zeros) if instance.release is None else instance


@st.composite
def requests(draw, max_jobs=7, max_scenarios=6, objectives=tuple(COSTS), setups=False):
    """An instance, an objective and a criterion."""
    instance = draw(
        strategies.instances(
            max_jobs, max_scenarios, probabilities=True, releases=True, setups=setups
        )
    )
    criterion = draw(strategies.criteria(instance.n_scenarios))
    return released(instance), draw(st.sampled_from(objectives)), criterion


@cache
def _permutations(n):
    orders = np.array(list(permutations(range(n))))
    return orders, np.argsort(orders, axis=1)


def all_costs(instance, objective):
    """The costs of every feasible order, by the scoring that is tested against the definitions."""
    orders, position = _permutations(instance.n_jobs)
    before, after = instance.precedence.T
    orders = orders[(position[:, before] < position[:, after]).all(axis=1)]
    costs = np.empty((len(orders), instance.n_scenarios))
    score_orders(COSTS[objective], instance, orders, costs)
    return costs


def optimum(instance, objective, criterion, regret=False):
    costs = all_costs(instance, objective)
    costs -= costs.min(axis=0) * regret
    rule, values = bare_run(instance, objective, criterion).rule, np.empty(len(costs))
    criterion_values(rule.data, costs, np.arange(instance.n_scenarios), values)
    return values.min()


def bare_run(instance, objective, criterion):
    """A run that holds only an arbitrary order, so that no heuristic can hide a wrong proof."""
    run = new_run(instance, objective, criterion, False, None)
    run.offer(instance._feasible_order())
    return run


def standard(n, k, seed=0, **options):
    return released(ow.generate.standard(n, k, seed=seed, **options))
