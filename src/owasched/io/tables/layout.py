"""Which columns of a table play which role, by the columns option and by their headers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.names import trim
from owasched.io.options import LINKS, PER_SCENARIO, ROLES, Source, listing
from owasched.io.tables.header import (
    LAST_RESORT,
    VAGUE,
    Meaning,
    case_column,
    is_plain,
    meaning,
    split_unit,
    squash,
    time_of_day_beside,
    unit_of,
    words_in,
)
from owasched.io.tables.labels import advice_on_estimates, estimate_columns
from owasched.io.times.scale import MOMENTS, TIMES
from owasched.io.times.units import unit_named


class NoTimes(InputError):
    """A table has no column of processing times."""


@dataclass
class Layout:
    """The column for each role: one for all scenarios, or one for each of `scenarios`."""

    single: dict[str, int] = field(default_factory=dict)
    spread: dict[str, list[int]] = field(default_factory=dict)
    scenarios: list[str] = field(default_factory=list)
    added: dict[tuple[str, int], list[int]] = field(default_factory=dict)  # see `parts`
    units: dict[int, str] = field(default_factory=dict)
    assigned: set[int] = field(default_factory=set)  # whose unit only the columns option gives
    keys: dict[str, int] = field(default_factory=dict)  # the column of IDs that links go by
    consulted: set[int] = field(default_factory=set)  # other columns that were of use

    def columns(self, role: str) -> list[int]:
        return [self.single[role]] if role in self.single else self.spread.get(role, [])

    def parts(self, role: str) -> list[list[int]]:
        """Return, for each of the role's `columns`, that column and those that are added to it."""
        return [[at, *self.added.get((role, i), ())] for i, at in enumerate(self.columns(role))]

    def roles(self, among: Iterable[str] = ROLES) -> dict[int, str]:
        """Return the role of each column that is used."""
        return {at: role for role in among for parts in self.parts(role) for at in parts}


class _Scenario(NamedTuple):
    name: str
    key: str  # the same in the headers of different roles
    parts: list[int]


def layout_of(headers: Sequence[str], mapping: dict[str, Source], notes: list[str]) -> Layout:
    """Give each role its columns: those that `mapping` names, or else those we recognise."""
    layout = Layout()
    spread = _mapped(headers, mapping, layout)
    taken = {*layout.roles(), *(at for items in spread.values() for s in items for at in s.parts)}
    found: dict[str, dict[int, Meaning]] = defaultdict(dict)
    for at, header in enumerate(headers):
        if at not in taken and (guess := meaning(header)) and guess.role not in mapping:
            found[guess.role][at] = guess

    for role, guesses in found.items():
        better = {at: guess for at, guess in guesses.items() if guess.rank < LAST_RESORT}
        usable = role == "processing" or len(better) > 1 or any(map(is_plain, better.values()))
        found[role] = better if better and usable else guesses
    kinds_only = all(squash(headers[at]) in ("procedure", "operation") for at in found["job"])
    case = case_column(headers) if "job" not in mapping and kinds_only else None
    if case is not None and case not in taken and headers[0]:
        layout.single["job"], found["job"] = case, {}
        found["scenario"].pop(case, None)

    # Beside a time for each scenario, a column such as "Case" is something else.
    wide = spread or (len(found["processing"]) > 1 and _all_labelled(found["processing"]))
    if wide and all(guess.rank == VAGUE for guess in found["scenario"].values()):
        found["scenario"] = {}
    if "scenario" not in layout.single and not found["scenario"]:
        spread |= _scenario_columns(headers, found, spread)
    for role in ROLES:
        if role not in spread and (column := _best(headers, role, found[role], notes)) is not None:
            layout.single[role] = column
    if "job" not in layout.single and headers and not headers[0]:
        layout.single["job"] = 0  # the labels of a data frame's rows
    for role in ("job", "processing"):
        if role not in layout.single and role not in spread:
            raise missing_column(role, headers)
    if spread:
        _align(layout, spread, headers)
    _find_units(layout, headers)
    return layout


