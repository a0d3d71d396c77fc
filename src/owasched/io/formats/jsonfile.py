"""JSON: an object with the arguments of `Instance`, or a list with an object for each row."""

import json
import math
import re
from collections import Counter
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import limits
from owasched.io.formats.fields import NAMES, check_version, field_keys, instance_from
from owasched.io.options import PER_SCENARIO
from owasched.io.tables.reading import Reading
from owasched.io.times.options import TimeOptions
from owasched.io.times.scale import TIMES, is_time

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_NO_DUE_DATE = (None, "inf", "Infinity")


def parse(text: str) -> Any:
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 15, 0) : error.pos + 15]
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON near {near!r} "
            f"({error.msg})"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None


def load(document: Any, options: TimeOptions, notes: list[str]) -> Reading:
    if not isinstance(document, dict):
        raise InputError(f"the JSON must be an object or a list of rows, not {document!r:.60}")
    fields = {field: document[key] for field, key in field_keys(document, notes).items()}
    check_version(fields.get("version", 1))
    for field in (*PER_SCENARIO, "setup", "first_setup"):
        if isinstance(fields.get(field), list):
            fields[field] = _numbers(field, fields[field], field)
    for field in NAMES:
        names = fields.get(field)
        if isinstance(names, dict):
            raise InputError(f"{field} must be a list of names, not an object")
        for at, name in enumerate(names if isinstance(names, list) else ()):
            if type(name) not in (str, int, float):
                raise InputError(f"{field}[{at}] is {json.dumps(name):.60}, not a name")
    if isinstance(fields.get("precedence"), list):
        fields["precedence"] = list(map(_with_whole_indices, fields["precedence"]))
    return instance_from(fields, document, options, notes)


def _with_whole_indices(pair: Any) -> Any:
    """JSON has one kind of number, so 1.0 is the index 1."""
    if not isinstance(pair, list):
        return pair
    return [int(end) if isinstance(end, float) and end.is_integer() else end for end in pair]


def _check_nesting(text: str) -> None:
    brackets = _STRING.sub(b"", text.encode(errors="replace")).translate(None, _NOT_BRACKETS)
    steps = np.zeros(256, np.int8)
    steps[list(b"[{")], steps[list(b"]}")] = 1, -1
    # The depth moves by one, so it passes the limit before it could wrap around.
    depth = np.cumsum(steps[np.frombuffer(brackets, np.uint8)], dtype=np.int8)
    if depth.max(initial=0) > limits.NESTING:
        raise InputError(f"lists and objects are nested past the limit of {limits.NESTING} levels")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"an object has the key {key!r:.60} more than once")
    return found


def _numbers(field: str, items: list[Any], place: str) -> list[Any]:
    """Return nested lists of numbers, dates and spans, with inf for an absent due date."""
    if set(map(type, items)) <= {int, float}:
        return items
    numbers: list[Any] = []
    for at, item in enumerate(items):
        if isinstance(item, list):
            numbers.append(_numbers(field, item, f"{place}[{at}]"))
        elif field == "due" and item in _NO_DUE_DATE:
            numbers.append(math.inf)
        elif type(item) in (int, float) or (field in TIMES and is_time(item)):
            numbers.append(item)
        else:
            hint = ". Write it without quotes" if re.fullmatch(r"[\d.]+", str(item)) else ""
            raise InputError(f"{place}[{at}] is {json.dumps(item):.60}, not a number{hint}")
    return numbers
