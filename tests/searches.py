"""Runs chosen rows of an engine's table, so that each search can be checked by itself."""

from owasched.solver import carry_out, new_attempt
from tests import naive


def solve_by(table, instance, objective, criterion="max", *, threads=1, **options):
    """As `solve`, but with the searches of `table`, such as ``SEARCHES.only("first", "tree")``."""
    attempt = new_attempt(instance, objective, criterion, **options)
    attempt.searches = table
    return carry_out(attempt, threads, False)


def check_by(table, instance, objective, criterion, *, exact=True, regret=False, **options):
    """Solve by `table`, assert all that the result claims against enumeration, and return it."""
    result = solve_by(table, instance, objective, criterion, regret=regret, **options)
    naive.check(instance, objective, criterion, result, regret, exact)
    return result
