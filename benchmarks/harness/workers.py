"""The processes that measure: one for each solver, kept from row to row."""

import io
import json
import os
import subprocess
import sys
import tarfile
import threading
from contextlib import suppress
from pathlib import Path

from benchmarks.answers import Record

ROOT = Path(__file__).parents[2]
_PATIENCE = 600  # seconds, past which a measurement counts as hung


class Failed(Exception):
    """A measurement could not be made."""


class Worker:
    """A process that runs probes, with the owasched in `source` if that is given."""

    def __init__(self, source: Path | None = None) -> None:
        paths = filter(None, [source and str(source), os.environ.get("PYTHONPATH")])
        self._process = subprocess.Popen(
            [sys.executable, "-m", "benchmarks.probes"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=ROOT,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        )

    def __call__(self, probe: str, seed: int, options: Record) -> Record:
        watchdog = threading.Timer(_PATIENCE, self._process.kill)
        watchdog.start()
        try:
            with suppress(BrokenPipeError):
                print(json.dumps([probe, seed, options]), file=self._process.stdin, flush=True)
            reply = self._process.stdout.readline()
        finally:
            watchdog.cancel()
        record = json.loads(reply) if reply else {"error": "its process died or hung"}
        if "error" in record:
            raise Failed(record["error"].strip())
        return record

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()


def source_of(baseline: str, folder: Path) -> Path:
    """The `src` of a checkout, or of a commit, which is unpacked into `folder`."""
    if (given := Path(baseline, "src").resolve() / "owasched").is_dir():
        return given.parent
    found = subprocess.run(["git", "archive", baseline, "src"], cwd=ROOT, capture_output=True)
    if found.returncode:
        raise Failed(f"the baseline {baseline!r} is neither a checkout nor a commit")
    target = folder / f"baseline-{baseline.replace('/', '-')}"
    with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
        archive.extractall(target, filter="data")
    return target.resolve() / "src"
