"""Small instances of one shape, handed to their engine's compiled loop a slice at a time."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from owasched.batch.request import Request
from owasched.criteria import bind
from owasched.engines.table import find_small
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints, frozen
from owasched.runtime.engine import Answers, Batch
from owasched.runtime.run import values_of

TABLES = ("processing", "due", "weight", "release")

ENGINE = "stacked"  # what a result from a slice reports as its method

SLICE_VALUES = 2**16  # of each array: few enough to stay in the cache from check to solve
LEAST_SLICE = 8  # fewer instances are solved faster one by one
_FINEST = 10  # the last slices are a thread's share over this number
_LEAST_SECONDS = 0.05  # for a slice, however short the time limit: `solve` would take longer


def shrinking_slices(count: int, most: int, threads: int) -> Iterator[slice]:
    """Cover `count` places with slices of at most `most`.

    Each slice costs some Python, which threads cannot share, so the first ones are long. The last
    ones are short, so that the threads end together.
    """
    at, least = 0, max(count // (_FINEST * threads), LEAST_SLICE)
    while left := count - at:
        size = min(left if left < 1.5 * least else max(left // (2 * threads), least), max(most, 1))
        yield slice(at, at + size)
        at += size


class CompiledPath:
    """A request on instances with the size, arcs, setups and probabilities of `template`.

    Each instance gets a bounded amount of work. What is not proved by then is left to `solve`.
    """

    def __init__(self, request: Request, template: Instance) -> None:
        self.request, self.template = request, template
        self.rule = bind(request.criterion, template)
        extras = map(request.options.get, ("initial", "tie_break"))
        self.applies = request.method == "auto" and all(extra is None for extra in extras)
        if self.applies:
            released, arcs = template.release is not None, bool(len(template.precedence))
            has_setups = template._setups is not None
            fits, self._solve_stack = find_small(request.objective, released or has_setups)
            if has_setups:
                fits = partial(fits, setups=True)
            shape = (*template.processing.shape, self.rule)
            self.applies = fits(*shape, arcs=arcs, regret=bool(request.regret), release=released)

    def slices(self, count: int, threads: int) -> Iterator[slice]:
        return shrinking_slices(count, SLICE_VALUES // self.template.processing.size, threads)

    def solve(
        self, tables: Sequence[Floats | None], orders: Ints, costs: Floats, timer: Timer
    ) -> Floats:
        """Fill B×n `orders` and B×K `costs`, and return the optima, with NaN where unproved.

        `tables` follow `TABLES`, hold checked values and broadcast to B×K×n.
        """
        shape = (len(orders), *self.template.processing.shape)
        full: list[Any] = [None if table is None else _full(table, shape) for table in tables]
        p, d, w, r = full
        proved, values = np.zeros(len(orders), bool), np.full(len(orders), np.nan)
        request = self.template._graph, self.rule, bool(self.request.regret)
        with timer.limited(max(self.request.seconds * len(orders), _LEAST_SECONDS)) as own:
            batch = Batch(p, d, w, r, *request, own.flag, self.template._setups)
            self._solve_stack(batch, Answers(orders, costs, proved))
        values[proved] = values_of(self.rule, costs[proved])
        return values


def _full(table: Floats, shape: tuple[int, ...]) -> Floats:
    whole = table.view() if table.shape == shape else np.broadcast_to(table, shape)
    return frozen(np.ascontiguousarray(whole))
