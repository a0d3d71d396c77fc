"""The rows of the comparison, with their targets, in the order of the performance page."""

from benchmarks.sections import (
    certain_times,
    estimates,
    files,
    first_call,
    general,
    many_scenarios,
    max_tardiness,
    sampling,
    setups,
    small_solves,
    solver,
    weighted_completion,
)

_MODULES = (
    max_tardiness,
    weighted_completion,
    many_scenarios,
    general,
    estimates,
    certain_times,
    setups,
    sampling,
    small_solves,
    first_call,
    files,
    solver,
)
SECTIONS = [section for module in _MODULES for section in module.sections()]
