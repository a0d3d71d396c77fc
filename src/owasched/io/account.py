"""What the readers tell their caller beside the instance, and in whose words.

Advice is spelled as arguments of `read`, or as flags where the command line is reading.
"""

import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Account:
    """How a file was read, for the command line's report."""

    columns: list[str] = field(default_factory=list)  # such as "due = 'Deadline'"
    remarks: list[str] = field(default_factory=list)
    # What the cells came to mean, as labelled lines: ("example", "A takes 2 h, and ...").
    meanings: list[tuple[str, str]] = field(default_factory=list)
    unit: str | None = None
    calendar: Any = None  # a `times.calendar.Calendar`, given a start


_MOST_SPELLED = 30  # headers or sheets in a piece of advice
_OPTION = re.compile(r"\bthe ([a-z_]+) option\b")
_OPEN: ContextVar[Account | None] = ContextVar("account", default=None)


@contextmanager
def for_command_line() -> Iterator[Account]:
    """Yield the account of what is read within the block, and spell advice as flags."""
    account = Account()
    token = _OPEN.set(account)
    try:
        yield account
    finally:
        _OPEN.reset(token)


def current() -> Account:
    """Return the account to write in. Outside the command line, nobody reads it."""
    return _OPEN.get() or Account()


def is_kept() -> bool:
    """Tell whether anybody will read the account, and so whether costly entries are worth it."""
    return _OPEN.get() is not None


def in_callers_words(message: str, options: Collection[str]) -> str:
    """On the command line, say "--column" for "the columns option", and so for all `options`."""
    if _OPEN.get() is None:
        return message
    return _OPTION.sub(lambda found: _flag(found[1]) if found[1] in options else found[0], message)


def _flag(option: str) -> str:
    return "--column" if option == "columns" else "--" + option.replace("_", "-")


def spelled(**options: Any) -> str:
    """Return read options as the user would type them, in backquotes."""
    for name, value in options.items():
        lists = value.values() if isinstance(value, Mapping) else [value]
        if any(isinstance(items, list) and len(items) > _MOST_SPELLED for items in lists):
            return f"the {name} option"
    if _OPEN.get() is None:
        return "`" + ", ".join(f"{name}={value!r}" for name, value in options.items()) + "`"
    words = []
    for name, value in options.items():
        flag = _flag(name)
        for key, given in value.items() if isinstance(value, Mapping) else [(None, value)]:
            for item in given if isinstance(given, list) else [given]:
                words += [flag, f"{key}={'' if item is None else item}" if key else str(item)]
    return f"`{shlex.join(words)}`"
