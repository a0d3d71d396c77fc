"""Independent scenarios, a few hundred at a time, so that any number takes little memory."""

from collections.abc import Iterator

from owasched.instance import Instance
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
        yield blank._adopting(estimates._draw(rows, rng, independent))
        count -= rows
        rows = min(4 * rows, most)
