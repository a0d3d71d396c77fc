"""The files that commands write. Each is checked first, so that a long search is not lost."""

import os
import warnings
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from owasched.errors import InputError
from owasched.extras import require
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.timetable import schedule_columns

SCHEDULE_HELP = (
    "write start, finish and tardiness of each job in each scenario: .csv, .tsv, .xlsx or .json"
)
_SHEET_ROWS = 1_048_576
_BLOCK_ROWS = 2**14  # of a schedule are in memory at a time
_DPI = 110


def check(path: str, extensions: Collection[str], *inputs: str | None) -> None:
    """Refuse a path that cannot be written, or that is one of the command's `inputs`."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    extension = Path(path).suffix.lower()
    if extension not in extensions:
        raise InputError(f"{path}: the name must end in one of {', '.join(extensions)}")
    if target.exists() and not target.is_file():
        raise InputError(f"{path} exists, and is not a plain file")
    if not target.parent.is_dir():
        raise InputError(f"{path}: there is no folder {target.parent}")
    if not all(os.access(place, os.W_OK) for place in (target.parent, target) if place.exists()):
        raise InputError(f"{path}: there is no permission to write it")
    for source in (os.path.expanduser(name) for name in inputs if name):
        if target.exists() and os.path.exists(source) and target.samefile(source):
            raise InputError(f"{path} is an input of this command: write to another file")
    if extension == ".xlsx":
        require("openpyxl", "xlsx")


def check_table(path: str | None, *inputs: str | None) -> None:
    if path is not None:
        check(path, (".csv", ".tsv", ".xlsx", ".json"), *inputs)


def check_schedule(path: str | None, instance: Instance, *inputs: str | None) -> None:
    check_table(path, *inputs)
    rows = instance.n_jobs * instance.n_scenarios
    if path and path.lower().endswith(".xlsx") and rows >= _SHEET_ROWS:
        raise InputError(f"{path}: a worksheet cannot hold {rows:,} rows. Write a .csv file.")


def check_picture(path: str | None, *inputs: str | None) -> None:
    if path is not None:
        check(path, (".png", ".svg", ".pdf"), *inputs)
        require("matplotlib", "plot")


def write_schedule(path: str, instance: Instance, order: Ints, calendar: Any = None) -> None:
    """Write a row for each job in each scenario, in the order of the schedule."""
    from owasched.io.output.tables import write_blocks

    step = max(_BLOCK_ROWS // instance.n_jobs, 1)
    blocks = [slice(first, first + step) for first in range(0, instance.n_scenarios, step)]
    # A column's dates have one form, and those of a later block may need seconds.
    seconds = len(blocks) > 1
    write_blocks(path, (schedule_columns(instance, order, x, calendar, seconds) for x in blocks))


def write_columns(path: str, columns: dict[str, Any]) -> None:
    from owasched.io.output.tables import write_table

    write_table(path, columns)


def write_picture(path: str, draw: Callable[[], object]) -> None:
    """Save the pyplot figure that `draw` makes, or the part that Ctrl-C left. No window opens."""
    from owasched.io.output.atomic import atomic_write

    pyplot = require("matplotlib.pyplot", "plot")
    pyplot.switch_backend("agg")
    stop = None
    with warnings.catch_warnings(record=True) as caught:
        try:
            draw()
        except KeyboardInterrupt as interrupt:
            if getattr(stop := interrupt, "result", None) is None:
                raise
        with atomic_write(path) as file:
            pyplot.savefig(file, format=Path(path).suffix[1:].lower(), dpi=_DPI)
    pyplot.close()
    if caught:  # a name in a script that the font lacks gives a warning for each letter
        more = f" (and {len(caught) - 1} more warnings)" if caught[1:] else ""
        warnings.warn(f"{path}: {caught[0].message}{more}", stacklevel=1)
    if stop:
        raise stop
