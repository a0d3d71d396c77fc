"""Locks on files, between processes. The system releases one when its holder ends or is killed."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

# Windows locks a range of bytes, and lets no one else read them. This byte is past the end of all
# but huge files, and within the 32 bits that its C library takes.
_LOCKED_BYTE = 2**31 - 2


@contextmanager
def exclusive(file: IO[Any]) -> Iterator[bool]:
    """Lock an open file for this block. The value is False where its file system has no locks.

    Raises BlockingIOError at once if another process holds the lock.
    """
    try:
        _set_lock(file.fileno(), locked=True)
    except BlockingIOError:
        raise
    except OSError:
        supported = False
    else:
        supported = True
    try:
        yield supported
    finally:
        # Closing the file is not enough, since a child that was forked meanwhile has it open too.
        with suppress(OSError):
            _set_lock(file.fileno(), locked=False)


def _set_lock(descriptor: int, locked: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)
        except PermissionError as error:
            raise BlockingIOError(*error.args) from None
        finally:
            os.lseek(descriptor, position, os.SEEK_SET)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN)
