"""Benchmarks: the comparison, the asv suite and the pytest-benchmark set."""
