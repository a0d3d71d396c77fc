"""Kernels for maximum weighted tardiness."""
