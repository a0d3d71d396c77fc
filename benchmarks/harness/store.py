"""Makes each measurement once, and keeps it as a line of JSON."""

import json
import os
import platform
import re
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from itertools import count, takewhile
from pathlib import Path
from uuid import uuid4

from benchmarks.answers import Record
from benchmarks.harness.table import BASELINE, OURS, REFERENCE, SEEDS, Records, Row, Run
from benchmarks.harness.workers import ROOT, Failed, Worker, source_of
from benchmarks.peers.running import PACKAGES
from owasched.host.threads import cores

_TOY = {"n": 6, "k": 5, "time_limit": 0.3, "count": 20, "budget": 0, "least": 0, "cold": False}


@dataclass(frozen=True)
class Effort:
    """How much of each run to do. `redo` names the sides whose stored results do not count."""

    seeds: int = SEEDS
    cap: float = float("inf")
    quick: bool = False
    baseline: str = "0d8301b"
    redo: tuple[str, ...] = ()

    def cases(self, run: Run) -> range:
        return range(1 if self.quick else min(self.seeds, run.seeds) * run.cases)

    def options(self, run: Run) -> Record:
        options = dict(run.options)
        if run.capped:
            options["time_limit"] = min(options["time_limit"], self.cap)
        if self.quick:
            options |= {name: min(options[name], _TOY[name]) for name in _TOY if name in options}
            options |= run.toy
        return options

    def obstacle(self, row: Row) -> str | None:
        """Why a row cannot be measured here."""
        for run in row.runs:
            public = "file" in run.options or run.cases > 1
            if public and (self.quick or not os.environ.get("OWASCHED_DATA")):
                return "needs OWASCHED_DATA, and no --quick"
            if run.who in PACKAGES and not find_spec(PACKAGES[run.who]):
                return f'needs {PACKAGES[run.who]}: pip install ".[bench]"'
        return None


def side(run: Run) -> str:
    return {OURS: "ours", REFERENCE: "ours", BASELINE: "baseline"}.get(run.who, "peers")


class Store:
    """The records by run and seed. Each notes the time limit that it really had."""

    def __init__(self, folder: Path, effort: Effort) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.effort = folder, effort
        self._path = folder / "results.jsonl"
        self.records_by_key: dict[str, Record] = {}
        self._run = uuid4().hex  # tells which records were measured together
        self._workers: dict[str, Worker] = {}
        if self._path.exists():
            for line in self._path.read_text().splitlines():
                with suppress(ValueError):  # a line that a kill cut short
                    key, record = json.loads(line)
                    self.records_by_key[key] = record

    def missing(self, rows: Iterable[Row]) -> Iterator[tuple[Run, int]]:
        """Each run and seed that the rows still need, once."""
        seen = set()
        for row in rows:
            cases = [(seed, run) for run in row.runs for seed in self.effort.cases(run)]
            for seed, run in sorted(cases, key=lambda case: case[0]):
                if (key := _key(run, seed)) not in seen and not self._serves(run, key):
                    seen.add(key)
                    yield run, seed

    def estimate(self, rows: Iterable[Row]) -> tuple[float, float]:
        """The seconds left: as expected, and if every search runs to its limit."""
        expected = most = 0.0
        for run, _ in self.missing(rows):
            limit = self.effort.options(run).get("time_limit", run.expect)
            seconds = min(run.expect, limit) if run.capped or self.effort.quick else run.expect
            expected, most = expected + seconds, most + max(seconds, limit)
        return expected, most

    def measure(self, row: Row) -> None:
        for run, seed in self.missing([row]):
            options, worker = self.effort.options(run), self._worker(run)
            record = worker(run.probe, seed, options)
            record |= {"limit": options.get("time_limit"), "setup": _setup(), "run": self._run}
            if seed == 0 and side(run) in self.effort.redo:  # old seeds must not mix with new
                for later in range(1, run.seeds * run.cases):
                    self._keep(_key(run, later), {})
            self._keep(_key(run, seed), record)

    def records(self, row: Row) -> list[Records] | None:
        """The records of each run, on the seeds that all of them have, if there are any."""
        stored = (
            [self.records_by_key.get(_key(run, seed)) for run in row.runs] for seed in count()
        )
        by_seed = list(takewhile(all, stored))
        return [Records(each) for each in zip(*by_seed, strict=True)] or None

    def answers(self) -> list[Record]:
        records = self.records_by_key.values()
        found = [each for record in records for each in (record, *record.get("answers", ()))]
        return [each for each in found if "problem" in each]

    def close(self) -> None:
        while self._workers:
            self._workers.popitem()[1].close()

    def _keep(self, key: str, record: Record) -> None:
        """An empty record withdraws the one before it."""
        self.records_by_key[key] = record
        with self._path.open("a") as file:
            file.write("\n" + json.dumps([key, record]))

    def _serves(self, run: Run, key: str) -> bool:
        """Whether a record is stored, and a longer limit than it had could not change it."""
        record = self.records_by_key.get(key)
        if not record or (side(run) in self.effort.redo and record.get("run") != self._run):
            return False
        limit = self.effort.options(run).get("time_limit")
        return not run.capped or record["proved"] or record["limit"] >= limit

    def _worker(self, run: Run) -> Worker:
        name = "alone" if run.alone else PACKAGES.get(run.who, side(run))
        if name in self._workers and (run.alone or not self._workers[name].alive):
            self._workers.pop(name).close()
        if name not in self._workers:
            source = source_of(self.effort.baseline, self.folder) if run.who == BASELINE else None
            self._workers[name] = Worker(source)
            if name == "ours" and not self.effort.quick:
                try:
                    self._workers[name]("load_kernels", 0, {})
                except Failed as error:
                    raise SystemExit(f"warmup failed: {error}") from None
        return self._workers[name]


def _key(run: Run, seed: int) -> str:
    return json.dumps([run.who, run.probe, run.options, seed], sort_keys=True)


@cache
def _setup() -> dict[str, str]:
    processor, commit = platform.machine(), "unknown"
    with suppress(OSError, TypeError):
        processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]
    with suppress(OSError, subprocess.CalledProcessError):
        describe = ["git", "describe", "--always"]
        commit = subprocess.check_output(describe, cwd=ROOT, text=True).strip()
    versions = [f"Python {platform.python_version()}"]
    for name in "owasched", "numpy", "numba", "highspy", "ortools", "didppy", "pyjobshop":
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return {
        "hardware": f"{processor}, {cores()} cores, {platform.system()}",
        "versions": ", ".join(versions),
        "date": str(date.today()),
        "commit": commit,
    }
