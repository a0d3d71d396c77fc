"""Which columns hold the estimates, and which distribution they describe."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.options import ROLES, listing, one_of
from owasched.io.tables.header import is_plain, meaning, split_unit, squash, unit_of
from owasched.io.tables.labels import estimate_in
from owasched.io.times.units import SPELLINGS, unit_named

SPREADS = ("sd", "cv", "variance")  # the first that a table has is used
PARTS = ("low", "mode", "high", "mean", *SPREADS)
DISTRIBUTIONS = ("pert", "triangular", "uniform", "lognormal", "observed")

_NEEDS = {
    "pert": "a low, a likely and a high time",
    "triangular": "a low, a likely and a high time",
    "uniform": "a low and a high time",
    "lognormal": "a mean with an sd, a cv or a variance",
}
# The textbooks' letters for low, mode and high. They count only where all three are there.
_LETTERS = (("a", "m", "b"), ("o", "m", "p"), ("o", "ml", "p"), ("to", "tm", "tp"))
# The first two could be an sd or half a range, and the others are the error of a mean.
_NO_SD = re.compile(r"tolerance|spread|err|(?<![a-z])sem?(?![a-z])", re.IGNORECASE)
_MIDDLE = re.compile("expected|typical|usual|normal|nominal|medium|guess")
_LAST_WORD = re.compile(r"(.+?)[\W_]+(?:in[\W_]+)?([^\W_]+)\.?")
_FIRST_PARTS = (
    "optimistic",
    "low",
    "min",
    "minimum",
    "best",
    "best case",
    "mean",
    "average",
    "avg",
)


class Form(NamedTuple):
    """A distribution, and the column of each of its parts. Observations have no parts."""

    distribution: str
    columns: dict[str, int]


def named_parts(columns: Any) -> tuple[dict[str, str | None], dict[str, Any]]:
    """Split the columns option into the parts of an estimate and the roles of any table."""
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(
            f"columns must be a mapping such as {{'low': 'Best'}}, not {columns!r:.60}"
        )
    parts, others = {}, {}
    for name, header in (columns or {}).items():
        if name not in (*PARTS, *ROLES) and isinstance(header, str) and header in (*PARTS, *ROLES):
            name, header = header, name  # the way round that DataFrame.rename takes
        if one_of("each name in the columns option", name, (*PARTS, *ROLES)) in PARTS:
            parts[name] = None if header is None else str(header)
        else:
            others[name] = header
    return parts, others


def header_options(parts: dict[str, str | None], others: dict[str, Any]) -> dict[str, Any]:
    """The columns option by which the readers find the header row of estimates.

    Unless times are named, it lists headers that only a table of estimates has, such as "Low days".
    """
    named = [header for header in parts.values() if header]
    usual = [f"{part} {word}" for part in _FIRST_PARTS for word in ("", *SPELLINGS, "dur")]
    return {"processing": named or [*usual, "m", "ml", "tm"]} | others


def form_of(
    headers: Sequence[str],
    named: dict[str, str | None],
    taken: set[str],
    distribution: str | None,
    notes: list[str],
) -> Form:
    """Choose the form. `taken` has the headers that the columns option gives other roles."""
    free = ["" if squash(header) in taken else header for header in headers]
    found = _parts(free, named)
    plain = [at for at, text in enumerate(free) if _is_time(text) and at not in found.values()]
    spread = next((part for part in SPREADS if part in found), None)
    centre = found.get("mean", plain[0] if len(plain) == 1 else None)
    ranged = {"low", "high"} <= found.keys()
    if distribution == "observed" or not (distribution or found):
        return Form("observed", {})
    if ranged and not ("mode" in found or spread or distribution == "uniform"):
        middle = _middle(free, found["low"], found["high"]) if centre is None else centre
        if middle is not None:
            found["mode"] = _as_mode(headers[middle], middle, notes)
    forms: dict[str, dict[str, int]] = {}
    if ranged and "mode" in found:
        forms["pert"] = forms["triangular"] = {part: found[part] for part in PARTS[:3]}
    if spread and centre is not None:
        forms["lognormal"] = {"mean": centre, spread: found[spread]}
    if ranged:
        forms["uniform"] = {part: found[part] for part in ("low", "high")}
    asked = {part for part, header in named.items() if header}
    for name, columns in forms.items():
        if asked <= columns.keys() and distribution in (None, name):
            return Form(name, columns)
    needs = _NEEDS[distribution] if distribution else ", or ".join(dict.fromkeys(_NEEDS.values()))
    raise InputError(
        f"{distribution or 'an estimate'} needs {needs}, but the headers are "
        f"{listing(filter(None, headers))}. Name columns with the columns option, such as "
        f"{spelled(columns={'low': 'Best'})}. For past times, use "
        f"{spelled(distribution='observed')}"
    )


def _middle(headers: Sequence[str], low: int, high: int) -> int | None:
    """The column that sounds like a likely time, or else the one between the low and the high."""
    free = [at for at, text in enumerate(headers) if text and not meaning(text)]
    free = [at for at in free if at not in (low, high)]
    sounding = [at for at in free if _MIDDLE.search(squash(headers[at]))]
    between = [at for at in free if abs(at - low) == abs(at - high) == 1]
    return next(iter(sounding + between), None)


def _as_mode(header: str, column: int, notes: list[str]) -> int:
    """Take a time that stands beside a low and a high for the mode, as planning tools mean it."""
    if not _MIDDLE.search(squash(header)):
        raise InputError(
            f"column {header!r} stands beside a low and a high time. If it is the most likely "
            f"time, use {spelled(columns={'mode': header})}. To leave it out, use "
            f"{spelled(distribution='uniform')}"
        )
    notes.append(f"column {header!r} was taken for the most likely times")
    return column


def with_unit(header: str, named: str | None) -> str:
    """A part's header as the columns option would give it: "low_h" is "low_h (hours)"."""
    if named and split_unit(named)[1]:
        return named
    words = _LAST_WORD.fullmatch(header)
    unit = unit_named(words[2]) if words and _part_in(words[1]) else None
    return f"{header} ({unit})" if unit else header


