"""Writes what has been measured between the markers of the performance page."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from benchmarks.harness.report import Measured, measured
from benchmarks.harness.store import Store
from benchmarks.harness.table import Section

_BEGIN, _END = "<!-- begin measurements -->\n", "<!-- end measurements -->"
_LOSSES = "Where a peer does better"
_HEADER = ("problem", "owasched", "compared with", "measured on")

Cells = tuple[str, ...]  # one for each column of `_HEADER`


def write(store: Store, sections: Sequence[Section], source: Path, target: Path) -> None:
    """A row of `source` that the store has no results for stays, with the commit that it names."""
    head, begin, rest = source.read_text("utf-8").partition(_BEGIN)
    old, end, tail = rest.partition(_END)
    if not end:
        raise SystemExit(f"{source} has lost its markers")
    kept = {} if store.effort.quick else _published(old)
    body = "".join(f"\n{block}\n" for block in _blocks(store, sections, kept))
    target.write_text(f"{head}{begin}{body}\n{end}{tail}", "utf-8")


def _published(text: str) -> dict[str, tuple[str, Cells]]:
    """Each row on the page by its problem, with the heading that it stands under."""
    rows, heading = {}, ""
    for line in text.splitlines():
        if line.startswith("## "):
            heading = line[3:]
        elif line.startswith("| "):
            work, ours, *against, effort = line[2:-2].split(" | ")
            rows[work] = heading, (work, ours, "".join(against), effort)
    return rows


def _blocks(
    store: Store, sections: Sequence[Section], kept: dict[str, tuple[str, Cells]]
) -> Iterator[str]:
    """A table for each heading. A loss or a missing proof is shown whether or not its row asks."""
    found: list[Measured] = []
    tables: dict[str, dict[str, Cells]] = {section.heading: {} for section in sections}
    tables[_LOSSES] = {}
    for section in filter(lambda section: section.heading, sections):
        for row in section.rows:
            if each := next(measured(store, [row]), None):
                found.append(each)
                if row.shown or each.finding.unproved or each.finding.lost:
                    tables[_LOSSES if each.finding.lost else section.heading][row.work] = _cells(
                        each
                    )
            elif row.work in kept:
                heading, cells = kept[row.work]
                if heading in (section.heading, _LOSSES):
                    tables[heading].setdefault(row.work, cells)
    if store.effort.quick:
        yield "A trial: the sizes were not those that the rows name."
    if found:
        yield _setup(found)
    for heading, rows in tables.items():
        if rows:
            yield f"## {heading}"
            yield _table([*rows.values()])
            if notes := [each.note for each in sections if each.heading == heading and each.note]:
                yield " ".join(dict.fromkeys(notes))


def _cells(each: Measured) -> Cells:
    commit = each.records[0][0]["setup"]["commit"]
    return each.row.work, each.finding.measured, each.finding.against, f"{each.effort}, at {commit}"


def _table(found: list[Cells]) -> str:
    rows = [_HEADER, ("---",) * len(_HEADER), *found]
    if not any(against for _, _, against, _ in found):
        rows = [(work, ours, effort) for work, ours, _, effort in rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _setup(found: Iterable[Measured]) -> str:
    setups = [record["setup"] for each in found for own in each.records for record in own]
    hardware, versions = (
        "; ".join(sorted({setup[name] for setup in setups})) for name in ("hardware", "versions")
    )
    return f"Measured on {max(setup['date'] for setup in setups)}: {hardware}; {versions}."
