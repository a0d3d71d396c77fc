"""Small instances of one shape, handed to their engine's compiled loop a slice at a time."""

from collections.abc import Sequence

import numpy as np

from owasched.batch.request import Request
from owasched.criteria import bind
from owasched.engines.table import find_small
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints, frozen
from owasched.runtime.run import values_of

TABLES = ("processing", "due", "weight", "release")

_SLICE_VALUES = 2**16  # of each array: few enough to stay in the cache from check to solve
_SLICES_PER_THREAD = 16  # so that the threads end together
_LEAST_SLICE = 8  # instances, to be worth the Python around a slice
_LEAST_SECONDS = 0.05  # for a slice, however short the time limit: `solve` would take longer


class CompiledPath:
    """A request on instances with the size, the arcs and the probabilities of `template`.

    Each instance gets a bounded amount of work. What is not proved by then is left to `solve`.
    """

    def __init__(self, request: Request, template: Instance) -> None:
        self.request, self.template = request, template
        self.rule = bind(request.criterion, template)
        self.applies = request.method == "auto" and request.options.get("initial") is None
        if self.applies:
            released, arcs = template.release is not None, bool(len(template.precedence))
            fits, self._solve_stack = find_small(request.objective, released)
            shape = (*template.processing.shape, self.rule)
            self.applies = fits(*shape, arcs=arcs, regret=bool(request.regret), release=released)

    def slice_size(self, count: int, threads: int) -> int:
        even = max(count // (_SLICES_PER_THREAD * threads), _LEAST_SLICE)
        return max(min(_SLICE_VALUES // self.template.processing.size, even), 1)

    def solve(
        self, tables: Sequence[Floats | None], orders: Ints, costs: Floats, timer: Timer
    ) -> Floats:
        """Fill B×n `orders` and B×K `costs`, and return the optima, with NaN where unproved.

        `tables` follow `TABLES`, hold checked values and broadcast to B×K×n.
        """
        shape = (len(orders), *self.template.processing.shape)
        full = [
            None if table is None else frozen(np.ascontiguousarray(np.broadcast_to(table, shape)))
            for table in tables
        ]
        proved, values = np.zeros(len(orders), bool), np.full(len(orders), np.nan)
        request = self.template._graph, self.rule, bool(self.request.regret)
        with timer.limited(max(self.request.seconds * len(orders), _LEAST_SECONDS)) as own:
            self._solve_stack(*full, *request, orders, costs, proved, own.flag)
        values[proved] = values_of(self.rule, costs[proved])
        return values
