"""What a worksheet says about cells beside their values. We read the values all the same."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

_LISTED = 4


class Mark(NamedTuple):
    """A mark on one cell, or on a whole row or column, whose other place is then None."""

    what: str  # "hidden", "struck out" or "commented"
    row: int | None  # as the sheet counts
    column: int | None  # from 0


def marks_passed_over(
    marks: Iterable[Mark],
    rows: Collection[int],
    columns: Mapping[int, str] | None = None,
    row_name: Callable[[int], str] = "row {}".format,
    advice: str = "",
) -> list[str]:
    """Return a warning for each kind of mark on the `rows` and `columns` that were read.

    `columns` has the name of each. By default all were read. `advice` says how to leave out a row.
    """
    places: dict[tuple[str, bool], dict[str, None]] = defaultdict(dict)
    for what, row, column in marks:
        if row is not None and row not in rows:
            continue
        if column is not None and columns is not None and column not in columns:
            continue
        name = [] if row is None else [row_name(row)]
        if column is not None and (row is None or what == "commented"):
            name.append(f"column {columns[column] if columns else column + 1}")
        places[what, row is None][", ".join(name)] = None
    notes = []
    for (what, whole_columns), names in places.items():
        listed = "; ".join(list(names)[:_LISTED])
        listed += f" and {len(names) - _LISTED:,} more" * (len(names) > _LISTED)
        if what == "commented":
            notes.append(f"the comment in {listed} was not read")
        else:
            said = f"{listed} {'is' if len(names) == 1 else 'are'} {what}, but read like any other"
            notes.append(said + ("" if whole_columns else advice))
    return notes
