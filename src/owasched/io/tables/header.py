"""What the columns of a table mean, going by their headers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from owasched.errors import InputError
from owasched.io.names import trim
from owasched.io.options import PER_SCENARIO, ROLES, Source, listing

# For each role its synonyms, and then vaguer words that count only where no better one is there.
_WORDS = {
    "scenario": ("scenarios, scenario name", "scenario id, scenario no, case"),
    "job": (
        "jobs, job name, task, task name, activity, activity name",
        "job id, job no, job number, task id, activity id, name, id, j",
    ),
    "processing": (
        "processing time, processing times, process time, proc time, duration, durations, p, pj",
        "time, run time, proc",
    ),
    "due": ("due date, due dates, due time, deadline, d, dj", ""),
    "weight": ("weights, w, wj", "importance"),
    "predecessors": ("predecessor, preds, pred, depends on, dependencies", "after, precedence"),
    "probability": ("probabilities, prob", "likelihood"),
}
_UNITS = {
    spelling: spellings.split()[0]
    for spellings in (
        "milliseconds ms",
        "seconds second secs sec s",
        "minutes minute mins min",
        "hours hour hrs hr h",
        "days day d",
        "weeks week",
    )
    for spelling in spellings.split()
}
LEVELS = " / "  # joins the parts of a header that takes two rows

_WORD = re.compile(r"[A-Z]+(?![^\W\d_A-Z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_BRACKETED = re.compile(r"(.*)[(\[](.*)[)\]]", re.DOTALL)
_LONGEST = 200  # a longer cell is no header that we know


def squash(header: str) -> str:
    """Drop what doesn't tell headers apart: letter case, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


_KNOWN = {
    squash(word): (role, rank)
    for role, groups in _WORDS.items()
    for rank, group in enumerate((role, *groups))
    for word in group.split(",")
    if word
}
_VAGUE = 2


class Meaning(NamedTuple):
    role: str
    rank: int  # lower is surer
    label: str = ""  # the rest of the header: a scenario or a unit
    bracketed: bool = False
    unit: str | None = None


@dataclass
class Layout:
    """The column for each role: one for all scenarios, or one for each of `scenarios`."""

    single: dict[str, int] = field(default_factory=dict)
    spread: dict[str, list[int]] = field(default_factory=dict)
    scenarios: list[str] = field(default_factory=list)

    def columns(self, role: str) -> list[int]:
        return [self.single[role]] if role in self.single else self.spread.get(role, [])

    def number_columns(self) -> list[int]:
        return [at for role in PER_SCENARIO for at in self.columns(role)]


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    """Recognise ``due``, ``Due date (h)``, ``due_rush``, ``rush due``, ``d2`` and the like."""
    if len(header) > _LONGEST or not any(map(str.isalpha, header)):
        return None
    if LEVELS in header:
        top, bottom = header.split(LEVELS, 1)
        for name, label in ((top, bottom), (bottom, top)):
            if (found := meaning(name)) and found.role in PER_SCENARIO and _is_plain(found):
                return found._replace(label=label, bracketed=True)
    if (parts := _BRACKETED.fullmatch(header)) and (found := meaning(trim(parts[1]))):
        note = trim(parts[2])
        unit = _UNITS.get(squash(note))
        if not found.label:
            return found._replace(label=note, bracketed=True, unit=unit)
        if unit:
            return found._replace(unit=unit)
    if known := _KNOWN.get(squash(header)):
        return Meaning(*known)
    words = list(_WORD.finditer(header))
    splits = [(header[: word.end()], header[word.end() :], _VAGUE) for word in words[2::-1]]
    splits += [(header[word.start() :], header[: word.start()], _VAGUE - 1) for word in words[-3:]]
    for name, rest, vaguest in splits:
        role, rank = _KNOWN.get(squash(name), ("", 0))
        label = re.sub(r"\A[\s_:./@-]+|[\s_:./@-]+\Z", "", rest)
        if role in PER_SCENARIO and rank <= vaguest and label:
            return Meaning(role, rank, label, unit=_UNITS.get(squash(label.removeprefix("in "))))
    return None


