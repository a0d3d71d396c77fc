"""A mix of the scenarios as one list of jobs. The jobs keep the instance's numbers."""

from typing import NamedTuple

import numpy as np

from owasched.engines.general.task import Task
from owasched.instance import Instance
from owasched.kernels.general.costs import TARDINESS, job_cost
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_MOST_TERMS = 16


class AveragedJobs(NamedTuple):
    """Job j takes the time ``p[j]``, and its cost is a sum of M terms.

    Attributes
    ----------
    setup
        (n + 1)×(n + 1) times from job to job. Row n has the first setups, and column n is 0.
    due, weight
        Those of the terms, n×M.
    """

    kind: int
    p: Floats
    setup: Floats
    due: Floats
    weight: Floats

    def costs(self, j: int, finish: Floats) -> Floats:
        """What job j costs at each of these times."""
        tardiness = np.maximum(finish - self.due[j, :, None], 0.0)
        return job_cost(self.kind, tardiness, self.weight[j, :, None]).sum(axis=0)


def is_certain(table: Floats) -> bool:
    """Whether all rows of a K×n table are equal."""
    return bool((table[-1] == table[0]).all() and (table == table[0]).all())


def has_certain_times(instance: Instance) -> bool:
    return is_certain(instance.processing)


def is_single_problem(run: Run) -> bool:
    """Whether one list of jobs can give each order its true value, but for a constant."""
    return run.rule.linear and has_certain_times(run.instance)


def below_the_mix(task: Task, mix: Floats) -> AveragedJobs:
    """Jobs on which no order costs more than ``mix @ costs``.

    Either the times are certain, or the cost is tardiness and the weights are certain. In the
    second case the mean scenario serves, by Jensen's inequality.
    """
    instance, due = task.run.instance, _due_dates(task)
    if has_certain_times(instance):
        return _jobs(task, instance.processing[0], due, mix[:, None] * instance.weight)
    return _jobs(task, mix @ instance.processing, (mix @ due)[None], instance.weight[:1])


def around(task: Task, mix: Floats, order: Ints) -> AveragedJobs:
    """Jobs on which orders that resemble `order` cost about ``mix @ costs``.

    They take the mean times. In each scenario, a job is due earlier by as much as it ends later
    there than on the mean times, in `order`.
    """
    instance = task.run.instance
    if has_certain_times(instance):
        return below_the_mix(task, mix)
    p, due = mix @ instance.processing, _due_dates(task)
    if task.cost.needs_due:
        due[:, order] -= np.cumsum((instance.processing - p)[:, order], axis=1)
    return _jobs(task, p, due, mix[:, None] * instance.weight)


def _due_dates(task: Task) -> Floats:
    """A new K×n table, in which a date that no job can miss is finite."""
    instance, setups = task.run.instance, task.run.instance._setups
    if not task.cost.needs_due or instance.due is None or setups is None:
        return np.zeros(instance.processing.shape)
    horizon = instance.processing.sum(axis=1).max() + instance.n_jobs * setups.longest()
    return np.minimum(instance.due, 2 * horizon)


def _jobs(task: Task, p: Floats, due: Floats, weight: Floats) -> AveragedJobs:
    """Make the jobs from K×n due dates and weights, with a term for each scenario if K is small.

    Otherwise terms with like due dates are joined, in a way that raises no cost.
    """
    if is_certain(due):
        due, weight = due[:1], weight.sum(axis=0, keepdims=True)
    elif len(due) > _MOST_TERMS:
        rising = np.argsort(due, axis=0)
        due, weight = np.take_along_axis(due, rising, 0), np.take_along_axis(weight, rising, 0)
        starts = np.arange(_MOST_TERMS) * len(due) // _MOST_TERMS
        joined, latest = np.add.reduceat(weight, starts), np.maximum.reduceat(due, starts)
        if task.cost.kind == TARDINESS:
            np.divide(np.add.reduceat(weight * due, starts), joined, out=latest, where=joined > 0)
        due, weight = latest, joined
    tables = p, _setups_by_job(task.run.instance), due.T, weight.T
    return AveragedJobs(task.cost.kind, *(np.array(table, order="C") for table in tables))


def _setups_by_job(instance: Instance) -> Floats:
    setups, n = instance._setups, instance.n_jobs
    assert setups is not None
    family, table = setups.family, np.zeros((n + 1, n + 1))
    if setups.table.size:
        table[:n, :n] = setups.table[np.ix_(family, family)]
    else:
        table[:n, :n] = setups.change * (family[:, None] != family)
    table[n, :n] = setups.first[family]
    np.fill_diagonal(table, 0.0)  # no job follows itself
    return table
