"""Runs the rows of `benchmarks.sections`, keeps their results and reports them."""
