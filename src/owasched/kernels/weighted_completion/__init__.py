"""Kernels for weighted completion time."""
