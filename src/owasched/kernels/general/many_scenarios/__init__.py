"""Kernels of the searches that serve many scenarios."""
