"""Kernels for sums of costs with setups, on one list of times."""
