import functools
import json
import os
import re
import signal
import sys

import pytest

import owasched as ow
from tests import naive
from tests.cli.running import run, start

# Far above the promised second, for busy machines, and below the wait of a normal exit.
PATIENCE = 5

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and a pseudo-terminal")


def interrupt(process):
    process.send_signal(signal.SIGINT)
    try:
        return process.communicate(timeout=PATIENCE)
    finally:
        process.kill()


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it as ignored


@posix
def test_ctrl_c_prints_and_writes_the_best_schedule_so_far(tmp_path):
    instance = ow.generate.standard(300, 60)
    ow.write(instance, tmp_path / "hard.json")
    flags = ["--criterion", "average", "--json", "--output", tmp_path / "out.csv"]
    screen, terminal = os.openpty()
    process = start(
        "solve", tmp_path / "hard.json", *flags, stderr=terminal, preexec_fn=hear_ctrl_c
    )
    os.close(terminal)
    shown = b""
    while not re.search(rb"value \d", shown):
        shown += os.read(screen, 1000)
    out, _ = interrupt(process)
    os.close(screen)
    found = json.loads(out)
    assert (process.returncode, found["status"], found["interrupted"]) == (130, "feasible", True)
    assert found["value"] == naive.close(
        naive.costs(instance, found["order"], "max_tardiness").mean()
    )
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + 300 * 60


@posix
def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path):
    cold = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "0"}
    process = start("solve", "--example", "workshop", env=cold, preexec_fn=hear_ctrl_c)
    assert b"compiling" in process.stderr.readline()
    _, err = interrupt(process)
    assert process.returncode == 130 and b"interrupted" in err and b"Traceback" not in err


@pytest.mark.parametrize("command", ["solve", "evaluate", "compare"])
@pytest.mark.parametrize("has_schedule", [True, False])
def test_an_interrupt_in_process_returns_130(command, has_schedule, monkeypatch):
    stop = KeyboardInterrupt()
    stop.result = None
    if has_schedule:
        stop.result = ow.solve(ow.example(), "max_tardiness")
        stop.result.lower_bound = 0.0

    real = ow.solve

    def solve(*args, **options):
        raise stop

    monkeypatch.setattr(ow, "solve", solve)
    monkeypatch.setattr("owasched.comparison.solve", functools.wraps(real)(solve))
    ran = run(command, "--example", "workshop")
    assert ran.code == 130 and ("gearbox" in ran.out) == has_schedule
    assert "interrupted" in (ran.out if has_schedule else ran.err)


@posix
def test_ctrl_c_during_start_up_is_quiet(tmp_path):
    (tmp_path / "numpy.py").write_text("import time\nprint(flush=True)\ntime.sleep(60)")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    process = start("--version", env={"PYTHONPATH": path}, preexec_fn=hear_ctrl_c)
    process.stdout.readline()
    _, err = interrupt(process)
    assert (process.returncode, err) == (130, b"owasched: interrupted\n")
