"""Units of time, and spans such as ``3 days`` and ``1:30``."""

import re
from collections.abc import Callable

CHOICES = ("seconds", "minutes", "hours", "days")  # of the unit option
DAY = 86_400
# The units whose length in seconds does not depend on working hours.
FIXED = {"milliseconds": 0.001, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0}

SPELLINGS = {
    spelling: spellings.split()[0]
    for spellings in (
        "milliseconds millisecond msec ms",
        "seconds second secs sec s sekunden secondes segundos secondi",
        "minutes minute mins min minuten minutos minuti",
        "hours hour hrs hr h stunden heures horas ore uren",
        "days day d workdays tage arbeitstage jours días dias giorni dagen",
        "weeks week wks wk wochen semaines semanas settimane weken",
        "months month mons monate mois meses mesi",
        "years year yrs",
    )
    for spelling in spellings.split()
}
_IN_CELLS = SPELLINGS | {"m": "minutes", "w": "weeks", "dy": "days", "dys": "days"}
_QUALIFIERS = re.compile(
    r"\A(?:(?:in|work|working|business|est|estimated|decimal|machine|man)[\W_]+)+"
    r"|[\W_]+(?:from|after)[\W_]+(?:start|now|today)\Z|\W+\Z"
)
_LONGEST = 100  # a longer label is no unit, and slow to search
_NOTATION = re.compile(r"\[?(?:(h)h?\]?:mm(?::ss)?|mm?\]?:ss)")

_AMOUNT = r"\d+(?:[.,]\d+)*|[.,]\d+"
_TERM = re.compile(rf"({_AMOUNT})\s*([a-z]+)\.?[\s,]*(?:and\s+)?")
_CLOCK = re.compile(r"\+?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:h|hrs?|hours?)?")
_ISO = re.compile(r"p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?")


def unit_named(label: str) -> str | None:
    """Return the unit that a header's ``h`` or ``in working days`` stands for.

    A notation comes back as "h:mm" or "mm:ss".
    """
    if len(label) > _LONGEST:
        return None
    text = _QUALIFIERS.sub("", label.strip().casefold())
    if notation := _NOTATION.fullmatch(text):
        return "h:mm" if notation[1] else "mm:ss"
    return SPELLINGS.get(text)


def is_clock(text: str) -> bool:
    return _CLOCK.fullmatch(text.casefold()) is not None


def span_in(text: str, number: Callable[[str], float]) -> dict[str, float] | None:
    """Return how many of each unit a span has, or None if `text` is no span.

    `number` reads an amount. ``1:30`` is hours and minutes.
    """
    text = text.casefold().removesuffix("?")  # a planning tool's mark for an estimate
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "")
    text = re.sub(r"\A(\d+) ?h ?([0-5]\d)\Z", r"\1:\2", text)
    sign = -1.0 if text.startswith(("-", "−")) else 1.0
    at, amounts = int(sign < 0), {}
    while (term := _TERM.match(text, at)) and (unit := _IN_CELLS.get(term[2])):
        if unit in amounts:
            return None
        at, amounts[unit] = term.end(), sign * number(term[1])
    if (clock := _CLOCK.fullmatch(text, at)) and not amounts.keys() & FIXED.keys():
        sign = 1.0 if amounts else sign  # Python prints -1 h as "-1 day, 23:00:00"
        parts = (sign * float((part or "0").replace(",", ".")) for part in clock.groups())
        return amounts | dict(zip(("hours", "minutes", "seconds"), parts, strict=True))
    return amounts if amounts and at == len(text) else None
