"""Finding the setups in a sheet of cells: a matrix, or rows of from, to and time."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.io import limits
from owasched.io.names import name_in
from owasched.io.options import listing
from owasched.io.tables.header import loosely, narrow, remark_in, split_unit, words_in
from owasched.io.tables.table import as_text, distinct, is_blank
from owasched.io.times.scale import is_time
from owasched.io.times.units import unit_named
from owasched.model.arrays import Ints

NO_TIME = {"", "-", "--", "---", "–", "—", "−", "x", "×", "*", "/", "\\", "n/a", "na", "none", "."}

_TOP, _LEFT = 20, 3  # the labels are within this many rows and columns that hold something
_DIRECTIONS = {
    **dict.fromkeys(["from", "previous", "prev", "preceding", "predecessor", "before"], "from"),
    **dict.fromkeys(["current", "last", "source", "von"], "from"),
    **dict.fromkeys(["to", "next", "following", "successor", "after", "target", "nach"], "to"),
}
# Names of families and titles have these words too, so they count only as a pair.
_OPPOSITES = (("old", "new"), ("outgoing", "incoming"), ("origin", "destination"))
_TIME_WORDS = {"time", "setup", "set", "changeover", "change", "duration", "rüstzeit"}
_NO_TIME_WORDS = {"cost", "costs", "price", "id"}
_AXES = {"row", "rows", "column", "columns"}
_NUMBER = re.compile(r"[+−-]?[\d.,\s]+(?:e[+-]?\d+)?|[+-]?inf", re.IGNORECASE)
_PREFIX = re.compile(r"(from|to)[\s_:]+(?=\S)", re.IGNORECASE)
# A word such as "day" is a unit only where it stands as one.
_UNIT = re.compile(
    r"[(\[]([^()\[\]]+)[)\]]|(?:\bin |[:,_]|time |setup )\s*([a-z]+)\W*\Z|"
    r"(?<![a-z])(seconds|secs?|minutes|minuten|mins?|hours|hrs)(?![a-z])"
)


class Chart(NamedTuple):
    """The cell for each change of family, with a row for each of `sources`."""

    sources: list[str]
    targets: list[str]
    cells: np.ndarray  # None where there is none
    rows: Ints  # where each cell is in the sheet
    unit: str | None
    way: str  # how the sheet was read, for the report
    doubt: str | None = None


class _Row(NamedTuple):
    number: int
    cells: list[Any]  # up to the last that holds something

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else None

    def text(self, column: int) -> str:
        return name_in(as_text(self.cell(column)))

    def texts(self) -> list[str]:
        return list(map(self.text, range(len(self.cells))))

    def with_unit(self, column: int, unit: int) -> "_Row":
        if not _NUMBER.fullmatch(self.text(column)):
            return self
        span = f"{self.text(column)} {self.text(unit)}"
        return _Row(self.number, [*self.cells[:column], span, *self.cells[column + 1 :]])

    def is_remark(self) -> bool:
        return sum(not is_blank(cell) for cell in self.cells) == 1


def chart_in(sheet: Iterable[Sequence[Any]]) -> Chart:
    """Return the setups in the rows of a sheet, below any title."""
    rows = _filled(sheet)
    if not rows:
        raise InputError("there is no table: all cells are empty")
    if chart := _pairs(rows) or _matrix_of_columns(rows) or _matrix(rows):
        return chart
    raise InputError(
        "this is neither a matrix with the same families across its top and down its side, nor "
        f"rows of from, to and time. It begins with {listing(rows[0].texts(), 6)}"
    )


def _filled(sheet: Iterable[Sequence[Any]]) -> list[_Row]:
    """Return the rows that hold something, without the empty columns on their left."""
    rows = []
    for number, row in enumerate(sheet, 1):
        cells = list(row)
        while cells and is_blank(cells[-1]):
            cells.pop()
        if cells:
            rows.append(_Row(number, cells))
    left = min(
        (next(at for at, cell in enumerate(row.cells) if not is_blank(cell)) for row in rows),
        default=0,
    )
    return [_Row(row.number, row.cells[left:]) for row in rows] if left else rows


def _is_label(row: _Row, column: int) -> bool:
    text = row.text(column)
    return not (text.casefold() in NO_TIME or _NUMBER.fullmatch(text) or is_time(text))


def _direction(text: str) -> str | None:
    """Return "from" or "to" for a header that says one and not the other."""
    found = {_DIRECTIONS[word] for word in words_in(text) if word in _DIRECTIONS}
    return found.pop() if len(found) == 1 else None


def _with_usual_directions(headers: list[str]) -> list[str]:
    """Write "from" and "to" for a pair of words such as "old" and "new"."""
    words = {word for text in headers for word in words_in(text)}
    for pair in _OPPOSITES:
        if words.issuperset(pair) and not {"from", "to"} & words:
            for word, way in zip(pair, ("from", "to"), strict=True):
                headers = [re.sub(f"(?i){word}", f" {way} ", text) for text in headers]
    return headers


def _unit_in(texts: Iterable[str]) -> str | None:
    """Return the unit that titles, headers or footnotes state."""
    units: dict[str, str] = {}
    for text in texts:
        places = _UNIT.findall(narrow(text[:200]).casefold())
        units |= {
            unit: text for word in (text, *map("".join, places)) if (unit := unit_named(word))
        }
    if len(units) > 1:
        (unit, text), (other, other_text), *_ = units.items()
        raise InputError(f"{text!r:.60} says {unit}, but {other_text!r:.60} says {other}")
    return next(iter(units), None)


def _unused_remark(header: str) -> str | None:
    """Doubt what a header has in brackets, unless it gives the unit or the direction."""
    remark = remark_in(header)
    if not remark or _unit_in([remark]) or {"from", "to", *_AXES} & set(words_in(remark)):
        return None
    return f"the remark {remark!r:.60} in {header!r:.60} was not used. It is no unit that is known"


def _remarks(rows: list[_Row]) -> list[str]:
    return [row.text(len(row.cells) - 1) for row in rows if row.is_remark()]


def _pairs(rows: list[_Row]) -> Chart | None:
    """Read rows of from, to and time, under a header that says so or as the only three columns."""
    for at, header in enumerate(rows[:_TOP]):
        texts = header.texts()
        usual = _with_usual_directions(texts)
        if usual != texts and {row.text(0) for row in rows if row is not header} & {*texts} - {""}:
            usual = texts  # these are families
        ways = list(map(_direction, usual))
        ends = [ways.index(way) for way in ("from", "to") if ways.count(way) == 1]
        if len(ends) == 2 and sum(map(bool, texts)) > 2:
            time = _time_column(texts, ends, rows[at + 1 :])
            return _chart_of_pairs(rows[:at], header, rows[at + 1 :], ends[0], ends[1], time)
    body = [row for row in rows if not row.is_remark()]
    if max((len(row.cells) for row in body), default=0) != 3:
        return None
    top = body.pop(0) if _is_label(body[0], 2) else None
    firsts, seconds = ({row.text(at) for row in body} for at in (0, 1))
    if not body or not (firsts == seconds or all(_is_label(row, 1) for row in body)):
        return None
    backwards = top and (_direction(top.text(0)) == "to" or _direction(top.text(1)) == "from")
    source, target = (1, 0) if backwards else (0, 1)
    return _chart_of_pairs([row for row in rows if row.is_remark()], top, body, source, target, 2)


def _time_column(headers: list[str], ends: list[int], body: list[_Row]) -> int:
    others = [at for at, text in enumerate(headers) if text and at not in ends]
    tests = (
        lambda at: not all(_is_label(row, at) or not row.text(at) for row in body[:_TOP]),
        lambda at: not _NO_TIME_WORDS & set(words_in(headers[at])),
        lambda at: _unit_in([headers[at]]) or _TIME_WORDS & set(words_in(headers[at])),
    )
    for test in tests:
        others = list(filter(test, others)) or others
    if len(others) > 1:
        raise InputError(
            f"columns {listing(headers[at] for at in others)} may each hold the time of a setup. "
            "Keep one of them"
        )
    return others[0]


def _chart_of_pairs(
    titles: list[_Row], header: _Row | None, body: list[_Row], source: int, target: int, time: int
) -> Chart:
    headers = [header.text(at) if header else "" for at in (source, target, time)]
    units = [row.text(time) for row in body[:1] if row.is_remark()]  # in a row of their own
    unit = _unit_in([*_remarks(titles), headers[2], *units])
    body = [row for row in body if row.text(target)]
    if not body:
        raise InputError("the table has a header, but no setups under it")
    for at in set(range(len(body[0].cells))) - {source, target, time}:
        if unit_named(body[0].text(at)):  # a column with each row's unit
            body = [row.with_unit(time, at) for row in body]
    ends = [[row.text(at) for row in body] for at in (source, target)]
    # Two spellings are one family, unless there is a change from one to the other.
    if not any(a != b and loosely(a) == loosely(b) for a, b in zip(*ends, strict=True)):
        first: dict[str, str] = {}
        ends = [[first.setdefault(loosely(name), name) for name in names] for names in ends]
    (sources, down), (targets, across) = map(distinct, ends)
    limits.check(len(sources) * len(targets), limits.VALUES, "setups")
    cells = np.full((len(sources), len(targets)), None, object)
    places = np.zeros(cells.shape, np.int64)
    for row, a, b in zip(body, down.tolist(), across.tolist(), strict=True):
        if places[a, b] and name_in(as_text(cells[a, b])) != row.text(time):
            raise InputError(
                f"row {row.number}: {sources[a]!r:.60} to {targets[b]!r:.60} takes "
                f"{row.text(time):.60}, but {as_text(cells[a, b]):.60} in row {places[a, b]}"
            )
        cells[a, b], places[a, b] = row.cell(time), row.number
    named = f" ({listing(headers)})" if all(headers) else ""
    way = f"rows of from, to and time{named}"
    doubt = _unused_remark(headers[2])
    if not unit and _NO_TIME_WORDS & set(words_in(headers[2])):
        doubt = (
            f"column {headers[2]!r:.60} was read as the times of the setups. A setup takes machine "
            "time and costs nothing else. If they are times, write their unit in the header"
        )
    return Chart(sources, targets, cells, places, unit, way, doubt)


def _matrix_of_columns(rows: list[_Row]) -> Chart | None:
    """Read a square of numbers with labels above it alone. Its rows are in the same order."""
    top, *body = rows
    size = len(top.cells)
    if size != len(body) or any(len(row.cells) > size or _is_label(row, 0) for row in body):
        return None
    if not all(text and not _NUMBER.fullmatch(text) for text in top.texts()):
        return None
    way = "a matrix, from each row to each column, with its rows in the order of its columns"
    return Chart(top.texts(), top.texts(), *_block(body, range(size)), None, way)


def _matrix(rows: list[_Row]) -> Chart | None:
    """Read the matrix whose row and column of labels have the most names in common."""

    def key(text: str) -> str:
        return _PREFIX.sub("", split_unit(text)[0], 1).casefold()

    sides = [[key(row.text(left)) for row in rows] for left in range(_LEFT)]
    best, top, left, shift = 0, 0, 0, 0
    for at, row in enumerate(rows[:_TOP]):
        across = list(map(key, row.texts()))
        width = max((len(below.cells) for below in rows[at + 1 :]), default=0)
        for side, labels in enumerate(sides):
            beneath = set(labels[at + 1 :]) - {""}
            # With no cell for the corner, each label stands one place left of its column.
            moved = width == len(across) + 1 and not beneath.isdisjoint(across[side : side + 1])
            if (shared := len(beneath.intersection(across[side + 1 - moved :]))) > best:
                best, top, left, shift = shared, at, side, int(moved)
    if not best:
        return None
    header, body = rows[top], [row for row in rows[top + 1 :] if row.text(left)]
    columns = [at for at in range(left + 1 - shift, len(header.cells)) if header.text(at)]
    across, down = [header.text(at) for at in columns], [row.text(left) for row in body]
    corner = " ".join(header.texts()[: left + 1 - shift])
    above = [(at, text) for row in rows[:top] for at, text in enumerate(row.texts())]
    footnotes = [text for text in _remarks(rows[top + 1 :]) if key(text) not in map(key, across)]
    units = [] if rows[top + 1].text(left) else rows[top + 1].texts()[left + 1 :]  # a row of them
    stated = [corner, *(text for _, text in above), *footnotes, *units]
    if all(split_unit(text)[1] for text in across):
        stated, across = [*stated, *across], [split_unit(text)[0] for text in across]
    by_columns = [text for at, text in above if at > left]
    by_rows = [row.text(at) for row in body for at in range(left)]
    for labels, signs in ((across, by_columns), (down, by_rows)):
        prefixes = [_PREFIX.match(text) for text in labels]
        if found := [prefix[1] for prefix in prefixes if prefix] * all(prefixes):
            signs.append(found[0])
            labels[:] = [_PREFIX.sub("", text, 1) for text in labels]
    titles = [text for at, text in above if at <= left]
    rows_are, doubt = _rows_are(_with_usual_directions([corner])[0], by_rows, by_columns, titles)
    doubt = doubt or _unused_remark(corner)
    cells, places = _block(body, [at + shift for at in columns])
    if rows_are == "to":
        way = "a matrix, from each column to each row"
        return Chart(across, down, cells.T, places.T, _unit_in(stated), way, doubt)
    way = "a matrix, from each row to each column"
    return Chart(down, across, cells, places, _unit_in(stated), way, doubt)


def _rows_are(
    corner: str, by_rows: list[str], by_columns: list[str], titles: list[str]
) -> tuple[str, str | None]:
    """Tell whether the rows are the families changed "from" or "to", and any doubt about it."""
    other = {"from": "to", "to": "from"}
    for text in by_rows:
        if len(words_in(text)) <= 2 and (way := _direction(text)):
            return way, None
    for text in by_columns:
        if len(words_in(text)) <= 2 and (way := _direction(text)):
            return other[way], None
    for text in (corner, *titles):
        words = words_in(text.replace("↓", " rows ").replace("→", " columns "))
        ways = [_DIRECTIONS[word] for word in words if word in _DIRECTIONS]
        axes = [axis for word in words for axis in ("row", "col") if word.rstrip("umns") == axis]
        if len(ways) == len(axes) > 0:  # "to → from ↓", "from column to row", "rows: to"
            return ways[0] if axes[0] == "row" else other[ways[0]], None
        if text is corner and len(set(ways)) == 2:
            # A corner that is split by a diagonal line has the columns' word on its upper line.
            return other[ways[0]] if "\n" in corner.strip() else ways[0], None
    if _direction(corner) == "to" and len(words_in(split_unit(corner)[0])) <= 2:
        return "to", (
            f"the corner says {corner!r:.60}, so each row was taken for the family changed to. "
            "Write 'to \\ from' there if that is right, and 'from \\ to' if not"
        )
    return "from", None


def _block(body: list[_Row], columns: Sequence[int]) -> tuple[np.ndarray, Ints]:
    """Return the cells of some columns, and the row of the sheet that each is in."""
    shape = (len(body), len(columns))
    limits.check(shape[0] * shape[1], limits.VALUES, "setups")
    cells = np.fromiter((row.cell(at) for row in body for at in columns), object)
    numbers = np.array([row.number for row in body], np.int64)
    return cells.reshape(shape), np.broadcast_to(numbers[:, None], shape)
