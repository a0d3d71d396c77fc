"""Kernels over a table f[j, t]: the cost of job j if it ends at the whole time t.

Start with `table`, which states the problem and why the rules that shrink it can be combined.
"""
