"""The terminal: messages, numbers and tables that are safe and readable on any of them."""

import io
import json
import logging
import sys
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from owasched.plot.text import count as count
from owasched.plot.text import number as number
from owasched.plot.text import printable

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141

_WIDTH = 100
_LONGEST_NAME = 36
_LABEL = 13


def tolerate_any_encoding() -> None:
    """Spell out characters that the terminal's encoding lacks, rather than fail on them."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def flush() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()


def note(message: str) -> None:
    """Print a message on standard error."""
    if sys.stderr is not None:
        with suppress(OSError):
            print("owasched:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning as one line, without its place in our source."""

    def show(message: Warning | str, *details: Any, **named_details: Any) -> None:
        note("warning: " + " ".join(str(message).strip().split("\n")))

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


@contextmanager
def log_shown(wanted: bool) -> Iterator[None]:
    """Show the library's log on standard error within the block, if it is `wanted`."""
    if not wanted:
        yield
        return

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            note(record.getMessage())

    logger, handler = logging.getLogger("owasched"), Notes()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)


def print_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False), flush=True)


def name(text: str) -> str:
    """A user's name for something, exactly as it will take up room on standard output."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return printable(text, _LONGEST_NAME).encode(encoding, "backslashreplace").decode(encoding)


def percent(share: float) -> str:
    return f"{share * 100:.0f}%" if share >= 1 else f"{share * 100:.3g}%"


def field(label: str, text: str) -> None:
    """Print a label and its text, which wraps under itself."""
    lead = label.ljust(_LABEL - 1) + " "
    indent = " " * _LABEL
    print(
        textwrap.fill(
            text, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
        )
    )


def table(rows: Sequence[Sequence[str]], align: str) -> None:
    """Print rows in columns, each aligned by its character in `align`: "<" or ">"."""
    widths = [max(map(_columns_taken, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for cell, width, side in zip(row, widths, align, strict=True):
            padding = " " * (width - _columns_taken(cell))
            cells.append(cell + padding if side == "<" else padding + cell)
        print("  ".join(cells).rstrip())


def _columns_taken(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)
