"""Writes stored results into the marked parts of the performance page."""

import re
from contextlib import suppress
from pathlib import Path

from benchmarks import cases
from benchmarks.store import Missing, Store


def table(store: Store, name: str) -> str:
    """A section in Markdown, as far as it is measured."""
    rows, note = [], ""
    try:
        for row in cases.SECTIONS[name](store):
            rows.append(row)
    except Missing as reason:
        note = f"\n\nIncomplete: {reason}."
    rows.insert(1, ("---",) * len(rows[0]))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows) + note


def write(store: Store, tables: dict[str, str], source: Path, target: Path) -> None:
    parts = tables | {"setup": _setup(store), "scaling": ""}
    with suppress(Missing):
        _plot(cases.scaling(store), target.parent / "images" / "scaling.png")
        parts["scaling"] = "![Time for min-max against the number of jobs](images/scaling.png)"
    text = source.read_text(encoding="utf-8")
    for name, part in parts.items():
        found = re.search(rf"<!-- begin {name} -->\n(.*?)<!-- end {name} -->", text, re.DOTALL)
        if not found:
            raise SystemExit(f"{source} has no markers for {name}")
        text = f"{text[: found.start(1)]}\n{part}\n\n{text[found.end(1) :]}"
    target.write_text(text, encoding="utf-8")


def _setup(store: Store) -> str:
    def distinct(name: str, *sides: str) -> str:
        found = {entry["setup"][name] for entry in store.used.values() if entry["side"] in sides}
        return "; ".join(sorted(found)) or "none yet"

    return (
        f"- Hardware: {distinct('hardware', 'ours', 'peers')}.\n"
        f"- Versions: {distinct('versions', 'ours', 'peers')}.\n"
        f"- Our runs: {distinct('measured', 'ours')}. Peers: {distinct('measured', 'peers')}."
    )


def _plot(curves: dict[str, dict[int, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for (method, seconds), marker in zip(curves.items(), "os", strict=True):
        axes.loglog(list(seconds), list(seconds.values()), marker=marker, label=method)
    axes.set(xlabel="jobs", ylabel="seconds", title="Min-max weighted tardiness, K = 16")
    axes.grid(alpha=0.3)
    axes.legend()
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=120)
