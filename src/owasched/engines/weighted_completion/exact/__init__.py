"""Searches that raise the bound to the optimum."""
