"""Measure owasched and its peers, report on the targets, and write docs/performance.md."""

import argparse
import re
import time
from contextlib import closing, suppress
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.answers import contradictions
from benchmarks.harness import page, report
from benchmarks.harness.store import Effort, Store
from benchmarks.harness.table import SEEDS, Section
from benchmarks.harness.workers import ROOT, Failed
from benchmarks.sections import SECTIONS

PAGE = ROOT / "docs" / "performance.md"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", default=["*"], help="names or patterns; none only reports")
    add("--rows", type=re.compile, default="", metavar="REGEX", help="only rows whose names match")
    add("--seeds", type=int, default=SEEDS, metavar="N", help="at most N seeds for each row")
    add("--cap", type=float, default=Effort.cap, metavar="SECONDS", help="for peers and long runs")
    add("--minutes", type=float, default=float("inf"), help="start no row after this long")
    add("--baseline", default=Effort.baseline, help="the older release: a checkout or a commit")
    add(
        "--redo",
        action="append",
        default=[],
        choices=["ours", "peers", "baseline"],
        help="measure that side of the chosen rows again",
    )
    add("--estimate", action="store_true", help="only say how long each section has left to run")
    add("--list", action="store_true", help="the same for each row")
    add("--quick", action="store_true", help="toy sizes; the page goes beside the results")
    add("--results", type=Path, default=ROOT / ".benchmarks", help="the folder for results")
    return parser


def main(argv: list[str] | None = None) -> None:
    parser = _parser()
    args = parser.parse_args(argv)
    effort = Effort(args.seeds, args.cap, args.quick, args.baseline, tuple(args.redo))
    if args.seeds < 1 or not args.cap > 0:
        parser.error("--seeds and --cap must be positive")
    chosen = {}
    for pattern in args.sections:
        matches = [section for section in SECTIONS if fnmatch(section.name, pattern)]
        if not matches and pattern != "none":
            parser.error(f"no section {pattern!r}: {', '.join(each.name for each in SECTIONS)}")
        chosen |= {section.name: _narrowed(section, args.rows, effort) for section in matches}
    sections = [section for section in chosen.values() if section.rows]

    with closing(Store(args.results / ("quick" if args.quick else "full"), effort)) as store:
        _print_estimates(store, sections, args.list)
        if args.estimate or args.list:
            return
        failures = _measure(store, sections, time.monotonic() + 60 * args.minutes)

    print(f"\nTargets, over all stored results\n{report.targets(store, SECTIONS)}")
    if wrong := contradictions(store.answers()):
        raise SystemExit("\n".join(["WRONG: answers disagree, so no page is written.", *wrong]))
    target = store.folder / PAGE.name if args.quick else PAGE
    if store.records_by_key:
        page.write(store, SECTIONS, PAGE, target)
        print(f"All {len(store.answers())} answers are consistent. Wrote {target}")
    if failures:
        raise SystemExit("\n".join(["These rows failed:", *failures]))


def _narrowed(section: Section, pattern: re.Pattern[str], effort: Effort) -> Section:
    rows = [row for row in section.rows if pattern.search(row.work)]
    for obstacle in set(map(effort.obstacle, rows)) - {None}:
        print(f"{section.name} leaves out what {obstacle}")
    return section._replace(rows=[row for row in rows if not effort.obstacle(row)])


def _print_estimates(store: Store, sections: list[Section], each_row: bool) -> None:
    lines = []
    for section in sections:
        lines.append((section.name, section.rows))
        lines += [(f"    {row.work}", [row]) for row in section.rows if each_row]
    lines.append(("in all", [row for section in sections for row in section.rows]))
    print("expected  at the limits")
    for name, rows in lines:
        expected, most = store.estimate(rows)
        print(f"{expected:6.0f} s  {most:11.0f} s  {name}", flush=True)


def _measure(store: Store, sections: list[Section], deadline: float) -> list[str]:
    """Run the rows until the deadline or Ctrl-C, and return those that failed."""
    failures = []
    with suppress(KeyboardInterrupt):
        for section in sections:
            print(f"\n{section.name}", flush=True)
            for row in section.rows:
                if time.monotonic() > deadline:
                    return failures
                try:
                    store.measure(row)
                except Failed as error:
                    failures.append(f"{row.work}: {str(error).splitlines()[-1]}")
                    print(f"FAILED  {row.work}\n{error}", flush=True)
                else:
                    print(*map(report.line, report.measured(store, [row])), flush=True)
    return failures


if __name__ == "__main__":
    main()
