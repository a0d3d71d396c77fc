"""Compiled code: arrays and scalars in and out, one algorithm a file."""
