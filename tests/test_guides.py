"""Follows each worked guide from top to bottom, as its reader would.

A block after ``<!-- file: NAME -->`` is saved under that name, and a shell block after
``<!-- run -->`` is run. Other Python blocks run in one namespace, and an ``output`` block is what
the block before it printed.
"""

import importlib.util
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import owasched as ow
from owasched.cli import main

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def blocks(guide):
    """The note, the language and the text of each block."""
    return BLOCK.findall((ROOT / "docs/guides" / f"{guide}.md").read_text("utf-8"))


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Follow a guide in an empty folder, but for asv's commands. Return the names it defined."""
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)

    def follow(guide):
        names, printed = {}, None
        for note, language, text in blocks(guide):
            if note.startswith("file: "):
                path = Path(note.removeprefix("file: "))
                path.parent.mkdir(exist_ok=True)
                path.write_text(text, "utf-8")
            elif note == "run" and text.startswith("owasched "):
                assert main(shlex.split(text)[1:]) == 0
            elif language == "python":
                exec(compile(text, guide, "exec"), names)
            elif language == "output":
                assert printed == text
            printed = capsys.readouterr().out
        return names

    return follow


def test_an_experiment_from_plan_to_table_and_figure(follow):
    names = follow("experiment")
    names["plt"].close("all")
    assert all(1 <= ratio <= k for (_, k, _), ratio in names["ratio"].items())
    assert all(Path(name).stat().st_size for name in ["table.csv", "study.png", "worst.png"])


def test_a_back_end_inside_another_program(follow):
    names = follow("back-end")
    assert names["slow"].result().status == "feasible"  # it was cancelled, and had no other limit


def run_without_asv():
    """Call the reader's benchmarks, and return the gap that one of them tracks."""
    suite = runpy.run_path("benchmarks/workload.py")
    for n_jobs in suite["Proof"].params[0]:
        suite["Proof"]().setup(n_jobs)
    return suite["TimeLimit"]().track_gap()


def test_the_benchmarks_of_the_asv_guide_run_by_themselves(follow):
    follow("asv")
    assert 0 < run_without_asv() <= 1


@pytest.mark.skipif(not importlib.util.find_spec("asv"), reason="asv is not installed")
def test_asv_runs_the_readers_suite_and_ours(follow, tmp_path):
    follow("asv")
    run_without_asv()  # compiles, for which asv would not wait
    clone = tmp_path / "clone"
    shutil.copytree(ROOT / "benchmarks/suite", clone / "benchmarks/suite")
    shutil.copy(ROOT / "asv.conf.json", clone)
    folders = {"run": tmp_path, "run in the clone": clone}
    # asv keeps its description of the machine in the home folder.
    environment = os.environ | {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path)}
    # It also drops PYTHONPATH, and could then find another owasched than the one under test.
    environment["ASV_PYTHONPATH"] = str(Path(ow.__file__).parents[1])
    report = ""
    for note, _, text in blocks("asv"):
        for line in text.splitlines() if note in folders else ():
            command = [sys.executable, "-m", *shlex.split(line)]
            done = subprocess.run(
                command, cwd=folders[note], env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stdout + done.stderr
            report += done.stdout
    for name in ["Proof.time_solve", "TimeLimit.track_gap", "OneCall.time_call"]:
        assert name in report
    assert "failed" not in report and "n/a" not in report
