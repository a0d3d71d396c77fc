"""The process that compiles ahead of a solve. Stand-ins take the place of slow compiles."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

import numba
import pytest

import owasched as ow
from owasched.engines.table import OBJECTIVES
from owasched.host import threads as host_threads
from owasched.host.compilers import in_other_process, name_of
from owasched.host.locks import exclusive
from owasched.host.notice import notice
from owasched.precompile.steps import all_steps
from owasched.runtime.searches import Search, SearchTable
from owasched.solver import carry_out, new_attempt

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def endless_step():
    Path(os.environ["PID_FILE"] + ".new").write_text(str(os.getpid()))
    os.replace(os.environ["PID_FILE"] + ".new", os.environ["PID_FILE"])
    time.sleep(600)


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """Solve with a method that waits for its helper. Return the helper's process id, or None."""
    monkeypatch.setenv("PID_FILE", str(pid := tmp_path / "pid"))
    monkeypatch.setattr(host_threads, "cores", lambda: 2)
    monkeypatch.setattr(notice, "silent", True)
    instance = ow.generate.standard(30, 3)

    def solve(patience, threads=2, compiles=True, interrupted=False):
        def work(run):
            if compiles:
                notice.compiling()
            deadline = time.monotonic() + patience
            while not (run.stopped or time.monotonic() > deadline):
                time.sleep(0.01)

        def progress(_):
            if pid.exists() and interrupted:
                raise KeyboardInterrupt
            return pid.exists()

        attempt = new_attempt(instance, "weighted_completion", "max")
        attempt.run.offer(instance._feasible_order())
        attempt.method = replace(attempt.method, ahead=lambda run: [name_of(endless_step)])
        attempt.searches = SearchTable(Search("waiting", work))
        with suppress(KeyboardInterrupt):
            carry_out(attempt, threads, progress)
        return int(pid.read_text()) if pid.exists() else None

    return solve


@pytest.mark.skipif(sys.platform == "win32", reason="signal 0 is not a question there")
@pytest.mark.parametrize("interrupted", [False, True])
def test_the_helper_ends_with_the_call(solve, interrupted):
    pid = solve(120, interrupted=interrupted)
    assert pid not in (None, os.getpid())
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def brief_step():
    time.sleep(0.2)
    Path(os.environ["PID_FILE"]).write_text(str(os.getpid()))


def test_a_helper_can_be_waited_for(tmp_path, monkeypatch):
    monkeypatch.setenv("PID_FILE", str(pid := tmp_path / "pid"))
    in_other_process([name_of(brief_step)])
    assert int(pid.read_text()) != os.getpid()


def test_the_helper_ends_when_its_parent_is_killed(tmp_path):
    # The helper holds a lock on a file for as long as it lives.
    (tmp_path / "holding.py").write_text(
        "import pathlib, time\n"
        "from owasched.host.locks import exclusive\n"
        "def hold():\n"
        "    with open('lock', 'a') as file, exclusive(file):\n"
        "        pathlib.Path('held').touch()\n"
        "        time.sleep(120)\n"
    )
    code = f"""
import os, sys, time
from owasched.host.compilers import other_process
sys.path.append({str(tmp_path)!r})
with other_process(["holding:hold"]):
    while not os.path.exists("held"):
        time.sleep(0.01)
    os._exit(0)
"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, timeout=100)
    with open(tmp_path / "lock") as file:
        for _ in range(1000):
            with suppress(BlockingIOError), exclusive(file):
                return
            time.sleep(0.01)
    pytest.fail("the helper is still running")


def test_the_helper_imports_nothing_from_a_new_working_folder(solve, tmp_path, monkeypatch):
    for module in "typing", "numpy":
        (tmp_path / f"{module}.py").write_text("raise SystemExit")
    monkeypatch.setattr(sys, "path", ["", *sys.path])  # as in an interactive session
    monkeypatch.chdir(tmp_path)
    assert solve(60) is not None


@pytest.mark.parametrize(
    ("settings", "executable", "started"),
    [
        ({}, "python3", 1),
        ({"threads": 1}, "python3", 0),
        ({"compiles": False}, "python3", 0),
        ({}, "uwsgi", 0),
    ],
)
def test_a_helper_starts_only_where_it_can_help(solve, monkeypatch, settings, executable, started):
    commands = []

    def refuse(command, **_):
        commands.append(command)
        raise PermissionError("no processes here")

    monkeypatch.setattr("subprocess.Popen", refuse)
    monkeypatch.setattr(sys, "executable", executable)
    assert solve(0.3, **settings) is None
    assert len(commands) == started


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_what_is_compiled_ahead_is_a_step_of_warmup(objective):
    named = set()
    for n, uncertain in (10, "processing"), (200, "processing"), (40, "due,weight"):
        instance = ow.generate.standard(n, 4, uncertain=uncertain)
        for criterion in "max", "average", "hurwicz:0.3":
            attempt = new_attempt(instance, objective, criterion)
            named.update(attempt.method.ahead(attempt.run))
    assert named
    assert set(map(resolve_name, named)) <= set(all_steps())
