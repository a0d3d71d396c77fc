"""Opening the zip archives that .npz and .xlsx files are."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from owasched.errors import InputError
from owasched.io import limits


@contextmanager
def opened_archive(file: IO[bytes], kind: str) -> Iterator[zipfile.ZipFile]:
    """Yield an archive that is within the limits. A failure to parse it becomes `InputError`."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            limits.check(len(members), limits.MEMBERS, "files in the archive")
            # The sizes can be trusted: zipfile stops unpacking at the size that a member declares.
            limits.check(sum(m.file_size for m in members), limits.BYTES, "bytes once unpacked")
            if any(
                m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members
            ):
                raise InputError(f"this is not {kind}: it is packed by an unusual method")
            yield archive
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, NumPy and openpyxl each have several of their own
        raise InputError(f"this is not {kind}, or it is damaged ({error!s:.100})") from error
