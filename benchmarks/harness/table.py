"""What a section is made of. Nothing here measures, so a plan can be priced before it runs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any, NamedTuple

from benchmarks.answers import Record

SEEDS = 5
OURS, REFERENCE, BASELINE = "owasched", "reference", "baseline"


@dataclass(frozen=True)
class Run:
    """One probe with its options, for each seed.

    Attributes
    ----------
    expect
        Roughly the seconds that a seed takes on two cores, if its time limit allows.
    who
        `OURS`, `REFERENCE` for a long run of ours, `BASELINE`, or a peer's name.
    capped
        Whether ``--cap`` shortens its time limit.
    cases
        How many instances of a public set stand for one seed.
    alone
        Whether it needs a new process, as the peak of a whole process does.
    toy
        The options under ``--quick``, where the usual shrinking would not do.
    """

    probe: str
    options: Mapping[str, Any]
    expect: float
    who: str = OURS
    seeds: int = SEEDS
    capped: bool = False
    cases: int = 1
    alone: bool = False
    toy: Mapping[str, Any] = field(default_factory=dict)

    def but(self, expect: float | None = None, **options: Any) -> "Run":
        return replace(self, options={**self.options, **options}, expect=expect or self.expect)


class Records(list[Record]):
    """A run's records, in the order of their seeds."""

    def all(self, name: str) -> list[Any]:
        return [record[name] for record in self]

    def median(self, name: str = "seconds") -> float:
        return median(self.all(name))

    @property
    def gaps(self) -> list[float]:
        return [max(1 - each["bound"] / each["value"], 0) if each["value"] else 0 for each in self]

    @property
    def to_proof(self) -> list[float]:
        return [each["seconds"] if each["proved"] else math.inf for each in self]


class Finding(NamedTuple):
    """What a row's records show.

    `met` is None without a target. `lost` says that a peer did better, and `unproved` that a proof
    or a gap was asked for and some seed fell short. Either puts the row on the page.
    """

    measured: str
    against: str = ""
    target: str = ""
    met: bool | None = None
    lost: bool = False
    unproved: bool = False


class Row(NamedTuple):
    """`judge` takes the `Records` of each run, on the same seeds. `shown` puts it on the page."""

    work: str
    runs: Sequence[Run]
    judge: Callable[..., Finding]
    shown: bool = False


class Section(NamedTuple):
    """Rows to run together. Sections with one `heading` share a table, and "" has none."""

    name: str
    rows: Sequence[Row]
    heading: str = ""
    note: str = ""
