"""Which columns hold the estimates, and which distribution they describe."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.options import ROLES, listing, one_of
from owasched.io.tables.header import LAST_RESORT, is_plain, meaning, split_unit, squash, unit_of
from owasched.io.tables.labels import estimate_in, percentile_in, percentiles_in
from owasched.io.times.units import SPELLINGS, unit_named

SPREADS = ("sd", "cv", "variance")  # the first that a table has is used
PARTS = ("low", "mode", "high", "mean", *SPREADS)
DISTRIBUTIONS = ("pert", "triangular", "uniform", "lognormal", "percentiles", "observed")

_NEEDS = {
    "pert": "a low, a likely and a high time",
    "triangular": "a low, a likely and a high time",
    "uniform": "a low and a high time",
    "lognormal": "a mean with an sd, a cv or a variance",
    "percentiles": "three percentiles such as P10, P50 and P90",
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
        if isinstance(name, str) and re.fullmatch(r"[pP]\d\d?(?:\.\d+)?", name):
            name = f"P{percentile_in(name):g}"
            parts[name] = None if header is None else str(header)
        elif one_of("each name in the columns option", name, (*PARTS, *ROLES)) in PARTS:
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
    sure = [at for at in plain if not _is_last_resort(free[at])]
    spread = next((part for part in SPREADS if part in found), None)
    ranged = {"low", "high"} <= found.keys()
    plain = sure if sure or ranged else plain
    centre = found.get("mean", plain[0] if len(plain) == 1 else None)
    levels = {at: float(part[1:]) for part, at in found.items() if part not in PARTS}
    levels = percentiles_in(free) | levels
    if distribution == "observed" or not (distribution or found or levels):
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
    if percentiles := _three_percentiles(levels):
        forms["percentiles"] = percentiles
    if ranged:
        forms["uniform"] = {part: found[part] for part in ("low", "high")}
    asked = {part for part, header in named.items() if header}
    for name, columns in forms.items():
        if asked <= columns.keys() and distribution in (None, name):
            return Form(name, columns)
    if levels and not percentiles and distribution in (None, "percentiles"):
        raise InputError(
            f"columns {listing(headers[at] for at in levels)} look like percentiles. Three are "
            "needed: P50, and two that are as far below and above it, such as P10 and P90. For "
            f"past times, use {spelled(distribution='observed')}"
        )
    needs = _NEEDS[distribution] if distribution else ", or ".join(dict.fromkeys(_NEEDS.values()))
    raise InputError(
        f"{distribution or 'an estimate'} needs {needs}, but the headers are "
        f"{listing(filter(None, headers))}. Name columns with the columns option, such as "
        f"{spelled(columns={'low': 'Best'})}. For past times, use "
        f"{spelled(distribution='observed')}"
    )


def _three_percentiles(levels: dict[int, float]) -> dict[str, int]:
    """Return the columns of the median and of the outermost pair of levels q and 100 − q."""
    column = {round(level, 6): at for at, level in levels.items()}
    lows = [level for level in sorted(column) if level < 50 and round(100 - level, 6) in column]
    if 50 not in column or not lows:
        return {}
    return {f"P{level:g}": column[level] for level in (lows[0], 50, round(100 - lows[0], 6))}


def _is_last_resort(header: str) -> bool:
    return (guess := meaning(header)) is not None and guess.rank >= LAST_RESORT


def _middle(headers: Sequence[str], low: int, high: int) -> int | None:
    """The column that sounds like a likely time, or else the one between the low and the high."""
    free = [at for at, text in enumerate(headers) if text and at not in (low, high)]
    free = [at for at in free if not meaning(headers[at]) or _is_last_resort(headers[at])]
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
    if named and (split_unit(named)[1] or "+" in named):
        return named
    words = _LAST_WORD.fullmatch(header)
    unit = (
        unit_named(words[2]) if words and (_part_in(words[1]) or percentile_in(words[1])) else None
    )
    return f"{header} ({unit})" if unit else header


def _is_time(header: str) -> bool:
    guess = meaning(header)
    return guess is not None and guess.role == "processing" and is_plain(guess)


def _parts(headers: Sequence[str], named: dict[str, str | None]) -> dict[str, int]:
    """The column of each part: the one that is named, or else the one whose header says so."""
    found = {part: _own_column(headers, part, named) for part, header in named.items() if header}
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


def _own_column(headers: Sequence[str], part: str, named: dict[str, str | None]) -> int:
    """The column that is named for a part. Of a sum, it is one that the other parts don't add."""
    text = named[part] or ""
    if (whole := column_named(headers, text)) is not None:
        return whole
    pieces = [text] if part in SPREADS else [piece.strip() for piece in text.split("+")]
    columns = []
    for piece in pieces:
        if (column := column_named(headers, piece)) is None:
            raise InputError(
                f"the columns option gives {piece!r} for {part}, but no one column has that "
                f"header. The headers are {listing(filter(None, headers))}"
            )
        columns.append(column)
    others = "+".join(text for other, text in named.items() if text and other != part)
    shared = {column_named(headers, piece) for piece in others.split("+")}
    return max(columns, key=lambda at: (_part_in(headers[at]) == part, at not in shared, at))


def column_named(headers: Sequence[str], header: str) -> int | None:
    """Return the one column with a header, to which a unit may have been added."""
    for text in (header, split_unit(header)[0]):
        alike = [at for at, own in enumerate(headers) if own and squash(own) == squash(text)]
        if len(alike) == 1:
            return alike[0]
    return None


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