def missing_column(role: str, headers: Sequence[str], where: str = "") -> InputError:
    example = next((text for text in headers if text and not meaning(text)), "Header")
    advice = (
        f"Call one {role!r}, or say which it is, such as with {spelled(columns={role: example})}"
    )
    times = [text for text in headers if (guess := meaning(text)) and guess.role == role]
    if role == "processing" and (estimates := estimate_columns(headers)):
        advice = advice_on_estimates(estimates)
    elif role == "processing" and 1 < len(times) <= 12:
        advice = (
            f"Choose one with {spelled(columns={role: times[0]})}, or add them up with "
            f"{spelled(columns={role: ' + '.join(times)})}"
        )
    return (NoTimes if role == "processing" else InputError)(
        f"no {role} column among the headers{where}: {listing(filter(None, headers))}. {advice}"
    )


def _mapped(
    headers: Sequence[str], mapping: dict[str, Source], layout: Layout
) -> dict[str, list[_Scenario]]:
    """Enter the columns that `mapping` names, and return those that it gives for each scenario."""
    places: dict[str, list[int]] = defaultdict(list)
    for at, header in enumerate(headers if mapping else ()):
        places[squash(header) or header].append(at)

    def having(text: str) -> list[int]:
        alike = places.get(squash(text) or trim(text), [])
        return [at for at in alike if headers[at] == trim(text)] or alike

    def column(text: str, role: str) -> int:
        name, unit = (text, None) if having(text) or role not in TIMES else split_unit(text)
        if len(found := having(name)) != 1:
            raise InputError(
                f"the columns option gives {trim(text)!r} for {role}, but {len(found) or 'no'} "
                f"columns have that header. The headers are {listing(filter(None, headers))}"
            )
        if unit:
            layout.units[found[0]] = unit
            if unit not in map(unit_named, words_in(headers[found[0]])):
                layout.assigned.add(found[0])
        return found[0]

    def pieces(text: str, mark: str, role: str) -> list[str]:
        whole = role in ("scenario", "job", "family") or having(text) or having(split_unit(text)[0])
        return [text] if whole else text.split(mark)

    def parts(text: str, role: str) -> list[int]:
        return [column(piece, role) for piece in pieces(text, "+", role)]

    spread = {}
    for role, source in mapping.items():
        if isinstance(source, str) and len(several := pieces(source, ",", role)) > 1:
            source = "+".join(several) if role in LINKS else {trim(x): x for x in several}
        if isinstance(source, str):
            layout.single[role], *layout.added[role, 0] = parts(source, role)
        elif source is not None:
            spread[role] = [
                _Scenario(
                    name, _key(_label(text) if name == trim(text) else name), parts(text, role)
                )
                for name, text in source.items()
            ]
    return spread


def _label(header: str) -> str:
    """Return the part of a header that names a scenario."""
    guess = meaning(header)
    return guess.label if guess and guess.label and "+" not in header else header


def _key(label: str) -> str:
    return "".join(label.replace("_", "").split()).casefold()


def _all_labelled(guesses: dict[int, Meaning]) -> bool:
    sure = [guess for guess in guesses.values() if guess.rank < VAGUE]
    return all(guess.label for guess in sure) and _name_scenarios(sure)


def _name_scenarios(guesses: Iterable[Meaning]) -> bool:
    labels = {_key(guess.label) for guess in guesses}
    return len(labels) > 1 and not all(map(unit_named, labels))


def _scenario_columns(
    headers: Sequence[str], found: dict[str, dict[int, Meaning]], mapped: dict[str, list[_Scenario]]
) -> dict[str, list[_Scenario]]:
    """Return the scenarios of each role that has a column for each."""
    labelled = {}
    scenarios = {scenario.key for items in mapped.values() for scenario in items}
    for role in PER_SCENARIO:
        sure = {at: guess for at, guess in found[role].items() if guess.rank < VAGUE}
        labelled[role] = {at: guess for at, guess in (sure or found[role]).items() if guess.label}
        # R1 and R2 are as often resources, so they only follow the scenarios of other columns.
        if (sure or role != "release") and _name_scenarios(labelled[role].values()):
            scenarios |= {_key(guess.label) for guess in labelled[role].values()}
    if not scenarios and len(found["processing"]) == 1:  # one scenario, named in several headers
        labels = {_key(guess.label) for guess in labelled["processing"].values() if not guess.unit}
        others = (guess for role in PER_SCENARIO[1:] for guess in labelled[role].values())
        scenarios = labels & {_key(guess.label) for guess in others}

    spread = {}
    for role, guesses in labelled.items():
        items = [_Scenario(guess.label, _key(guess.label), [at]) for at, guess in guesses.items()]
        items = [scenario for scenario in items if scenario.key in scenarios]
        plain = [at for at, guess in found[role].items() if not guess.label and guess.rank < VAGUE]
        if items and plain:
            raise InputError(
                f"column {headers[plain[0]]!r} gives {role} for all scenarios, and column "
                f"{headers[items[0].parts[0]]!r} for one. Remove one, or choose with the columns "
                f"option, such as {spelled(columns={role: headers[plain[0]]})}"
            )
        if items:
            spread[role] = items
    return spread


