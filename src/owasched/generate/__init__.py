"""Seeded instances to experiment on."""

from owasched.generate.constructions import Reduction, from_formula, theorem7_tight
from owasched.generate.families import around, standard
from owasched.generate.formulas import random_formula
from owasched.generate.orders import precedence

__all__ = [
    "Reduction",
    "around",
    "from_formula",
    "precedence",
    "random_formula",
    "standard",
    "theorem7_tight",
]
