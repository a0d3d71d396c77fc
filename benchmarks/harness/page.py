"""Writes what has been measured between the markers of the performance page."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from benchmarks.harness.report import Measured, measured
from benchmarks.harness.store import Store
from benchmarks.harness.table import Section

_BEGIN, _END = "<!-- begin measurements -->\n", "<!-- end measurements -->"


def write(store: Store, sections: Sequence[Section], source: Path, target: Path) -> None:
    head, begin, rest = source.read_text("utf-8").partition(_BEGIN)
    _, end, tail = rest.partition(_END)
    if not end:
        raise SystemExit(f"{source} has lost its markers")
    body = "".join(f"\n{block}\n" for block in _blocks(store, sections))
    target.write_text(f"{head}{begin}{body}\n{end}{tail}", "utf-8")


def _blocks(store: Store, sections: Sequence[Section]) -> Iterator[str]:
    """A table for each heading. A loss or a missing proof is shown whether or not its row asks."""
    found = [(s, each) for s in sections if s.heading for each in measured(store, s.rows)]
    if store.effort.quick:
        yield "A trial: the sizes were not those that the rows name."
    if found:
        yield _setup(each for _, each in found)
    lost = [each for _, each in found if each.finding.lost]
    shown = [
        (section, each)
        for section, each in found
        if (each.row.shown or each.finding.unproved) and not each.finding.lost
    ]
    for heading in dict.fromkeys(section.heading for section, _ in shown):
        own = [(section, each) for section, each in shown if section.heading == heading]
        yield f"## {heading}"
        yield _table([each for _, each in own])
        if notes := " ".join(dict.fromkeys(section.note for section, _ in own if section.note)):
            yield notes
    if lost:
        yield "## Where a peer does better"
        yield _table(lost)


def _table(found: list[Measured]) -> str:
    rows = [("problem", "owasched", "compared with", "measured on"), ("---",) * 4]
    rows += [(e.row.work, e.finding.measured, e.finding.against, e.effort) for e in found]
    if not any(each.finding.against for each in found):
        rows = [(work, ours, effort) for work, ours, _, effort in rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _setup(found: Iterable[Measured]) -> str:
    setups = [record["setup"] for each in found for own in each.records for record in own]
    hardware, versions = (
        "; ".join(sorted({setup[name] for setup in setups})) for name in ("hardware", "versions")
    )
    return f"Measured on {max(setup['date'] for setup in setups)}: {hardware}; {versions}."
