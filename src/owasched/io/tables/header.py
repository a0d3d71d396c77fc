"""What the columns of a table mean, going by their headers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from owasched.io.names import trim
from owasched.io.options import PER_SCENARIO, Source
from owasched.io.times.units import unit_named

# For each role its synonyms, and then vaguer words that count only where no better one is there.
_WORDS = {
    "scenario": ("scenarios, scenario name", "scenario id, scenario no, case"),
    "job": (
        "jobs, job name, task, task name, activity, activity name",
        "job id, job no, job number, task id, activity id, name, id, j",
    ),
    "processing": (
        "processing time, processing times, process time, proc time, duration, durations, p, pj",
        "time, run time, proc",
    ),
    "due": ("due date, due dates, due time, deadline, d, dj", ""),
    "weight": ("weights, w, wj", "importance"),
    "release": (
        "release date, release dates, release time, release times, ready time, ready date, "
        "ready at, earliest start, available from, not before",
        "r, rj, arrival, arrival time, arrival date",
    ),
    "predecessors": (
        "predecessor, preds, pred, depends on, dependencies, preceded by",
        "after, precedence, dependency, prerequisite, prerequisites, blocked by",
    ),
    "successors": ("successor, followed by", ""),
    "probability": ("probabilities, prob", "likelihood"),
}
# Words that count only where none of those is there, the likeliest first.
_LAST_RESORTS = {
    "job": "order no, order number, order id, work order, work order no, work order number, "
    "works order, production order, wo, wo no, wo number, job code, job card, ticket, ticket no, "
    "ticket id, case no, case number, case id, patient, patient name, patient id, order, batch, "
    "batch no, lot, lot no, part no, part number, part name, part, item, item no, operation, "
    "procedure, product",
    "processing": "estimate, estimated time, est time, time needed, time required, run hours, "
    "planned hours, planned time, booked, booked time, booked minutes, effort",
    "due": "due by, date due, finish by, complete by, needed by, need by, need by date, "
    "required by, required date, date required, promised date, promise date, promised by, "
    "delivery date, deliver by, ship date, ship by, ship by date, shipping date, dispatch date, "
    "target date, deadline date",
    "release": "start no earlier than",
}
LEVELS = " / "  # joins the parts of a header that takes two rows

_WORD = re.compile(r"[A-Z]+(?![^\W\d_A-Z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_BRACKETED = re.compile(r"(.*)[(\[](.*)[)\]]", re.DOTALL)
_AROUND_LABEL = re.compile(r"\A[\s_:./@-]+|[\s_:./@-]+\Z")
_LINKS = re.compile(
    r"(?:immediate|direct|uniqueid|wbs|task|activity|job)?(?:(pre(?:decessors?|ceding))|successors?)"
    r"(?:ids?|names?|tasks?|jobs?|activity|activities|details|list|numbers?|nos?)?"
)
_MEASURE = re.compile(
    r"\b(?:[kmµ]?g|kgs|kilo(?!met)\w*|gram\w*|t|tons?|tonne\w*|tonelada\w*|lbs?|pounds?|oz|ounces?|"
    r"[kcm]m|[mk]?l|m[23²³]|lit(?:re|er)s?|pcs?|pieces?|qty|gross|net|mass|кг|г|т|千克|公斤|吨)\b"
)
_DATE_FORMAT = re.compile(
    r"\s*[(\[]((?:(?:dd?|m{1,3}|yy|yyyy)[-/. ]){2}(?:dd?|mm?|yy|yyyy))"
    r"(?:[ t]hh?:mm(?::ss)?)?[)\]]\Z",
    re.IGNORECASE,
)
_FAMILY = re.compile(
    r"(?:product|part|job|setup|changeover)?famil(?:y|ies)(?:name|id|code|no)?|"
    r"(?:setup|changeover)(?:group|class|type|code|key)"
)
# Full-width letters, digits and signs, as East Asian keyboards type them.
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | str.maketrans(
    "【】〔〕\u3000", "[][] "
)
_LONGEST = 200  # a longer cell is no header that we know


def squash(header: str) -> str:
    """Drop what doesn't tell headers apart: letter case, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


def loosely(name: str) -> str:
    """Drop letter case and spare blanks, which differ where two people type one name."""
    return " ".join(narrow(name).casefold().split())


def narrow(text: str) -> str:
    """Replace full-width characters by the usual ones."""
    return text if text.isascii() else text.translate(_NARROW)


def words_in(header: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(header[:_LONGEST])]


VAGUE, LAST_RESORT = 2, 3  # ranks
_KNOWN = {
    squash(word): (role, rank)
    for role, words in _LAST_RESORTS.items()
    for rank, word in enumerate(words.split(","), LAST_RESORT + 1)
} | {
    squash(word): (role, rank)
    for role, groups in _WORDS.items()
    for rank, group in enumerate((role, *groups))
    for word in group.split(",")
    if word
}


class Meaning(NamedTuple):
    role: str
    rank: int  # lower is surer
    label: str = ""  # the rest of the header: a scenario or a unit
    bracketed: bool = False
    unit: str | None = None


