"""Measure every target, check the answers against each other and write docs/performance.md."""

import argparse
from pathlib import Path

import owasched as ow
from benchmarks import cases, page
from benchmarks.store import ROOT, Store, contradictions

PAGE = ROOT / "docs" / "performance.md"
_GROUPS = {"all": (*cases.OURS, *cases.PEERS), "ours": cases.OURS, "peers": cases.PEERS, "none": ()}


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    groups = _GROUPS | {name: (section,) for name, section in cases.SECTIONS.items()}
    add = parser.add_argument
    add("sections", nargs="*", default=["all"], help=f"what to measure: {', '.join(groups)}")
    add("--redo", action="append", default=[], choices=["ours", "peers"], help="replace results")
    add("--quick", action="store_true", help="toy sizes; the page goes beside the results")
    add("--results", type=Path, default=ROOT / ".benchmarks", help="the folder for results")
    args = parser.parse_args(argv)
    if unknown := set(args.sections) - set(groups):
        parser.error(f"unknown sections {sorted(unknown)}. Choose from: {', '.join(groups)}")
    chosen = dict.fromkeys(section.__name__ for name in args.sections for section in groups[name])

    store = Store(args.results / ("quick" if args.quick else "full"), args.quick)
    store.measuring, store.redo = True, set(args.redo)
    if chosen and not args.quick:
        ow.warmup(progress=True)
    for name in chosen:
        print(f"\n{name}\n{page.table(store, name)}", flush=True)

    store.measuring = False
    tables = {name: page.table(store, name) for name in cases.SECTIONS}
    if wrong := contradictions(store.answers()):
        raise SystemExit("\n".join(["WRONG: answers disagree, so no page is written.", *wrong]))
    target = store.folder / PAGE.name if args.quick else PAGE
    page.write(store, tables, PAGE, target)
    print(f"\nAll {len(store.answers())} answers are consistent. Wrote {target}")


if __name__ == "__main__":
    main()
