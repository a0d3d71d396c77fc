"""The table of job costs under a mix of scenarios."""

from owasched.kernels.general.scoring import scored_cost
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def add_costs(
    kind: int, mix: Floats, d: Floats, w: Floats, times: Floats, table: Floats, flag: Ints
) -> None:
    """Add ``mix[i]`` times the cost of job j at ``times[t]`` in scenario i to ``table[j, t]``."""
    n = len(table)
    for j in range(n):
        for i in range(len(mix)):
            if mix[i] > 0 and not stopped(flag):
                share, due, weight = mix[i], d[i, j], w[i, j]
                for t in range(len(times)):
                    table[j, t] += share * scored_cost(kind, times[t], due, weight, n)