def _best(
    headers: Sequence[str], role: str, guesses: dict[int, Meaning], notes: list[str]
) -> int | None:
    ranks = {at: guess.rank for at, guess in guesses.items() if is_plain(guess)}
    if not ranks and role == "processing" and len(guesses) == 1:
        ((at, guess),) = guesses.items()
        if guess.rank < VAGUE:
            notes.append(f"column {headers[at]!r} was taken for the processing times")
            return at
    surest = min(ranks.values(), default=0)
    best = [at for at, rank in ranks.items() if rank == surest]
    if role == "job" and len(best) > 1:  # "ID" beside "Name" tells no more than either
        best = [at for at in best if squash(headers[at]) != "id"] or best
    if role in MOMENTS and len(best) == 2:  # a date and its time of day are joined later
        best = [at for at in best if set(time_of_day_beside(headers, at)) & set(best)] or best
    if len(best) > 1:
        raise both_stand_for(role, headers, best)
    return best[0] if best else None


def both_stand_for(role: str, headers: Sequence[str], columns: list[int]) -> InputError:
    a, b = (f"column {at + 1} ({headers[at]!r})" for at in columns[:2])
    choice = f", or choose with {spelled(columns={role: headers[columns[0]]})}"
    return InputError(
        f"{a} and {b} both stand for {role}. Rename one"
        + choice * (headers.count(headers[columns[0]]) == 1)
    )


def _align(layout: Layout, spread: dict[str, list[_Scenario]], headers: Sequence[str]) -> None:
    """Put the columns of each role in one order of scenarios."""
    if "scenario" in layout.single:
        raise InputError(
            f"the table has a scenario column, {headers[layout.single['scenario']]!r}, so the "
            f"columns option cannot give {next(iter(spread))} a column for each scenario"
        )
    first: dict[str, _Scenario] = {}
    for role in PER_SCENARIO:
        for scenario in spread.get(role, ()):
            first.setdefault(scenario.key, scenario)
    layout.scenarios = [scenario.name for scenario in first.values()]
    for role, items in spread.items():
        own: dict[str, list[int]] = {}
        for name, key, parts in items:
            if (other := own.setdefault(key, parts)) != parts:
                raise InputError(
                    f"columns {headers[other[0]]!r} and {headers[parts[0]]!r} both give {role} in "
                    f"scenario {name!r}"
                )
        for name, key, parts in first.values():
            if key not in own:
                raise InputError(
                    f"column {headers[parts[0]]!r} names a scenario {name!r}, but no column gives "
                    f"{role} in it, as {headers[items[0].parts[0]]!r} does in {items[0].name!r}"
                )
        layout.spread[role] = [own[key][0] for key in first]
        layout.added |= {(role, i): own[key][1:] for i, key in enumerate(first) if own[key][1:]}


def _find_units(layout: Layout, headers: Sequence[str]) -> None:
    for role in TIMES:
        columns = [at for parts in layout.parts(role) for at in parts]
        labels = [_label(headers[at]) for at in columns]
        # In "p (min)" beside "p (max)", min is the scenario.
        names = role in layout.spread and not all(map(unit_named, labels))
        for at, label in zip(columns, labels, strict=True):
            if (unit := unit_of(headers[at])) and not (names and unit_named(label) == unit):
                layout.units.setdefault(at, unit)