def _is_plain(found: Meaning) -> bool:
    return not found.label or found.bracketed or found.unit is not None


def is_unit(text: str) -> bool:
    return squash(text) in _UNITS


def roles_in(headers: Sequence[str], mapping: dict[str, Source]) -> list[str | None]:
    """Return the role that each header might have. Unlike `layout_of`, this never fails."""
    named = {
        squash(header) or header: role
        for role, source in mapping.items()
        if source is not None
        for header in ([source] if isinstance(source, str) else source.values())
    }
    guesses = (meaning(header) for header in headers)
    return [
        (named.get(squash(header) or header) if named else None) or (guess and guess.role)
        for header, guess in zip(headers, guesses, strict=True)
    ]


def layout_of(headers: Sequence[str], mapping: dict[str, Source], notes: list[str]) -> Layout:
    """Give each role its columns: those that `mapping` names, or else those we recognise."""
    layout = Layout()
    spread: dict[str, list[tuple[str, int]]] = {}
    for role, source in mapping.items():
        if isinstance(source, str):
            layout.single[role] = _find(headers, source, role)
        elif source is not None:
            spread[role] = [(name, _find(headers, text, role)) for name, text in source.items()]
    taken = {*layout.single.values(), *(at for pairs in spread.values() for _, at in pairs)}
    found: dict[str, dict[int, Meaning]] = defaultdict(dict)
    for at, header in enumerate(headers):
        if at not in taken and (guess := meaning(header)) and guess.role not in mapping:
            found[guess.role][at] = guess

    if "scenario" not in layout.single and "scenario" not in found:
        spread |= _scenario_columns(headers, found, spread)
    for role in ROLES:
        if role not in spread and (column := _best(headers, role, found[role], notes)) is not None:
            layout.single[role] = column
    if "job" not in layout.single and headers and not headers[0]:
        layout.single["job"] = 0  # the labels of a data frame's rows
    for role in ("job", "processing"):
        if role not in layout.single and role not in spread:
            raise missing_column(role, headers)
    if spread:
        _align(layout, spread, headers)
    _check_units(headers, layout, found)
    return layout


def missing_column(role: str, headers: Sequence[str], where: str = "") -> InputError:
    return InputError(
        f"no {role} column among the headers{where}: {listing(filter(None, headers))}. Call one "
        f"{role!r}, or use the columns option to say which it is"
    )


def _find(headers: Sequence[str], wanted: str, role: str) -> int:
    places = [at for at, header in enumerate(headers) if header == trim(wanted)]
    if not places and (key := squash(wanted)):
        places = [at for at, header in enumerate(headers) if squash(header) == key]
    if len(places) != 1:
        raise InputError(
            f"the columns option gives {wanted!r} for {role}, but {len(places) or 'no'} columns "
            f"have that header. The headers are {listing(filter(None, headers))}"
        )
    return places[0]


def _scenario_key(label: str) -> str:
    return re.sub(r"[\s_]+", "", label).casefold()


