"""Ctrl-C while the ``owasched`` command is still importing, before anything can catch it.

The package imports this module first. It does nothing in any other program.
"""

import os
import signal
import sys
from contextlib import suppress


def _started_as_the_command() -> bool:
    program = sys.argv[0] if getattr(sys, "argv", None) else ""
    if program == "-m" and len(sys.orig_argv) > len(sys.argv):  # the module is not yet found
        return sys.orig_argv[-len(sys.argv)] in ("owasched", "-mowasched")
    return os.path.basename(program) in ("owasched", "owasched.exe")


# This is settled at import, because ``python -m`` changes `sys.argv` afterwards.
_IS_THE_COMMAND = _started_as_the_command()


def is_the_command() -> bool:
    """Whether this process is the ``owasched`` command, and not a program that imports us."""
    return _IS_THE_COMMAND


def _leave(*_: object) -> None:
    with suppress(OSError):
        os.write(2, b"owasched: interrupted\n")
    os._exit(130)


def finish() -> None:
    """Let Ctrl-C raise KeyboardInterrupt again."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    with suppress(ValueError):  # not the main thread
        signal.signal(signal.SIGINT, _leave)
