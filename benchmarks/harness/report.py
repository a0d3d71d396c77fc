"""A row's records as a finding, with the seeds and limits behind it, and the report on targets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from benchmarks.harness import words
from benchmarks.harness.store import Store, side
from benchmarks.harness.table import OURS, REFERENCE, Finding, Records, Row, Section


class Measured(NamedTuple):
    """`reduced` says that the row had fewer seeds or shorter limits than it asks for."""

    row: Row
    finding: Finding
    effort: str
    reduced: bool
    records: list[Records]


def measured(store: Store, rows: Iterable[Row]) -> Iterator[Measured]:
    for row in rows:
        if records := store.records(row):
            cut = any(
                each["limit"] != run.options.get("time_limit") and not each.get("proved")
                for run, own in zip(row.runs, records, strict=True)
                for each in own
            )
            reduced = cut or len(records[0]) < min(run.seeds * run.cases for run in row.runs)
            yield Measured(row, row.judge(*records), _effort(row, records), reduced, records)


def _effort(row: Row, records: list[Records]) -> str:
    count, limits = len(records[0]), defaultdict(set)
    for run, own in zip(row.runs, records, strict=True):
        name = {OURS: "limit", REFERENCE: REFERENCE}.get(run.who, side(run))
        limits[name].update(filter(None, own.all("limit")))
    parts = [f"{count} {'instance' if row.runs[0].cases > 1 else 'seed'}{'s' * (count > 1)}"]
    for name, found in limits.items():
        if found:
            parts.append(f"{name} {words.time_range(found)}")
    apart = any(len({each.get("run") for each in seed}) > 1 for seed in zip(*records, strict=True))
    if apart and any(side(run) != "ours" for run in row.runs):
        parts.append("**not in one run**")
    return ", ".join(parts)


def line(each: Measured) -> str:
    """A row for the terminal: its verdict, then its target beside its measurement."""
    finding = each.finding
    verdict = {None: "", True: "met", False: "MISSED"}[finding.met]
    verdict += "*" * bool(verdict and each.reduced)
    parts = [finding.measured, finding.against, finding.target and f"target: {finding.target}"]
    return f"{verdict:8}{each.row.work} [{each.effort}]\n{'':10}{' | '.join(filter(None, parts))}"


def targets(store: Store, sections: Iterable[Section]) -> str:
    """Every miss, and a count of the rest."""
    rows = [row for section in sections for row in section.rows]
    found = list(measured(store, rows))
    missed = [each for each in found if each.finding.met is not None and not each.finding.met]
    met = [each for each in found if each.finding.met]
    commits = {one["setup"]["commit"] for each in found for own in each.records for one in own}
    return "\n".join(
        [
            *map(line, missed),
            f"{len(missed)} targets missed and {len(met)} met, {sum(e.reduced for e in met)} of "
            "them with fewer seeds or shorter limits than stated (*).",
            f"{len(rows) - len(found)} of {len(rows)} rows are not measured.",
            f"Commits measured: {', '.join(sorted(commits)) or 'none'}.",
        ]
    )
