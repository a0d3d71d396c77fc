"""The MIP solver of HiGHS."""

import math
from time import perf_counter

import numpy as np

from benchmarks.answers import CORES
from benchmarks.peers.model import Found, Model


def solve(model: Model, limit: float) -> Found:
    import highspy

    highs, upper = highspy.Highs(), np.array(model.upper, float)
    options = {"output_flag": False, "threads": CORES, "mip_rel_gap": 0.0}
    for name, value in (options | {"time_limit": float(limit)}).items():
        highs.setOptionValue(name, value)
    highs.addVars(len(upper), np.zeros(len(upper)), upper)
    highs.changeColsCost(len(model.cost), list(model.cost), list(model.cost.values()))
    flags = np.flatnonzero(upper == 1)  # the costs are whole once these are
    highs.changeColsIntegrality(len(flags), flags, np.ones(len(flags), np.uint8))
    m = len(model.triangles)
    entries = np.arange(0, 3 * m, 3), np.ravel(model.triangles), np.tile([1.0, 1.0, -1.0], m)
    highs.addRows(m, np.zeros(m), np.ones(m), 3 * m, *entries)
    for columns, factors, least, only_if in model.rows:
        if only_if:  # the least big M that frees the row
            flag, value = only_if
            big = max(least - np.minimum(factors, 0) @ upper[columns], 0)
            columns, factors = [*columns, flag], [*factors, -big if value else big]
            least -= big * value
        highs.addRow(least, math.inf, len(columns), columns, factors)
    started = perf_counter()
    highs.run()
    seconds, status = perf_counter() - started, highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        raise RuntimeError(f"HiGHS ended with {highs.modelStatusToString(status)}")
    solution, proved = highs.getSolution(), status == highspy.HighsModelStatus.kOptimal
    order = model.order(list(solution.col_value) if solution.value_valid else [])
    return Found(order, highs.getInfo().mip_dual_bound / model.scale, proved, seconds)
