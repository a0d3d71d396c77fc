from owasched.engines.max_tardiness.start import start
from owasched.solver import new_run


def started(instance, spec):
    """A run with the schedule and the bound from which every search starts."""
    run = new_run(instance, "max_tardiness", spec, False, None)
    start(run)
    return run
