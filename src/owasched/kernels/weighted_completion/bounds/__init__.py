"""Kernels for the bounds that need no search."""
