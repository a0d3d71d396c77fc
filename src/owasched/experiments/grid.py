"""A checked plan: blocks of runs, each a grid that is never held in memory."""

import hashlib
import json
import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from owasched.generate.catalog import REQUIRED, defaults
from owasched.generate.parameters import checked

# The options of `read` that hold a table or a collection, or name a file with one.
OPTIONS_WITH_FILES = ("setups", "closed")


class File(NamedTuple):
    name: str  # as the plan spells it, so that the plan's folder can move
    path: Path
    digest: str


@dataclass(frozen=True)
class Block:
    """One ``[[instances]]`` table. Each run takes one value from every axis.

    The last axis varies fastest, so the runs on one instance are neighbours.
    """

    name: str
    generator: str | None
    files: tuple[File, ...]
    read: dict[str, Any]  # The options of `read`. One that names a file holds a `File`.
    parameters: dict[str, tuple[Any, ...]]
    seeds: Sequence[int]
    objectives: tuple[str, ...]
    criteria: tuple[str, ...]
    regret: tuple[bool, ...]
    methods: tuple[str, ...]
    time_limit: float
    gap: float

    @property
    def axes(self) -> list[Sequence[Any]]:
        request = (self.seeds, self.objectives, self.criteria, self.regret, self.methods)
        return [self.files or (None,), *self.parameters.values(), *request]

    @property
    def n_requests(self) -> int:
        """The number of runs on each instance."""
        return math.prod(map(len, (self.objectives, self.criteria, self.regret, self.methods)))

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes))


class Trial(NamedTuple):
    """One run. `problem` is shared by the runs that differ only in their method."""

    number: int
    problem: int
    block: Block
    file: File | None
    parameters: dict[str, Any]
    seed: int
    objective: str
    criterion: str
    regret: bool
    method: str


class Plan:
    """The runs of all blocks, numbered from 0.

    Attributes
    ----------
    starts
        The number of each block's first run, and last the size.
    fingerprint
        Changes with anything that decides a run or its number, and with nothing else.
    """

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = blocks
        self.starts = [0, *accumulate(block.size for block in blocks)]
        self._axes = [block.axes[::-1] for block in blocks]
        self.size = self.starts[-1]
        text = json.dumps([_description(block) for block in blocks], sort_keys=True, default=str)
        # The letter keeps a spreadsheet from reading it as a number.
        self.fingerprint = "p" + hashlib.sha256(text.encode()).hexdigest()[:15]

    def trial(self, number: int) -> Trial:
        at = bisect_right(self.starts, number) - 1
        block, rest, picks = self.blocks[at], number - self.starts[at], []
        problem = number - rest % len(block.methods)
        for axis in self._axes[at]:
            rest, place = divmod(rest, len(axis))
            picks.append(axis[place])
        file, *values, seed, objective, criterion, regret, method = reversed(picks)
        parameters = dict(zip(block.parameters, values, strict=True))
        return Trial(
            number, problem, block, file, parameters, seed, objective, criterion, regret, method
        )


def _repeatable(value: Any) -> Any:
    """Return `value` in a form whose JSON is complete, and the same in every process and folder."""
    if isinstance(value, File):
        return value.name, value.digest
    if isinstance(value, Mapping):
        return {str(key): _repeatable(each) for key, each in value.items()}
    if isinstance(value, Set):
        return sorted(map(str, value))
    if isinstance(value, (list, tuple)):
        return [*map(_repeatable, value)]
    if hasattr(value, "__array__"):  # The text of a large array or data frame leaves most out.
        labels = [list(axis) for axis in getattr(value, "axes", ())]
        return labels, np.asarray(value).tolist()
    return value


def _description(block: Block) -> dict[str, Any]:
    """All that decides the block's runs, for the fingerprint."""
    # Defaults are left out, so that a generator can gain a parameter and old results still match.
    usual = defaults(block.generator) if block.generator else {}
    chosen = [
        (name, values)
        for name, values in block.parameters.items()
        if usual[name] is REQUIRED or values != (checked(name, usual[name]),)
    ]
    read = {
        key: _repeatable(value) if key in OPTIONS_WITH_FILES else value
        for key, value in block.read.items()
    }
    return {
        "name": block.name,
        "source": [block.generator, _repeatable(block.files), read],
        "parameters": chosen,
        "seeds": len(block.seeds) if isinstance(block.seeds, range) else block.seeds,
        "request": [block.objectives, block.criteria, block.regret, block.methods],
        "limits": [block.time_limit, block.gap],
    }
