"""The sizes at which a method stops being the right one, where several modules must know."""

from owasched.runtime.run import Run

MATRIX_JOBS = 3000  # n×n arrays are made up to here
MANY_SCENARIOS = 200  # from here, a search keeps only the scenarios that matter
_LARGEST_MIP = 5_000_000  # coefficients; HiGHS takes a few hundred bytes for each


def model_objection(run: Run) -> str | None:
    """Why model (13) is not to be built, or None."""
    k, n = run.instance.processing.shape
    size = n * (n - 1) // 2 * (k + 3) + 10 * k * len(run.rule.data.x)
    if size <= _LARGEST_MIP:
        return None
    return (
        f"the model for {n:,} jobs and {k:,} scenarios has about {size:,} coefficients, and over "
        f"{_LARGEST_MIP:,} could exhaust memory"
    )
