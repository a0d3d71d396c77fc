"""What JSON and NPZ share: the arguments of `Instance` by name, under a format version."""

from collections.abc import Iterable
from typing import Any, TypeGuard

import numpy as np

from owasched.errors import InputError
from owasched.instance import FIELDS as ALL_FIELDS
from owasched.instance import Instance
from owasched.io import limits
from owasched.io.options import PARAMETERS, listing
from owasched.io.tables.header import meaning, squash

FORMAT = "owasched"
VERSION = 1

FIELDS = ALL_FIELDS[:-1]
NAMES = ("job_names", "scenario_names")
_KEYS = {squash(key): key for key in ("format", "version", *FIELDS)}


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


def instance_from(fields: dict[str, Any], keys: Iterable[str]) -> Instance:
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
    return Instance(**{field: fields[field] for field in FIELDS if field in fields})


def _is_array(value: Any) -> TypeGuard[Any]:
    return isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 0)
