"""The options that say how to read a table, checked once."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from owasched.errors import InputError
from owasched.io.replanning import Replanning
from owasched.io.times.options import TimeOptions
from owasched.io.times.scale import is_time

PARAMETERS = ("processing", "due", "weight", "release")
PER_SCENARIO = (*PARAMETERS, "probability")
LINKS = ("predecessors", "successors")
ROLES = ("scenario", "job", *PARAMETERS, *LINKS, "probability", "family")
FILLS = ("mean", "min", "max")
REPEATS = (*FILLS, "sum", "first", "last")
TOTALS = ("keep", "drop")
TABLE_OPTIONS = ("columns", "fill", "repeats", "decimal", "totals", "history", "by")
PLAN_OPTIONS = ("setups", "set_for", "first", "done")  # which every format takes

# The header for a role, a header for each scenario, or None where the role has no column.
Source = str | dict[str, str] | None


class TableOptions:
    def __init__(
        self,
        columns: Any = None,
        fill: Any = None,
        repeats: Any = None,
        decimal: Any = None,
        totals: Any = None,
        setups: Any = None,
        set_for: Any = None,
        first: Any = None,
        done: Any = None,
        history: Any = None,
        by: Any = None,
        **times: Any,
    ) -> None:
        self.columns = dict(_source(*pair) for pair in _items("columns", columns, "job", "Name"))
        self.fill = {field: _fill(field, rule) for field, rule in _items("fill", fill, "weight", 0)}
        self.repeats: str | None = None if repeats is None else one_of("repeats", repeats, REPEATS)
        self.decimal: str | None = None if decimal is None else one_of("decimal", decimal, ".,")
        self.totals: str | None = None if totals is None else one_of("totals", totals, TOTALS)
        self.setups, self.set_for = setups, set_for  # see `setups/`
        self.history = history  # see `estimates/history.py`
        self.by: str | None = None if by is None else str(by)
        self.replanning = Replanning(first, done)
        self.times = TimeOptions(**times)


def one_of(what: str, value: Any, choices: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in tuple(choices):
        raise InputError(f"{what} must be one of {listing(choices)}, not {value!r:.60}")
    return value


def listing(texts: Iterable[Any], most: int = 12) -> str:
    """Quote the first few of `texts` for a message."""
    items = list(texts)
    shown = ", ".join(f"{item!r:.60}" for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def _items(option: str, given: Any, key: str, value: object) -> Iterable[tuple[Any, Any]]:
    if given is not None and not isinstance(given, Mapping):
        example = {key: value}
        raise InputError(f"{option} must be a mapping such as {example}, not {given!r:.60}")
    return (given or {}).items()


def _source(role: Any, source: Any) -> tuple[str, Source]:
    if role not in ROLES and isinstance(source, str) and source in ROLES:
        role, source = source, role  # the way round that DataFrame.rename takes
    one_of("each name in the columns option", role, ROLES)
    if isinstance(source, str) or not isinstance(source, Iterable):
        return role, None if source is None else str(source)
    pairs = source.items() if isinstance(source, Mapping) else ((item, item) for item in source)
    spread = {str(scenario): str(header) for scenario, header in pairs}
    if role in LINKS and spread:
        return role, " + ".join(spread.values())
    if role not in PER_SCENARIO or not spread:
        given = listing(spread.values()) or "none"
        raise InputError(f"the columns option must give one header for {role}, not {given}")
    return role, spread


def _fill(field: Any, rule: Any) -> Any:
    """Return a number, one of `FILLS`, or a date or span, which is later read as a cell is."""
    one_of("each name in the fill option", field, PARAMETERS)
    if isinstance(rule, str) and rule in FILLS:
        return rule
    if field != "weight" and is_time(cell := rule.strip() if isinstance(rule, str) else rule):
        return cell
    value = float(rule) if isinstance(rule, Real) else math.nan
    if value > -math.inf if field == "due" else 0 <= value < math.inf:
        return value
    number = "a number, a date" if field == "due" else "a finite number of at least 0"
    raise InputError(f"fill for {field} must be {number} or {listing(FILLS)}, not {rule!r:.60}")
