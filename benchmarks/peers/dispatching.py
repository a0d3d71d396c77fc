"""The textbook dispatching rules, on the mean scenario."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

import owasched as ow

_LEAST = 1e-9  # stands in for a time or a weight of 0, by which the rules divide
_LOOK_AHEADS = (0.5, 1, 2, 4, 8)  # of the apparent tardiness cost, in mean processing times
_SETUP_SCALES = (0.05, 0.15, 0.3, 0.6, 1, 2)  # of ATCS, in mean setups


def mean_scenario(instance: ow.Instance) -> list[np.ndarray]:
    """The mean times, due dates, weights and release dates."""
    release = np.zeros_like(instance.processing) if instance.release is None else instance.release
    tables = instance.processing, instance.due, instance.weight, release
    return [instance.probability @ table for table in tables]


def has_setups(instance: ow.Instance) -> bool:
    return instance.setup is not None or instance.first_setup is not None


def setup_table(instance: ow.Instance) -> np.ndarray:
    """(n + 1)×n setups from job to job. The last row has those of the first job."""
    labels = instance.family or range(instance.n_jobs)
    number = {label: at for at, label in enumerate(dict.fromkeys(labels))}
    family = [number[label] for label in labels]
    between, first = (
        0 if each is None else each for each in (instance.setup, instance.first_setup)
    )
    if not np.ndim(between):
        between = between * (1 - np.eye(len(number)))
    return np.vstack((between[family], np.broadcast_to(first, len(number))))[:, family]


def best_order(instance: ow.Instance, objective: str, criterion: str) -> np.ndarray:
    """The best order of any rule."""
    return min(
        orders(instance), key=lambda order: ow.evaluate(instance, order, objective, criterion).value
    )


def orders(instance: ow.Instance) -> Iterator[np.ndarray]:
    """The order of each rule."""
    p, d, w, r = mean_scenario(instance)
    p, w = np.maximum(p, _LEAST), np.maximum(w, _LEAST)

    def apparent_cost(look_ahead: float, now: float) -> np.ndarray:
        return np.log(p / w) + np.maximum(d - p - now, 0) / (look_ahead * p.mean())

    fixed = [r, p, -w, p / w, d, d - p, d / w]  # ERD, SPT, weight, WSPT, EDD, slack, WEDD
    fixed += [np.argsort(order) for order in (_lawler(p, d, w), _moore(p, d, w, r))]
    for key in fixed:
        yield np.argsort(key, kind="stable")
        yield _dispatch(lambda now, key=key: key, p, r)
    yield _dispatch(lambda now: np.maximum(p, d - now), p, r)  # modified due date
    yield _dispatch(lambda now: np.maximum(p, d - now) / w, p, r)
    for look_ahead in _LOOK_AHEADS:
        yield _dispatch(partial(apparent_cost, look_ahead), p, r)
    if has_setups(instance):
        setup = setup_table(instance)
        for look_ahead, scale in product((*_LOOK_AHEADS, len(p) / 4, np.inf), _SETUP_SCALES):
            delay = setup / max(scale * setup.mean(), _LEAST)
            yield _atcs(partial(apparent_cost, look_ahead), delay, setup, p, r)


def _atcs(
    key: Callable[[float], np.ndarray],
    delay: np.ndarray,
    setup: np.ndarray,
    p: np.ndarray,
    r: np.ndarray,
) -> np.ndarray:
    """Apparent tardiness cost with setups: each `key` grows by its `delay` after the last job."""
    order, waiting, now, job = [], np.ones(len(p), bool), 0.0, len(p)
    while waiting.any():
        ready = waiting & (r <= max(now, r[waiting].min()))
        last, job = job, np.where(ready, key(now) + delay[job], np.inf).argmin()
        order.append(job)
        waiting[job] = False
        now = max(now + setup[last, job], r[job]) + p[job]
    return np.array(order)


def _dispatch(key: Callable[[float], np.ndarray], p: np.ndarray, r: np.ndarray) -> np.ndarray:
    """Whenever the machine is free, start the released job with the least key."""
    order, waiting, now = [], np.ones(len(p), bool), 0.0
    while waiting.any():
        now = max(now, r[waiting].min())
        order.append(job := np.where(waiting & (r <= now), key(now), np.inf).argmin())
        waiting[job] = False
        now += p[job]
    return np.array(order)


def _lawler(p: np.ndarray, d: np.ndarray, w: np.ndarray) -> list[int]:
    """Put last the job that costs least there."""
    left, order = list(range(len(p))), []
    while left:
        order.append(left.pop(np.argmin(w[left] * (p[left].sum() - d[left]))))
    return order[::-1]


def _moore(p: np.ndarray, d: np.ndarray, w: np.ndarray, r: np.ndarray) -> list[int]:
    """Go by due date, and while the last job is late give up the least weight for its time."""

    def makespan(jobs: list[int]) -> float:
        return (r[jobs] + np.cumsum(p[jobs][::-1])[::-1]).max()

    on_time, late = [], []
    for job in np.argsort(d).tolist():
        on_time.append(job)
        while job in on_time and makespan(on_time) > d[job]:
            late.append(on_time.pop(np.argmin(w[on_time] / p[on_time])))
    return on_time + late
