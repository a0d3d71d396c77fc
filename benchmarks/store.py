"""Runs each measurement once, keeps it as JSON, and checks the answers against each other."""

import hashlib
import json
import os
import platform
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from inspect import signature
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks import probes
from benchmarks.probes import Record
from owasched.host.threads import cores

ROOT = Path(__file__).parents[1]
_TOY = {"n": 9, "k": 6, "time_limit": 0.2, "count": 20}
_TOY_EFFORT = {"budget": 0, "least": 0, "cold": False}
_TOLERANCE, _HIGHS_TOLERANCE = 2e-9, 1e-6


class Missing(Exception):
    """A measurement is not stored, and cannot be made now."""


class Store:
    """Call it for a probe's records, one for each seed."""

    def __init__(self, folder: Path, quick: bool = False) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.quick = folder, quick
        self.measuring = False
        self.redo: set[str] = set()  # "ours" or "peers": stored results to replace
        self.fresh: set[Path] = set()
        self.used: dict[Path, Record] = {}

    def __call__(self, probe: str, seeds: int = 1, **options: Any) -> list[Record]:
        key = json.dumps([probe, seeds, options], sort_keys=True)
        path = self.folder / f"{probe}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"
        side = "peers" if probe == "peer" else "ours"
        stale = side in self.redo and path not in self.fresh
        if self.measuring and (stale or not path.exists()):
            print(key, file=sys.stderr, flush=True)
            records = self._measure(probe, seeds, options)
            entry = {"request": key, "side": side, "setup": _setup(), "records": records}
            path.with_suffix(".tmp").write_text(json.dumps(entry))
            path.with_suffix(".tmp").replace(path)
            self.fresh.add(path)
        if not path.exists():
            raise Missing("not measured yet")
        self.used[path] = json.loads(path.read_text())
        return self.used[path]["records"]

    def _measure(self, probe: str, seeds: int, options: Record) -> list[Record]:
        if "file" in options and (self.quick or not os.environ.get("OWASCHED_DATA")):
            raise Missing("needs a full run with OWASCHED_DATA")
        if options.get("solver") == "CP-SAT" and not find_spec("ortools"):
            raise Missing('needs OR-Tools: pip install ".[bench]"')
        if self.quick:
            known = signature(probes.PROBES[probe]).parameters
            options = options | {
                key: min(options[key], _TOY[key]) for key in _TOY if key in options
            }
            options |= {key: value for key, value in _TOY_EFFORT.items() if key in known}
            if probe != "peer":
                return probes.run(probe, [0], options)
        request = json.dumps([probe, list(range(1 if self.quick else seeds)), options])
        command = [sys.executable, "-m", "benchmarks.probes"]
        output = subprocess.check_output(command, input=request, text=True, cwd=ROOT)
        return json.loads(output.splitlines()[-1])

    def answers(self) -> list[Record]:
        records = [record for entry in self.used.values() for record in entry["records"]]
        found = [each for record in records for each in record.get("answers", [record])]
        return [each for each in found if "problem" in each]


def contradictions(answers: Iterable[Record]) -> list[str]:
    """Every bound above a value of the same problem. A proved value is a bound too."""
    problems, found = defaultdict(list), []
    for answer in answers:
        problems[answer["problem"]].append(answer)
    for problem, group in problems.items():
        for low, high in product(group, repeat=2):
            bound = max(low["bound"], low["value"]) if low["proved"] else low["bound"]
            tolerance = _HIGHS_TOLERANCE if low["solver"] == "HiGHS" else _TOLERANCE
            if not bound * (1 - tolerance) <= high["value"]:
                found.append(
                    f"{problem}: {low['solver']} proves at least {bound!r}, "
                    f"but {high['solver']} reaches {high['value']!r}"
                )
    return found


@cache
def _setup() -> dict[str, str]:
    processor, commit = platform.machine(), "unknown"
    with suppress(OSError, TypeError):
        processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]
    with suppress(OSError, subprocess.CalledProcessError):
        describe = ["git", "describe", "--always", "--dirty"]
        commit = subprocess.check_output(describe, cwd=ROOT, text=True).strip()
    versions = [f"Python {platform.python_version()}"]
    for name in "owasched", "numpy", "numba", "highspy", "ortools":
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return {
        "hardware": f"{processor}, {cores()} cores, {platform.system()}",
        "versions": ", ".join(versions),
        "measured": f"{date.today()} at {commit}",
    }