@lru_cache(maxsize=2**18)  # a wide table may have a header for each of 100,000 scenarios
def meaning(header: str) -> Meaning | None:
    """Recognise ``due``, ``Due date (h)``, ``due_rush``, ``rush due``, ``d2`` and the like."""
    if len(header) > _LONGEST or not any(map(str.isalpha, header)):
        return None
    header = _DATE_FORMAT.sub("", narrow(header))
    if LEVELS in header:
        top, bottom = header.split(LEVELS, 1)
        for name, label in ((top, bottom), (bottom, top)):
            if (found := meaning(name)) and found.role in PER_SCENARIO and is_plain(found):
                return found._replace(label=label, bracketed=True)
    if (parts := _BRACKETED.fullmatch(header)) and (found := meaning(trim(parts[1]))):
        note = trim(parts[2])
        unit = unit_named(note)
        if not found.label:
            return found._replace(label=note, bracketed=True, unit=unit)
        if unit or is_measure(note):
            return found._replace(unit=unit)
    if known := _KNOWN.get(squash(header)):
        last_word = words_in(header)[-1] if known[1] >= LAST_RESORT else ""
        return Meaning(*known, unit=unit_named(last_word))  # as in "Run hours"
    if link := _LINKS.fullmatch(squash(header)):
        return Meaning("predecessors" if link[1] else "successors", VAGUE)
    if squash(header)[2:].endswith("s") and (unit := unit_named(header)):  # "Est. hours"
        return Meaning("processing", LAST_RESORT, unit=unit)
    words = list(_WORD.finditer(header))
    splits = [(header[: word.end()], header[word.end() :], VAGUE) for word in words[2::-1]]
    splits += [(header[word.start() :], header[: word.start()], VAGUE - 1) for word in words[-3:]]
    for name, rest, vaguest in splits:
        role, rank = _KNOWN.get(squash(name), ("", 0))
        label = _AROUND_LABEL.sub("", rest)
        if role in PER_SCENARIO and rank <= vaguest and label:
            part_of_date = label.casefold() in ("month", "year")
            return Meaning(role, rank, label, unit=None if part_of_date else unit_named(label))
    return None


def is_plain(found: Meaning) -> bool:
    return not found.label or found.bracketed or found.unit is not None


def is_family(header: str) -> bool:
    """Tell the header of the jobs' families, which have a role only where there are setups."""
    return _FAMILY.fullmatch(squash(header[:_LONGEST])) is not None


def remark_in(header: str) -> str:
    """Return what a header has in brackets, other than a unit of time or a format of dates."""
    parts = _BRACKETED.fullmatch(_DATE_FORMAT.sub("", narrow(split_unit(header)[0][:_LONGEST])))
    return trim(parts[2]) if parts else ""


def example_date(header: str) -> str:
    """Return a date that shows the order of day and month in a header such as "Due (dd/mm/yy)"."""
    found = _DATE_FORMAT.search(narrow(header[:_LONGEST]))
    return {"d": "31/01/2000", "m": "01/31/2000"}.get(found[1][0].casefold(), "") if found else ""


def time_of_day_beside(headers: Sequence[str], date: int) -> list[int]:
    """Return the columns that are headed as the time for a date: "Due time" beside "Due date"."""
    names = [squash(text.partition("(")[0]) for text in headers]
    own = names[date]
    wanted = own.replace("date", "time") if "date" in own else own.removesuffix("day") + "time"
    return [at for at, name in enumerate(names) if name == wanted and at != date]


def is_unit(text: str) -> bool:
    return unit_named(text.strip("()[]")) is not None


def is_measure(text: str) -> bool:
    """Tell a unit of mass, size or quantity. In ``€/t``, t is rather a unit of time."""
    return _MEASURE.search(text.casefold().partition("/")[0]) is not None


def split_unit(header: str) -> tuple[str, str | None]:
    """Take a unit in brackets off the end of a header."""
    parts = _BRACKETED.fullmatch(narrow(trim(header))) if len(header) <= _LONGEST else None
    unit = unit_named(parts[2]) if parts else None
    return (trim(parts[1]), unit) if parts and unit else (header, None)


def unit_of(header: str) -> str | None:
    """Return the unit that a header states, as ``p_h``, ``Dauer (min)`` and ``Est. hours`` do."""
    if guess := meaning(header):
        return guess.unit
    last = "".join(_WORD.findall(header[-_LONGEST:])[-1:]).casefold()
    return split_unit(header)[1] or (unit_named(last) if last[2:].endswith("s") else None)


def roles_in(
    headers: Sequence[str], mapping: dict[str, Source], last_resorts: bool = True
) -> list[str | None]:
    """Return the role that each header might have. Unlike `layout_of`, this never fails."""
    named = {
        squash(header) or header: role
        for role, source in mapping.items()
        if source is not None
        for text in ([source] if isinstance(source, str) else source.values())
        for piece in (text, *re.split("[,+]", text))
        for header in (piece, split_unit(piece)[0])
    }
    guesses = list(map(meaning, headers))
    roles = [
        (named.get(squash(header) or header) if named else None)
        or (guess.role if guess and guess.rank < LAST_RESORT else None)
        for header, guess in zip(headers, guesses, strict=True)
    ]
    if not last_resorts:
        return roles
    spare = [(g.rank, at, g.role) for at, g in enumerate(guesses) if g and not roles[at]]
    for _, at, role in sorted(spare):
        if role not in roles:
            roles[at] = role
    if "job" not in roles and (case := case_column(headers)) is not None:
        roles[case] = "job"
    return roles


def case_column(headers: Sequence[str]) -> int | None:
    """Return the column "Case", which holds scenarios unless no other holds the jobs."""
    return next((at for at, text in enumerate(headers) if text.casefold() == "case"), None)
