"""The instances of the comparison."""

import hashlib
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import owasched as ow

AWKWARD = ("equal due dates", "zero weights", "long chains", "dense order", "anti-correlated")


def build(
    seed: int, n: int = 0, k: int = 0, *, twist: str = "", file: str = "", **options: Any
) -> ow.Instance:
    """The standard family with the generator's `options`, a twist on it, or public data."""
    if file:
        return _public(Path(os.environ["OWASCHED_DATA"], file), k, seed, options)
    shapes = {"long chains": "chains:4", "dense order": "random:0.5"}
    if twist in shapes:
        options["precedence"] = shapes[twist]
    instance = ow.generate.standard(n, k, seed=seed, **options)
    p, d, w = instance.processing, instance.due, instance.weight
    if twist == "equal due dates":
        return instance.replace(due=np.full(n, np.median(d)))
    if twist == "zero weights":
        return instance.replace(weight=w * (np.random.default_rng(seed).random((k, n)) < 0.1))
    if twist == "anti-correlated":  # each odd scenario ranks the jobs against the one before it
        p, d, w = p.copy(), d.copy(), w.copy()
        for table in p, d, w:
            for odd in range(1, k, 2):
                table[odd, np.argsort(table[odd - 1])] = np.sort(table[odd])[::-1]
        return ow.Instance(p, d, w)
    return instance


def digest(instance: ow.Instance) -> str:
    """Names the data, so that answers are compared only where the problem is the same."""
    found = hashlib.sha256()
    for part in "processing", "due", "weight", "precedence", "probability":
        if (array := getattr(instance, part)) is not None:
            found.update(np.ascontiguousarray(array))
    return found.hexdigest()[:16]


def _public(path: Path, k: int, seed: int, options: dict[str, Any]) -> ow.Instance:
    if path.suffix == ".rcp":  # a network has no weights: draw them as the standard family does
        network = ow.read(path)
        weight = np.random.default_rng(seed).integers(1, 11, network.n_jobs)
        return ow.generate.around(network.replace(weight=weight), k, seed=seed, **options)
    with warnings.catch_warnings(action="ignore", category=ow.InputWarning):
        columns = {"scenario": "Cycle", "job": "Name", "weight": "Verdict"}
        history = ow.read(path, columns=columns, fill={"weight": 0}, repeats="max")
    bad = history.weight.sum(axis=1) >= 20
    return ow.Instance(history.processing[bad], weight=history.weight[bad])
