"""Seeded calls of every generator, with every option, and the built-in examples."""

from functools import partial

import owasched as ow
from owasched import generate

SHAPES = ("chains:2", "out_tree", "in_tree", "series_parallel", "random:0.4")
CONSTRUCTIONS = (
    "theorem1_average",
    "theorem1_median",
    "theorem2_average",
    "theorem2_median",
    "theorem10",
    "corollary4",
)
FORMULA = [(1, -2), (2, 3), (-1, -3)]

_standard = partial(generate.standard, 6, 3)
_around = partial(generate.around, ow.Instance([40, 35, 60], [60, 90, 120], [3, 5, 8]), 3)
_noise = {"spread": 0.7, "correlation": 0.4, "probability": "random", "seed": 5}

DRAWS = {
    "standard": _standard,
    "standard, another seed": partial(_standard, seed=2**40),
    "standard, due dates": partial(_standard, tardiness_factor=0.3, due_range=0.2),
    "standard, noise": partial(_standard, **_noise),
    "around": _around,
    "around, noise": partial(_around, rounded=False, uncertain=["processing", "due"], **_noise),
    "around several scenarios": lambda: generate.around(ow.example("printshop"), 2, seed=1),
    "random_formula": partial(generate.random_formula, 6, 5),
    "random_formula, width": partial(generate.random_formula, 6, 5, seed=3, width=2),
    "theorem7_tight": partial(generate.theorem7_tight, 3),
    "example": ow.example,
}
for name in "processing", "due", "weight":
    DRAWS[f"standard, uncertain {name}"] = partial(_standard, seed=1, uncertain=name)
for name in SHAPES:
    DRAWS[f"standard, {name}"] = partial(_standard, seed=2, precedence=name)
    DRAWS[f"precedence, {name}"] = partial(generate.precedence, name, 12, seed=3)
for name in CONSTRUCTIONS:
    DRAWS[f"from_formula, {name}"] = partial(generate.from_formula, FORMULA, name, at_most=1)
for name in "workshop", "repairs", "printshop":
    DRAWS[f"example, {name}"] = partial(ow.example, name)
