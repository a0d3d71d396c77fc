"""Writing an instance as JSON or NPZ: the arguments of `Instance` by name."""

import json
from typing import IO, Any

import numpy as np

from owasched.instance import Instance
from owasched.io import names
from owasched.io.formats.fields import FIELDS, FORMAT, NAMES, version_for
from owasched.io.output.cells import short_numbers, strict_json


def dump_json(file: IO[str], instance: Instance) -> None:
    """Write one field a line, and one row a line within the tables of numbers."""
    lines = []
    for field, value in _fields_of(instance).items():
        if field != "precedence" and isinstance(value, np.ndarray) and value.ndim == 2:
            rows = short_numbers(value)
            if np.isinf(value).any():
                rows = [list(map(strict_json, row)) for row in rows]
            text = "[\n    " + ",\n    ".join(map(json.dumps, rows)) + "\n  ]"
        else:
            plain = value.tolist() if isinstance(value, np.ndarray) else value
            text = json.dumps(plain, ensure_ascii=False)
        lines.append(f'  "{field}": {text}')
    # A lone surrogate has no UTF-8, and backslashreplace gives it the escape that JSON uses.
    file.write(("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="backslashreplace").decode())


def dump_npz(file: IO[bytes], instance: Instance) -> None:
    fields = _fields_of(instance)
    for field in fields.keys() & NAMES:  # an array of text would lose the NULs that end a name
        fields[field] = [names.escape(name, names.IN_ARRAY) for name in fields[field]]
    np.savez(file, **fields)


def _fields_of(instance: Instance) -> dict[str, Any]:
    fields = {"format": FORMAT, "version": version_for(instance)}
    fields |= {field: getattr(instance, field) for field in FIELDS}
    return {field: value for field, value in fields.items() if value is not None}
