"""Kernels for the exact searches."""
