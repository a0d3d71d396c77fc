"""NumPy archives with an array for each argument of `Instance`. Nothing is ever unpickled."""

import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from owasched.errors import InputError
from owasched.io import limits, names
from owasched.io.formats.archive import opened_archive
from owasched.io.formats.fields import FORMAT, NAMES, check_version, field_keys, instance_from
from owasched.io.tables.reading import Reading
from owasched.io.times.options import TimeOptions


def load(file: IO[bytes], options: TimeOptions, notes: list[str]) -> Reading:
    with opened_archive(file, "an .npz archive") as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        keys = field_keys(members, notes)
        if "version" in keys:
            check_version(_array(archive, members[keys["version"]]).tolist())
        fields: dict[str, Any] = {
            field: _array(archive, members[key]) for field, key in keys.items()
        }
    ours = "format" in fields and fields["format"].tolist() == FORMAT
    for field in NAMES:
        if field in fields:
            if fields[field].ndim != 1:
                raise InputError(f"{field} must be a vector, but has shape {fields[field].shape}")
            fields[field] = [_name(item, ours) for item in fields[field].tolist()]
    if "precedence" in fields and not fields["precedence"].ndim:
        raise InputError("precedence must hold pairs (before, after), not a single value")
    return instance_from(fields, members, options, notes)


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> np.ndarray:
    """Read one array, after checking that its header asks for no more memory than it fills."""
    with archive.open(member) as file:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
        if dtype.hasobject:
            raise InputError(
                f"{member.filename!r} holds pickled Python objects, which are never loaded. Save "
                "arrays of numbers or text, and leave out what is None"
            )
        limits.check(math.prod(max(size, 1) for size in shape), limits.VALUES, "values in an array")
        if math.prod(shape) * dtype.itemsize > member.file_size:
            raise InputError(f"{member.filename!r} is too short for its shape, {shape}")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _name(item: Any, escaped: bool) -> Any:
    if isinstance(item, bytes):
        return item.decode(errors="backslashreplace")
    return names.unescape(item) if escaped and isinstance(item, str) else item
