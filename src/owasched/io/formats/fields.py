"""What JSON and NPZ share: the arguments of `Instance` by name, under a format version."""

import itertools
from collections.abc import Iterable
from typing import Any, TypeGuard

import numpy as np

from owasched.errors import InputError
from owasched.instance import FIELDS as PLAIN_FIELDS
from owasched.instance import Instance
from owasched.io import limits
from owasched.io.options import PARAMETERS, listing
from owasched.io.tables.header import meaning, squash
from owasched.io.tables.plausibility import scaled_probabilities
from owasched.io.tables.reading import Reading
from owasched.io.times.options import TimeOptions
from owasched.io.times.scale import MOMENTS, TIMES, CellError, Scale, is_time
from owasched.model.arrays import as_floats
from owasched.model.setups import SETUP_FIELDS

FORMAT = "owasched"
VERSION = 3  # the newest: see `version_for`

FIELDS = (*PLAIN_FIELDS, *SETUP_FIELDS)
NAMES = ("job_names", "scenario_names", "family")
_KEYS = {squash(key): key for key in ("format", "version", *FIELDS)}


def version_for(instance: Instance) -> int:
    """Return the oldest version whose readers would get the right answer for `instance`."""
    return 3 if instance._setups is not None else 1 if instance.release is None else 2


def check_version(version: Any) -> None:
    if isinstance(version, bool) or not isinstance(version, (int, float)) or not version >= 1:
        raise InputError(f"the format version is {version!r:.60}, not a whole number from 1")
    if version > VERSION:
        raise InputError(
            f"the format version is {version}, which is newer than this release of owasched "
            f"reads (up to {VERSION}). Upgrade owasched"
        )


def field_keys(keys: Iterable[str], notes: list[str]) -> dict[str, str]:
    """Return the file's key for each field that it has."""
    found: dict[str, str] = {}
    ignored = []
    for key in keys:
        field = _KEYS.get(squash(key))
        if not field and (guess := meaning(key)) and not guess.label and guess.rank < 2:
            field = guess.role if guess.role in FIELDS else None
        if not field:
            ignored.append(key)
        elif found.setdefault(field, key) != key:
            raise InputError(f"{found[field]!r} and {key!r} both stand for {field}")
    if ignored:
        notes.append(f"ignored {listing(ignored)}: an instance has only {', '.join(FIELDS)}")
    return found


def instance_from(
    fields: dict[str, Any], keys: Iterable[str], options: TimeOptions, notes: list[str]
) -> Reading:
    """Build the instance. `keys` is everything in the file, for the message."""
    if fields.get("processing") is None:
        raise InputError(f"there is no 'processing' among the keys: {listing(keys) or 'none'}")
    tables = [table for field in PARAMETERS if _is_array(table := fields.get(field)) and len(table)]
    sizes = [len(table) * len(table[0]) for table in tables if _is_array(table[0])]
    limits.check(max(sizes, default=0), limits.VALUES, "jobs × scenarios")
    names = fields.get("job_names")
    if _is_array(names) and any(not isinstance(name, str) for name in names):
        pairs = fields.get("precedence")
        ends = (
            [end for pair in pairs if _is_array(pair) for end in pair] if _is_array(pairs) else []
        )
        if any(not isinstance(end, str) for end in ends) and list(names) != [*range(len(names))]:
            raise InputError(
                "job_names has numbers, so the numbers in precedence may be names or 0-based "
                "indices. Write the names as text"
            )
    cells = {field: _cells(fields[field]) for field in TIMES if _is_array(fields.get(field))}
    dates = (cells[field] for field in MOMENTS if field in cells)
    texts = (cell for array in dates if array.dtype.kind in "OU" for cell in map(str, array.flat))
    scale = Scale(options, {}, texts, notes)
    for field, array in cells.items():
        if array.dtype.kind in "OUmM":
            fields[field] = _times(field, array, scale)
    for field in MOMENTS if options.start is not None else ():
        if field in cells:
            total = as_floats("processing", fields["processing"]).sum(axis=-1).max()
            fields[field] = scale.undisguised(as_floats(field, fields[field]), field, total)
    instance = Instance(**{field: fields[field] for field in FIELDS if field in fields})
    if "due" in cells:
        scale.keep_deadlines(itertools.cycle(instance.job_names), cells["due"].flat)
    scale.close()
    ours = str(fields.get("format")) == FORMAT
    if not ours and fields.get("probability") is not None:
        masses = as_floats("probability", fields["probability"])
        notes += filter(None, [scaled_probabilities(masses, "'probability'")])
    return Reading(instance, scale, trusted=ours)


def _cells(data: Any) -> np.ndarray:
    """Return an array that keeps each cell as it is, if there is text among them."""
    if isinstance(data, np.ndarray):
        return data
    rows = data if data and all(isinstance(row, list) for row in data) else [data]
    if not any(str in set(map(type, row)) for row in rows) or len(set(map(len, rows))) > 1:
        return np.zeros(0)
    cells = np.fromiter((cell for row in rows for cell in row), object)
    return cells.reshape(len(rows), -1) if rows is data else cells


def _times(field: str, array: np.ndarray, scale: Scale) -> np.ndarray:
    """Return an array with numbers for its dates and spans."""
    places: Any = np.arange(array.size)
    try:
        if array.dtype.kind in "mM":
            return scale.array(array, field)
        cells = array.astype(object)
        places = np.flatnonzero([is_time(cell) for cell in cells.flat])
        cells.flat[places] = scale.cells(cells.flat[places].tolist(), field, None, _amount)
    except CellError as error:
        place = "".join(f"[{at}]" for at in np.unravel_index(places[error.at], array.shape))
        raise InputError(f"{field}{place}: {error}") from None
    return cells


def _amount(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{text!r:.60} is not a number with a decimal point") from None


def _is_array(value: Any) -> TypeGuard[Any]:
    return isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 0)
