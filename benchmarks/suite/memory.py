"""This process's resident memory, in bytes. Only Linux can restart the peak."""

import ctypes
import math
import re
from contextlib import suppress
from pathlib import Path


def restart_peak() -> bool:
    """Forget the peak so far, and say whether that could be done."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)  # or a later call would reuse freed memory unseen
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return False
    return True


def peak() -> float:
    """The peak since it was restarted, or NaN where that is not known."""
    try:
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    except (OSError, TypeError):
        return math.nan
