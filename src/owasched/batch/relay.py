"""A progress callback for solves on a cluster. It stays in the caller's process."""

import time
import uuid
from collections.abc import Iterable
from typing import Any

from owasched.batch.request import Request
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.result import Progress, Result
from owasched.runtime.progress import Callback, asks_to_stop

_SECONDS = 0.25  # between two looks at the workers


class _Slot:
    """On a worker: stands in for the callback of one solve."""

    state: Progress | None = None
    stop = False

    def __call__(self, state: Progress) -> bool:
        self.state = state
        return self.stop


_slots: dict[tuple[str, int], _Slot] = {}  # by batch and by the instance's place in it


def solve_watched(request: Request, batch: str, item: tuple[int, Instance], timer: Timer) -> Result:
    slot = _slots[batch, item[0]] = _Slot()
    try:
        return request.solve(item[1], timer, slot, threads=1)
    finally:
        _slots.pop((batch, item[0]), None)


def _exchange(batch: str, stops: Iterable[int]) -> dict[int, Progress]:
    """On a worker: stop the solves at the places `stops`, and return the state of the others."""
    states = {}
    for (owner, at), slot in list(_slots.items()):
        if owner == batch:
            slot.stop |= at in stops
            if slot.state and not slot.stop:
                states[at] = slot.state
    return states


class Relay:
    """Fetches the state of running solves for `callback`, and sends back its wishes to stop."""

    def __init__(self, client: Any, callback: Callback) -> None:
        self.client, self.callback = client, callback
        self.batch = uuid.uuid4().hex
        self.stops: set[int] = set()
        self.due = time.monotonic() + _SECONDS

    def tick(self) -> None:
        if time.monotonic() < self.due:
            return
        answers = self.client.run(_exchange, self.batch, self.stops, on_error="ignore")
        for states in answers.values():
            self.stops |= {at for at, state in states.items() if asks_to_stop(self.callback(state))}
        self.due = time.monotonic() + _SECONDS
