"""Kernels over a table f[j, t]: the cost of job j if it ends at the whole time t."""
