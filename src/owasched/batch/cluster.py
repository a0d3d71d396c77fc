"""Independent tasks on a Dask cluster, in a bounded number of bounded chunks."""

import queue
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from owasched.batch.failures import describe
from owasched.batch.pool import Collector, Task, attempt
from owasched.errors import InputError
from owasched.extras import require
from owasched.host.clock import Timer, now
from owasched.host.supervisor import supervise
from owasched.instance import Instance

_MOST_ITEMS = 256  # in a chunk
_MOST_BYTES = 2**24  # of instances in a chunk, unless its first alone has more
_CHUNK_SECONDS = 1.0  # after this a worker hands back the items that it has not begun
_CHUNKS_PER_THREAD = 2  # one running and one on its way
_RECOUNT_SECONDS = 2.0  # workers may join or leave
_POLL_SECONDS = 0.1

_running: dict[Timer, str] = {}  # on a worker: each chunk's timer, and the batch that it is from


def checked_client(client: Any) -> None:
    """Raise `InputError` unless `client` is a Dask client that can take work."""
    if not isinstance(client, require("distributed", "dask").Client) or client.asynchronous:
        raise InputError(f"client must be a synchronous distributed.Client, not {client!r:.60}")
    if client.status != "running":
        raise InputError(f"client is {client.status}, so it cannot take work")


def run_on_cluster(
    task: Task,
    items: Iterable[Any],
    collect: Collector,
    client: Any,
    on_tick: Callable[[], None] = lambda: None,
) -> None:
    """As `run_on_threads`, on the workers of `client`. `collect` and `on_tick` run here.

    Dask repeats a chunk whose worker dies, and gives up after a few deaths. The items of such a
    chunk are then tried with nothing else in flight, so that only one that kills is blamed.
    """
    killed = require("distributed", "dask").KilledWorker
    batch, todo = f"owasched-{uuid.uuid4().hex}", iter(items)
    unbegun: deque[Any] = deque()
    suspects: deque[Any] = deque()
    flying: dict[Any, tuple[list[Any], bool]] = {}  # each future's items, and if they fly alone
    landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
    size, room, recount = 1, 0, 0.0

    def send(chunk: list[Any], alone: bool) -> None:
        # In a partial, Dask takes nothing in the chunk for a task or a key of its own.
        call = partial(_run_chunk, task, chunk, batch)
        future = client.submit(call, key=f"owasched-{uuid.uuid4().hex}")
        flying[future] = chunk, alone
        future.add_done_callback(landed.put)

    def next_chunk() -> list[Any]:
        chunk: list[Any] = []
        held: dict[int, int] = {}  # an instance that several items share travels once
        while len(chunk) < size:
            unbegun.extend(islice(todo, 0 if unbegun else 1))
            if not unbegun:
                break
            parts = unbegun[0] if isinstance(unbegun[0], tuple) else ()
            held |= {id(part): _bytes(part) for part in parts if isinstance(part, Instance)}
            if chunk and sum(held.values()) > _MOST_BYTES:
                break
            chunk.append(unbegun.popleft())
        return chunk

    try:
        while True:
            if time.monotonic() >= recount:
                room = _CHUNKS_PER_THREAD * max(sum(client.nthreads().values()), 1)
                recount = time.monotonic() + _RECOUNT_SECONDS
            if suspects and not flying:
                send([suspects.popleft()], True)
            while len(flying) < room and not (suspects or any(a for _, a in flying.values())):
                if not (chunk := next_chunk()):
                    break
                send(chunk, False)
            if not flying:
                return
            on_tick()
            try:
                future = landed.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            chunk, alone = flying.pop(future)
            try:
                outcomes = future.result()
            except killed as error:
                if alone:
                    collect(chunk[0], error)
                else:
                    suspects.extend(chunk)
                continue
            except Exception as error:  # no fault of the items: the scheduler is lost, say
                raise ConnectionError(f"the cluster failed: {describe(error)}") from error
            finally:
                future.release()
            for item, outcome in zip(chunk, outcomes, strict=False):
                collect(item, outcome)
            unbegun.extend(chunk[len(outcomes) :])
            size = min(max(2 * len(outcomes), 1), _MOST_ITEMS)
    finally:
        if flying and client.status == "running":
            with suppress(OSError):  # the error that brought us here matters more
                client.cancel(list(flying))
                client.run(_stop_chunks, batch, on_error="ignore")


def _bytes(instance: Instance) -> int:
    return sum(getattr(field, "nbytes", 0) for field in vars(instance).values())


def _run_chunk(task: Task, chunk: list[Any], batch: str) -> list[Any]:
    """Return the outcomes of the first items of `chunk`: at least one, unless it is stopped."""
    timer, outcomes, deadline = Timer(), [], now() + _CHUNK_SECONDS

    def work() -> None:
        for item in chunk:
            outcomes.append(attempt(task, item, timer))
            if now() > deadline or not timer.remaining:
                break

    _running[timer] = batch
    try:
        supervise(work, timer, None)
    finally:
        del _running[timer]
    return outcomes


def _stop_chunks(batch: str) -> None:
    """Cancelling a future does not stop a task that has begun. This does."""
    for timer, owner in list(_running.items()):
        if owner == batch:
            timer.stop()
