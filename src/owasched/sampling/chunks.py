"""Independent scenarios, a few hundred at a time, so that any number takes little memory."""

from collections.abc import Iterator

import numpy as np

from owasched.instance import Instance
from owasched.model.arrays import Floats, frozen
from owasched.sampling.draws import Purpose, independent, stream
from owasched.sampling.estimates import Estimates

_VALUES = 2**16  # in a table of a chunk, which then stays in the processor's cache
_LEAST_ROWS = 16
_FIRST_ROWS = 256  # at most: enough to place a tally's bins, and soon over if drawing is slow


def chunks(estimates: Estimates, count: int, seed: int) -> Iterator[Instance]:
    """Yield `count` scenarios in all. The chunks hold no precedence, which costs do not need."""
    rng = stream(seed, Purpose.VALIDATION)
    most = max(_VALUES // estimates.n_jobs, _LEAST_ROWS)
    rows, blank = min(most, _FIRST_ROWS), None
    while count:
        rows = min(rows, count)
        if blank is None or blank.n_scenarios != rows:
            blank = Instance(**estimates._repeated(rows), job_names=estimates.job_names)
        yield _filled(blank, estimates._draw(rows, rng, independent))
        count -= rows
        rows = min(4 * rows, most)


def _filled(blank: Instance, tables: dict[str, Floats]) -> Instance:
    """`blank.replace(**tables)` without its copies, which would take as long as the drawing."""
    chunk = object.__new__(Instance)
    vars(chunk).update(vars(blank))
    for name, table in tables.items():
        if name == "release":
            np.maximum(table, 0, out=table)
        blank._check_values(name, table)
        vars(chunk)[name] = frozen(np.ascontiguousarray(table))
    return chunk
