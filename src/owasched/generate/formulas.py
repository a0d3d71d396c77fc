"""CNF formulas: a clause lists its literals, i for x_i and −i for its negation."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.generate.parameters import checked

Formula = tuple[tuple[int, ...], ...]


def random_formula(n_variables: int, n_clauses: int, *, seed: int = 0, width: int = 3) -> Formula:
    """Draw a formula for `from_formula`.

    Each of the `n_clauses` clauses has `width` distinct variables out of `n_variables`, and each
    of those is negated with probability ½.

    Returns
    -------
    tuple of tuples
        The literals of each clause: i for x_i and −i for its negation, with i from 1.
    """
    n, width = checked("n_variables", n_variables), checked("width", width)
    if width > n:
        raise InputError(f"a clause of width {width} needs as many variables, but there are {n}")
    rng = np.random.default_rng(checked("seed", seed))
    return tuple(
        tuple(((rng.choice(n, width, replace=False) + 1) * rng.choice((-1, 1), width)).tolist())
        for _ in range(checked("n_clauses", n_clauses))
    )


def checked_formula(clauses: Any) -> Formula:
    """Return `clauses` as tuples of ints, or raise `InputError`."""
    formula = []
    for at, clause in enumerate(_listed("the formula", clauses, "clauses")):
        literals = _listed(f"clause {at}", clause, "literals")
        for literal in literals:
            if isinstance(literal, bool) or not isinstance(literal, Integral) or not literal:
                raise InputError(
                    f"clause {at} holds {literal!r:.60}, but a literal is i or -i, with i from 1"
                )
        formula.append(tuple(map(int, literals)))
    if not any(formula):
        raise InputError("the formula has no literals: at least one is needed")
    return tuple(formula)


def parse_dimacs(text: str) -> Formula:
    """Read the clauses of a formula in the DIMACS CNF format."""
    clauses: list[list[int]] = [[]]
    declared = None
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith("%"):  # ends the formula in SATLIB's files
            break
        try:
            if line.startswith("p"):
                _, kind, _, count = line.split()
                if kind != "cnf":
                    raise ValueError
                declared = int(count)
            elif not line.startswith("c"):
                for literal in map(int, line.split()):
                    if literal:
                        clauses[-1].append(literal)
                    else:
                        clauses.append([])
        except ValueError:
            raise InputError(f"line {number} is not DIMACS CNF: {line!r:.60}") from None
    if not clauses[-1]:
        clauses.pop()
    if declared not in (None, len(clauses)):
        raise InputError(f"the header declares {declared} clauses, but there are {len(clauses)}")
    return checked_formula(clauses)


def _listed(what: str, items: Any, kind: str) -> list[Any]:
    if not isinstance(items, Iterable) or isinstance(items, (str, bytes, Mapping)):
        raise InputError(f"{what} must be a sequence of {kind}, not {items!r:.60}")
    return list(items)
