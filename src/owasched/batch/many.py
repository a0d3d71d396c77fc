"""One request on a list of instances."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from owasched.batch.bar import progress_bar
from owasched.batch.cluster import checked_client, run_on_cluster
from owasched.batch.failures import interrupts_have_results, raise_for
from owasched.batch.groups import solve_groups
from owasched.batch.pool import checked_threads, run_on_threads
from owasched.batch.relay import Relay, solve_watched
from owasched.batch.request import Request
from owasched.criteria import CriterionLike
from owasched.errors import InputError
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.result import Result
from owasched.runtime.progress import Callback, check_progress, last_progress, refuse_awaitable
from owasched.solver import ObjectiveName


@interrupts_have_results
def solve_many(
    instances: Iterable[Instance],
    objective: ObjectiveName,
    criterion: CriterionLike = "max",
    *,
    client: Any = None,
    threads: int | None = None,
    progress: bool | Callback = False,
    **options: Any,
) -> list[Result]:
    """Solve every instance, and return the results in the same order.

    Parameters
    ----------
    instances
        Any iterable of instances. They may differ in size.
    objective, criterion
        As for `solve`.
    client
        A ``distributed.Client`` whose workers do the solving, each solve on one thread.
    threads
        How many threads this machine spends on the whole batch. The default is that of `solve`.
    progress
        True for a bar on standard error. A function watches every solve, and is called in this
        process even with a `client`.
    **options
        Those of `solve`, such as `regret` and `tie_break`. They hold for each instance, so
        `time_limit` is not for the whole batch.

    Returns
    -------
    list of Result
        One for each instance.

    Raises
    ------
    BatchError
        Some instances failed. Its ``results`` has None in their places.
    KeyboardInterrupt
        On Ctrl-C. Its ``results`` attribute has None for the instances that were not finished,
        and is None itself if solving had not begun.

    Examples
    --------
    >>> import owasched as ow
    >>> days = [ow.Instance([4, 1, 2], due=[4, 4, 6]), ow.Instance([2, 2], due=[5, 2])]
    >>> [result.value for result in ow.solve_many(days, "max_tardiness")]
    [1.0, 0.0]
    """
    check_progress(progress)
    callback = progress if callable(progress) else None
    request = Request(objective, criterion, **options)
    threads = checked_threads(threads)
    if client is not None:
        checked_client(client)
    if not isinstance(instances, Iterable) or isinstance(instances, (str, Mapping)):
        raise InputError(f"instances must be a sequence of instances, not {instances!r:.60}")
    items = list(enumerate(instances))
    results: list[Any] = [None] * len(items)
    errors: dict[int, Exception] = {}

    def collect(item: tuple[int, Instance], outcome: Result | Exception) -> None:
        if isinstance(outcome, Exception):
            errors[item[0]] = outcome
        else:
            results[item[0]] = outcome
            if callback and client is not None:
                refuse_awaitable(callback(last_progress(outcome)))
        advance()

    try:
        with progress_bar(len(items), shown=bool(progress) and not callback) as advance:
            if client is None:
                if not callback:
                    solve_groups(request, items, collect, threads)
                    items = [item for item in items if results[item[0]] is None]
                if items:
                    task = partial(_solve, request, callback, threads_each(threads, len(items)))
                    run_on_threads(task, items, collect, threads)
            elif callback:
                relay = Relay(client, callback)
                task = partial(solve_watched, request, relay.batch)
                run_on_cluster(task, items, collect, client, relay.tick)
            else:
                run_on_cluster(partial(_solve, request, None, 1), items, collect, client)
    except KeyboardInterrupt as interrupt:
        interrupt.results = results  # type: ignore[attr-defined]
        raise
    except Exception as error:  # a lost cluster, say: what is finished must still be handed over
        errors = {at: errors.get(at, error) for at, found in enumerate(results) if found is None}
    raise_for(errors, results)
    return results


def threads_each(threads: int, count: int) -> int:
    """The threads for each of `count` solves: more than one only where cores would be idle."""
    return max(threads // max(count, 1), 1)


def _solve(
    request: Request,
    callback: Callback | None,
    threads: int,
    item: tuple[int, Instance],
    timer: Timer,
) -> Result:
    return request.solve(item[1], timer, callback, threads=threads)
