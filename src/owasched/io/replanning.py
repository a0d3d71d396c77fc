"""The options `first` and `done`, which carry a plan over from one day to the next.

A table loses the rows of finished jobs before its cells are read, so those rows may hold anything.
"""

import csv
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import account
from owasched.io.account import spelled
from owasched.model.arrays import Ints
from owasched.model.setups import setups_by_name

_LISTED_JOBS = 8


class Replanning:
    """The two options, and what the readers of one file have made of `done` so far."""

    def __init__(self, first: Any = None, done: Any = None) -> None:
        if isinstance(first, (set, frozenset)) and len(first) > 1:
            raise InputError("first must list its jobs in order, which a set does not")
        self._first, self._done = _texts("first", first), _texts("done", done)
        self.wanted = bool(self._done)  # whether any job is finished
        self._left_out: dict[str, None] = {}
        self._linked: set[str] = set()
        # What the rows that were left out had in each column, since links may go by an ID.
        self.left_out_cells: dict[str, list[Any]] = {}

    def finished(self, jobs: Iterable[str]) -> list[str]:
        """Return the names that `done` gives, where `jobs` are those of the file."""
        names = _names(self._done, {*jobs, *self._left_out})
        return list(dict.fromkeys(names + [text for text in self._done if "," in text]))

    def leave_out(self, jobs: Sequence[str]) -> np.ndarray:
        """Return which of `jobs` are finished, and record them as left out."""
        finished = set(_names(self._done, {*jobs, *self._left_out}))
        gone = np.array([job in finished for job in jobs], bool)
        self._left_out |= {job: None for job in jobs if job in finished}
        if len(jobs) and gone.all():
            raise InputError("every job is done, so there is nothing left to plan")
        return gone

    def met(self, names: Iterable[str]) -> None:
        """Record finished jobs that a link names. They need not be in the file."""
        self._linked.update(names)

    def applied(self, built: Any) -> Any:
        """Return the instance or estimates that were `built`, under both options."""
        if self._done:
            if (gone := self.leave_out(built.job_names)).any():
                built = _without(built, gone)
            known = {*built.job_names, *self._left_out, *self._linked}
            for name in _names(self._done, known):
                if name not in known:
                    raise _unknown("done", name, known)
            if self._left_out:
                account.current().remarks.append(f"done, and left out: {_listed(self._left_out)}")
        if self._first and len(chain := self._chain(built.job_names)):
            arcs = _with_first(chain, built.precedence, built.job_names)
            account.current().remarks.append(
                f"first on the machine: {_listed([built.job_names[job] for job in chain])}. "
                "Precedence constraints hold the other jobs back"
            )
            built = built.replace(precedence=arcs)
        return built

    def _chain(self, jobs: Sequence[str]) -> Ints:
        index = {name: job for job, name in enumerate(jobs)}
        names = _names(self._first, {*index, *self._left_out})
        for at, name in enumerate(names):
            if name in self._left_out or name in self._linked:
                raise InputError(f"job {name!r:.60} is named both as first and as done")
            if name not in index:
                raise _unknown("first", name, index)
            if name in names[:at]:
                raise InputError(f"the first option names job {name!r:.60} twice")
        return np.array([index[name] for name in names], np.int64)


def _texts(option: str, given: Any) -> list[str]:
    if given is None:
        return []
    alone = isinstance(given, (str, bytes, Mapping)) or not isinstance(given, Iterable)
    items = [given] if alone else list(given)
    for item in items:
        if isinstance(item, (bool, np.bool_)) or not isinstance(item, (str, Integral)):
            raise InputError(f"{option} must be a list of job names, but holds {item!r:.60}")
    return [text for text in map(str, items) if text.strip()]


def _names(texts: list[str], known: Collection[str]) -> list[str]:
    """Return the names in `texts`. One that is no job's name may be several, between commas."""
    names = []
    for text in texts:
        try:
            parts = [text] if text in known else next(csv.reader([text], skipinitialspace=True))
        except csv.Error:
            parts = [text]
        names += [p if p in known else unicodedata.normalize("NFC", p.strip()) for p in parts]
    return list(filter(None, names))


def _unknown(option: str, name: str, known: Iterable[str]) -> InputError:
    import difflib

    spellings = {job.casefold(): job for job in known}
    close = difflib.get_close_matches(name.casefold(), spellings, 1)
    advice = f". Did you mean {spellings[close[0]]!r:.60}?" if close else ""
    return InputError(f"the {option} option names {name!r:.60}, which is no job here{advice}")


def _listed(names: Collection[str]) -> str:
    more = f" and {len(names) - _LISTED_JOBS:,} more" if len(names) > _LISTED_JOBS else ""
    return ", ".join(f"{name:.60}" for name in list(names)[:_LISTED_JOBS]) + more


def _without(instance: Instance, gone: np.ndarray) -> Instance:
    kept = np.flatnonzero(~gone)
    tables = {name: getattr(instance, name) for name in ("processing", "due", "weight", "release")}
    changes: dict[str, Any] = {name: x[:, kept] for name, x in tables.items() if x is not None}
    arcs = instance.precedence
    changes["precedence"] = (np.cumsum(~gone) - 1)[arcs[~gone[arcs].any(axis=1)]]
    changes["job_names"] = [instance.job_names[job] for job in kept]
    families = instance.family or instance.job_names
    remaining = [families[job] for job in kept]
    changes |= setups_by_name(families, instance.setup, instance.first_setup, remaining)
    return instance.replace(family=instance.family and remaining, **changes)


def _with_first(chain: Ints, arcs: Ints, names: Sequence[str]) -> Ints:
    """Return `arcs`, and the fewest more that make `chain` the beginning of every order."""
    place = np.full(len(names), len(chain))
    place[chain] = np.arange(len(chain))
    for before, after in arcs[place[arcs[:, 0]] > place[arcs[:, 1]]][:1]:
        raise InputError(
            f"job {names[after]!r:.60} cannot run first, since {names[before]!r:.60} must come "
            f"before it. Put that ahead of it, or if it is finished, use "
            f"{spelled(done=[names[before]])}"
        )
    free = place == len(chain)
    free[arcs[free[arcs[:, 0]], 1]] = False  # a job that follows another is held back with it
    followers = np.append(chain[1:], np.flatnonzero(free))
    leaders = np.append(chain[:-1], np.full(free.sum(), chain[-1]))
    return np.vstack([arcs, np.column_stack([leaders, followers])])