def _is_time(header: str) -> bool:
    guess = meaning(header)
    return guess is not None and guess.role == "processing" and is_plain(guess)


def _parts(headers: Sequence[str], named: dict[str, str | None]) -> dict[str, int]:
    """The column of each part: the one that is named, or else the one whose header says so."""
    found = {part: _column(headers, part, header) for part, header in named.items() if header}
    guesses: dict[str, list[int]] = {}
    for at, header in enumerate(headers):
        if at not in found.values() and (part := _part_in(header)) and part not in named:
            guesses.setdefault(part, []).append(at)
    # "Duration (min)" is in minutes, unless it is the only low beside a high.
    lows = guesses.pop("low", [])
    sure = [at for at in lows if not _is_time(headers[at]) or unit_of(headers[at]) != "minutes"]
    if lows := sure or (lows if "high" in guesses.keys() | found.keys() else []):
        guesses["low"] = lows
    for part, columns in guesses.items():
        if len(columns) > 1:
            first, second = (headers[at] for at in columns[:2])
            raise InputError(
                f"columns {first!r} and {second!r} both stand for the {part}. Rename one, or "
                f"choose with {spelled(columns={part: first})}"
            )
        found[part] = columns[0]
    letters = {squash(split_unit(header)[0]): at for at, header in enumerate(headers)}
    for names in _LETTERS:
        if not named and "low" not in found and letters.keys() >= set(names):
            found |= {part: letters[name] for part, name in zip(PARTS, names, strict=False)}
    return found


def _column(headers: Sequence[str], part: str, header: str) -> int:
    for text in (header, split_unit(header)[0]):
        alike = [at for at, own in enumerate(headers) if own and squash(own) == squash(text)]
        if len(alike) == 1:
            return alike[0]
    raise InputError(
        f"the columns option gives {header!r} for {part}, but no one column has that header. "
        f"The headers are {listing(filter(None, headers))}"
    )


def _part_in(header: str) -> str | None:
    kind, words = estimate_in(header), _LAST_WORD.fullmatch(header)
    if not kind and words and (unit_named(words[2]) or words[2].casefold() == "dur"):
        kind = estimate_in(words[1])
    name = squash(header)
    if name.startswith("coeff") and "variation" in name:
        return "cv"
    if kind != "spread":
        return kind
    if _NO_SD.search(header):
        return None
    return "variance" if "var" in name else "cv" if "cv" in name else "sd"
