"""The instances of the comparison. This module also runs under the baseline release."""

import hashlib
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import owasched as ow
from benchmarks.suite.shop import shop_estimates

AWKWARD = ("equal due dates", "zero weights", "long chains", "dense order", "anti-correlated")
JOB_TYPES = "four job types with arcs"
UNRELATED = "unrelated scenarios"
_PARTS = ("processing", "due", "weight", "precedence", "probability", "release")
_PARTS += ("family", "setup", "first_setup")
VARIED_CRITERIA = ("average", "cvar:0.9")
# Cicirello's classes of ten instances, in an order of which every beginning is spread evenly.
_WTSDS_CLASSES = {"loose": (0, 3, 1, 2), "tight": (4, 11, 7, 8, 5, 10, 6, 9)}
_OPTIMA = {40: "wtopt40.txt", 50: "wtopt50.txt", 100: "wtbest100b.txt"}


def build(
    seed: int,
    n: int = 0,
    k: int = 0,
    *,
    twist: str = "",
    file: str = "",
    wtsds: str = "",
    shop: float = 0.0,
    **options: Any,
) -> ow.Instance:
    """The standard family with the generator's `options`, a twist on it, or public data.

    `shop` asks for a sample of the shop family instead, with that tardiness factor.
    """
    if shop:
        return _shop(seed, n, k, shop, **options)
    if wtsds:
        return cicirello(seed, wtsds, k)[0]
    if file:
        return _from_file(_data(file), k, seed, options)
    if twist == JOB_TYPES:
        return _job_types(seed, n, k)
    if twist == UNRELATED:  # no scenario says anything about another, so bounds are weak
        rng = np.random.default_rng(seed)
        p, w = rng.integers(1, 100, (2, k, n))
        return ow.Instance(p, rng.uniform(0, 0.7, (k, n)) * p.sum(axis=1, keepdims=True), w)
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


def rise_and_fall(k: int) -> str:
    """The OWA weights 0, 1, 2, …, 2, 1, 0, which are neither convex nor concave."""
    return "owa:" + ",".join(str(min(rank, k - 1 - rank)) for rank in range(k))


def or_library(case: int, n: int, k: int) -> tuple[ow.Instance, float]:
    """A weighted tardiness instance with each weight split over k scenarios, and its optimum.

    A set has 25 classes of five instances. Each 25 cases in a row take one from every class.
    """
    index = case % 25 * 5 + case // 25
    one = ow.read(_data(f"wt{n}.txt"), number=index + 1)
    shares = np.random.default_rng(index).multinomial(one.weight[0].astype(int), [1 / k] * k)
    published = float(_data(_OPTIMA[n]).read_text().split()[index])
    return ow.Instance(one.processing[0], one.due[0], shares.T), published / k


def cicirello(case: int, part: str, k: int) -> tuple[ow.Instance, float]:
    """An instance with setups, with its times varied if k > 1, and its optimum as published.

    The `part` is "loose" for instances 1 to 40, and "tight" for 41 to 120.
    """
    classes = _WTSDS_CLASSES[part]
    turn, at = divmod(case, len(classes))
    index = 10 * classes[at] + (turn + at) % 10
    instance = ow.read(_data(f"wtsds/wt_sds_{index + 1}.instance"))
    if k > 1:
        instance = ow.generate.around(instance, k, seed=index, uncertain="processing")
    return instance, float(_data("wtsds/optima.txt").read_text().split()[index])


def digest(instance: ow.Instance) -> str:
    """Names the data, so that answers are compared only where the problem is the same."""
    found = hashlib.sha256()
    for part in _PARTS:
        if (array := getattr(instance, part, None)) is not None:
            found.update(np.ascontiguousarray(array))
    return found.hexdigest()[:16]


def _data(name: str) -> Path:
    return Path(os.environ["OWASCHED_DATA"], name)


def _shop(
    seed: int, n: int, k: int, factor: float, tenths: bool = False, **options: Any
) -> ow.Instance:
    sample = shop_estimates(n, seed, factor, **options).sample(k, seed)
    if not tenths:
        return sample
    return sample.replace(processing=np.rint(10 * sample.processing), due=np.rint(10 * sample.due))


def _job_types(seed: int, n: int, k: int) -> ow.Instance:
    """Copies of four jobs, and n / 4 random arcs that tell some of the copies apart."""
    types, rng = ow.generate.standard(4, k, seed=seed), np.random.default_rng(seed)
    kind = rng.integers(types.n_jobs, size=n)
    arcs = rng.choice(np.transpose(np.triu_indices(n, 1)), n // 4, replace=False)
    due = types.due[:, kind] * (n // types.n_jobs)
    return ow.Instance(types.processing[:, kind], due, types.weight[:, kind], arcs)


def _from_file(path: Path, k: int, seed: int, options: dict[str, Any]) -> ow.Instance:
    if path.suffix == ".json":
        return ow.read(path)
    if path.suffix == ".rcp":  # a network has no weights: draw them as the standard family does
        network = ow.read(path)
        weight = np.random.default_rng(seed).integers(1, 11, network.n_jobs)
        return ow.generate.around(network.replace(weight=weight), k, seed=seed, **options)
    with warnings.catch_warnings(action="ignore", category=ow.InputWarning):
        columns = {"scenario": "Cycle", "job": "Name", "weight": "Verdict"}
        history = ow.read(path, columns=columns, fill={"weight": 0}, repeats="max")
    bad = history.weight.sum(axis=1) >= 20
    return ow.Instance(history.processing[bad], weight=history.weight[bad])