def _scenario_columns(
    headers: Sequence[str],
    found: dict[str, dict[int, Meaning]],
    mapped: dict[str, list[tuple[str, int]]],
) -> dict[str, list[tuple[str, int]]]:
    """Return the (scenario, column) pairs of each role that has a column for each scenario."""
    labelled = {}
    for role in PER_SCENARIO:
        sure = {at: guess for at, guess in found[role].items() if guess.rank < _VAGUE}
        labelled[role] = {at: guess for at, guess in (sure or found[role]).items() if guess.label}
    scenarios = {_scenario_key(name) for pairs in mapped.values() for name, _ in pairs}
    for guesses in labelled.values():
        labels = {_scenario_key(guess.label) for guess in guesses.values()}
        if len(labels) > 1 and not labels <= _UNITS.keys():
            scenarios |= labels
    if not scenarios and len(found["processing"]) == 1:  # one scenario, named in several headers
        labels = {_scenario_key(g.label) for g in labelled["processing"].values() if not g.unit}
        others = (guess for role in PER_SCENARIO[1:] for guess in labelled[role].values())
        scenarios = labels & {_scenario_key(guess.label) for guess in others}

    spread = {}
    for role, guesses in labelled.items():
        pairs = [(g.label, at) for at, g in guesses.items() if _scenario_key(g.label) in scenarios]
        plain = [at for at, g in found[role].items() if not g.label and g.rank < _VAGUE]
        if pairs and plain:
            raise InputError(
                f"column {headers[plain[0]]!r} gives {role} for all scenarios, and column "
                f"{headers[pairs[0][1]]!r} for one. Remove one, or choose with the columns option"
            )
        if pairs:
            spread[role] = pairs
    return spread


def _best(
    headers: Sequence[str], role: str, guesses: dict[int, Meaning], notes: list[str]
) -> int | None:
    ranks = {at: guess.rank for at, guess in guesses.items() if _is_plain(guess)}
    if not ranks and role == "processing" and len(guesses) == 1:
        ((at, guess),) = guesses.items()
        if guess.rank < _VAGUE:
            notes.append(f"column {headers[at]!r} was taken for the processing times")
            return at
    surest = min(ranks.values(), default=0)
    best = [at for at, rank in ranks.items() if rank == surest]
    if role == "job" and len(best) > 1:  # "ID" beside "Name" tells no more than either
        best = [at for at in best if squash(headers[at]) != "id"] or best
    if len(best) > 1:
        a, b = (f"column {at + 1} ({headers[at]!r})" for at in best[:2])
        raise InputError(
            f"{a} and {b} both stand for {role}. Rename one, or choose with the columns option"
        )
    return best[0] if best else None


def _align(
    layout: Layout, spread: dict[str, list[tuple[str, int]]], headers: Sequence[str]
) -> None:
    """Put the columns of each role in one order of scenarios."""
    if "scenario" in layout.single:
        raise InputError(
            f"the table has a scenario column, {headers[layout.single['scenario']]!r}, so the "
            f"columns option cannot give {next(iter(spread))} a column for each scenario"
        )
    first: dict[str, tuple[str, int]] = {}
    for role in PER_SCENARIO:
        for name, at in spread.get(role, ()):
            first.setdefault(_scenario_key(name), (name, at))
    layout.scenarios = [name for name, _ in first.values()]
    for role, pairs in spread.items():
        columns: dict[str, int] = {}
        for name, at in pairs:
            if (other := columns.setdefault(_scenario_key(name), at)) != at:
                raise InputError(
                    f"columns {headers[other]!r} and {headers[at]!r} both give {role} in "
                    f"scenario {name!r}"
                )
        for key, (name, at) in first.items():
            if key not in columns:
                raise InputError(
                    f"column {headers[at]!r} names a scenario {name!r}, but no column gives "
                    f"{role} in it, as {headers[pairs[0][1]]!r} does in {pairs[0][0]!r}"
                )
        layout.spread[role] = [columns[key] for key in first]


def _check_units(
    headers: Sequence[str], layout: Layout, found: dict[str, dict[int, Meaning]]
) -> None:
    units = {
        guess.unit: headers[at]
        for role in ("processing", "due")
        for at in layout.columns(role)
        if (guess := found[role].get(at)) and guess.unit
        if role in layout.single or _UNITS.get(squash(guess.label)) != guess.unit
    }
    if len(units) > 1:
        a, b = [f"column {header!r} is in {unit}" for unit, header in units.items()][:2]
        raise InputError(f"{a}, but {b}. Give all times and due dates in one unit")
