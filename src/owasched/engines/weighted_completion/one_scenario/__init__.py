"""Exact methods for one vector of times and one of weights."""
