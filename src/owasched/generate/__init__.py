"""Seeded instances to experiment on.

`standard` draws a whole instance, `around` draws scenarios around one of yours, and `precedence`
draws arcs. `from_formula`, `random_formula` and `theorem7_tight` build the instances in the paper's
proofs. None of them uses global random state.
"""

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
