"""How likely it is that a real job or scenario only happens to be the sum or mean of others."""

import math
import re
from collections.abc import Sequence

import numpy as np

from owasched.io.tables.labels import sounds_like
from owasched.model.arrays import Floats

# Below these chances it is left out, warned of, or mentioned in the command line's report.
DROP, WARN, MENTION = 1 / 5000, 1 / 400, 1 / 5
# Factors on the chance, for a sign that it is a summary. A sign that it is none divides.
STRONG, WEAK = 1 / 1000, 1 / 50


def of_sum(parts: Floats) -> float:
    """Of m + 1 numbers drawn from 1 to M, the last is the sum of the others once in m! M."""
    return 1 / (math.factorial(min(int(np.count_nonzero(parts)), 20)) * _steps(parts, parts.sum()))


def of_mean(parts: Floats, mean: float) -> float:
    """A mean tells most where it is a fraction such as 4.67 among whole numbers."""
    finer = mean % 0.5 and not (parts % 1).any()
    return (STRONG if finer else 1) / _steps(parts, np.ptp(parts))


def of_name(name: str, others: Sequence[str], kind: str) -> float:
    """Return the factor from how the name of a "sum" or "mean" stands out among `others`."""
    shape, *shapes = (re.sub(r"\d+|(?<![^\W_])[a-zA-Z]\Z", "0", x.strip()) for x in (name, *others))
    if shape in shapes:
        return math.inf  # J5 among J1 to J4
    if sounds_like(kind, name) and not any(sounds_like(kind, other) for other in others):
        return STRONG
    if kind == "mean":
        return 1 / WEAK  # a middling number is too common for the look of a name to tell
    if len(set(shapes)) == 1:
        return STRONG
    styles = set(map(_style, shapes))
    return WEAK if len(styles) == 1 and _style(shape) not in styles else 1.0


def _style(name: str) -> tuple[bool, ...]:
    """What sets a label apart: capitals, another script, or marks around it."""
    letters = [letter for letter in name if letter.isalpha()]
    latin = all(letter < "\u0370" for letter in letters)
    shouted = len(letters) > 4 and name.isupper()
    return name[:1].isupper(), shouted, latin, name[:1] in "*=-<[(" or name.endswith(":")


def _step(values: Floats) -> float:
    """The greatest number of hundredths of which all `values` are multiples."""
    hundredths = np.rint(np.minimum(100 * np.abs(values), 1e15)).astype(np.int64)
    return max(int(np.gcd.reduce(hundredths)), 1) / 100


def _steps(values: Floats, span: float) -> float:
    return max(min(float(span), 1e15) / _step(values), 1)
