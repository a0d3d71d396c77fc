"""Users' text made safe to show, and figures as both reports and pictures spell them."""

import math
from collections.abc import Callable

import numpy as np

_DIGITS = 4  # sampling seldom leaves more that are worth showing


def printable(text: str, longest: int | None = None) -> str:
    """Spell out control and other invisible characters, and cut to `longest` characters."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    if longest is None or len(text) <= longest:
        return text
    # Long names often differ only at the end, as paths and serial numbers do.
    tail = (longest - 2) // 2
    return f"{text[: longest - 2 - tail]}..{text[len(text) - tail :]}"


def label(text: str, longest: int = 28) -> str:
    """As `printable`, and never taken for mathtext or for a label that legends skip."""
    text = printable(text, longest).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def number(value: float) -> str:
    """Whole numbers in full, and others to eight digits or to the unit."""
    return f"{value:.0f}" if 1e8 <= abs(value) < 1e16 else f"{value:.8g}"


def span(low: float, high: float, spell: Callable[[float], str] = number) -> str:
    return " to ".join(dict.fromkeys((spell(low), spell(high))))


def count(size: int, noun: str) -> str:
    return f"{size:,} {noun}{'' if size == 1 else 's'}"


def rounded(value: float, digits: int = _DIGITS) -> str:
    """To `digits` digits, or to the unit. Only a number too long to read gets an exponent."""
    if value and not 1e-9 < abs(value) < 1e16:
        return f"{value:.{digits}g}"
    near = float(f"{value:.{digits}g}") if value < 10**digits else round(value, 0)
    return np.format_float_positional(near, trim="-")


def digits_for(value: float, low: float, high: float) -> int:
    """The digits that it takes to tell the ends of an interval apart."""
    if 0 < high - low < value:
        return max(_DIGITS, 2 + math.ceil(math.log10(value / (high - low))))
    return _DIGITS


def chance(share: float) -> str:
    """A percentage that is 0 or 100 only if no scenario said otherwise."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}"
