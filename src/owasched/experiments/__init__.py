"""Grids of runs, with a results file that survives being killed."""

from owasched.experiments.runner import run_experiment
from owasched.experiments.summary import Group, Summary

__all__ = ["Group", "Summary", "run_experiment"]
