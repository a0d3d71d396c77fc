"""What the columns of a table mean, going by their headers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from owasched.io.names import trim
from owasched.io.options import PER_SCENARIO, Source
from owasched.io.times.units import unit_named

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
    "release": (
        "release date, release dates, release time, release times, ready time, ready date, "
        "ready at, earliest start, available from, not before",
        "r, rj, arrival, arrival time, arrival date",
    ),
    "predecessors": (
        "predecessor, preds, pred, depends on, dependencies, preceded by",
        "after, precedence, dependency, prerequisite, prerequisites, blocked by",
    ),
    "successors": ("successor, followed by", ""),
    "probability": ("probabilities, prob", "likelihood"),
}
LEVELS = " / "  # joins the parts of a header that takes two rows

_WORD = re.compile(r"[A-Z]+(?![^\W\d_A-Z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_BRACKETED = re.compile(r"(.*)[(\[](.*)[)\]]", re.DOTALL)
_AROUND_LABEL = re.compile(r"\A[\s_:./@-]+|[\s_:./@-]+\Z")
_LINKS = re.compile(
    r"(?:immediate|direct|uniqueid|wbs|task|activity|job)?(?:(pre(?:decessors?|ceding))|successors?)"
    r"(?:ids?|names?|tasks?|jobs?|activity|activities|details|list|numbers?|nos?)?"
)
_MEASURE = re.compile(
    r"\b(?:[kmµ]?g|kgs|kilo(?!met)\w*|gram\w*|t|tons?|tonne\w*|tonelada\w*|lbs?|pounds?|oz|ounces?|"
    r"[kcm]m|[mk]?l|m[23²³]|lit(?:re|er)s?|pcs?|pieces?|qty|gross|net|mass|кг|г|т|千克|公斤|吨)\b"
)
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
VAGUE = 2


class Meaning(NamedTuple):
    role: str
    rank: int  # lower is surer
    label: str = ""  # the rest of the header: a scenario or a unit
    bracketed: bool = False
    unit: str | None = None


@lru_cache(maxsize=2**18)  # a wide table may have a header for each of 100,000 scenarios
def meaning(header: str) -> Meaning | None:
    """Recognise ``due``, ``Due date (h)``, ``due_rush``, ``rush due``, ``d2`` and the like."""
    if len(header) > _LONGEST or not any(map(str.isalpha, header)):
        return None
    if LEVELS in header:
        top, bottom = header.split(LEVELS, 1)
        for name, label in ((top, bottom), (bottom, top)):
            if (found := meaning(name)) and found.role in PER_SCENARIO and is_plain(found):
                return found._replace(label=label, bracketed=True)
    if (parts := _BRACKETED.fullmatch(header)) and (found := meaning(trim(parts[1]))):
        note = trim(parts[2])
        unit = unit_named(note)
        if not found.label:
            return found._replace(label=note, bracketed=True, unit=unit)
        if unit or is_measure(note):
            return found._replace(unit=unit)
    if known := _KNOWN.get(squash(header)):
        return Meaning(*known)
    if link := _LINKS.fullmatch(squash(header)):
        return Meaning("predecessors" if link[1] else "successors", VAGUE)
    words = list(_WORD.finditer(header))
    splits = [(header[: word.end()], header[word.end() :], VAGUE) for word in words[2::-1]]
    splits += [(header[word.start() :], header[: word.start()], VAGUE - 1) for word in words[-3:]]
    for name, rest, vaguest in splits:
        role, rank = _KNOWN.get(squash(name), ("", 0))
        label = _AROUND_LABEL.sub("", rest)
        if role in PER_SCENARIO and rank <= vaguest and label:
            part_of_date = label.casefold() in ("month", "year")
            return Meaning(role, rank, label, unit=None if part_of_date else unit_named(label))
    return None


def is_plain(found: Meaning) -> bool:
    return not found.label or found.bracketed or found.unit is not None


def is_unit(text: str) -> bool:
    return unit_named(text.strip("()[]")) is not None


def is_measure(text: str) -> bool:
    """Tell a unit of mass, size or quantity. In ``€/t``, t is rather a unit of time."""
    return _MEASURE.search(text.casefold().partition("/")[0]) is not None


def split_unit(header: str) -> tuple[str, str | None]:
    """Take a unit in brackets off the end of a header."""
    parts = _BRACKETED.fullmatch(trim(header)) if len(header) <= _LONGEST else None
    unit = unit_named(parts[2]) if parts else None
    return (trim(parts[1]), unit) if parts and unit else (header, None)


def unit_of(header: str) -> str | None:
    """Return the unit that a header states, as ``p_h``, ``Dauer (min)`` and ``Est. hours`` do."""
    if guess := meaning(header):
        return guess.unit
    last = "".join(_WORD.findall(header[-_LONGEST:])[-1:]).casefold()
    return split_unit(header)[1] or (unit_named(last) if last[2:].endswith("s") else None)


def roles_in(headers: Sequence[str], mapping: dict[str, Source]) -> list[str | None]:
    """Return the role that each header might have. Unlike `layout_of`, this never fails."""
    named = {
        squash(header) or header: role
        for role, source in mapping.items()
        if source is not None
        for text in ([source] if isinstance(source, str) else source.values())
        for piece in (text, *re.split("[,+]", text))
        for header in (piece, split_unit(piece)[0])
    }
    guesses = (meaning(header) for header in headers)
    return [
        (named.get(squash(header) or header) if named else None) or (guess and guess.role)
        for header, guess in zip(headers, guesses, strict=True)
    ]
