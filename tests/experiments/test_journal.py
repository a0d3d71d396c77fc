"""Resuming, whatever became of the results file."""

import sys

import pandas as pd
import pytest

import owasched as ow
from tests.batch.processes import HARD, interrupt, started, wait_until


def plan(seeds=3, **block):
    table = {"name": "größe", "generator": "standard", "n_jobs": 6, "n_scenarios": 2} | block
    return {"objectives": "max_tardiness", "seeds": seeds, "instances": [table]}


def values(path):
    return pd.read_csv(path).sort_values("run")[["run", "seed", "value"]].to_numpy().tolist()


@pytest.fixture
def output(tmp_path):
    return ow.run_experiment(plan(), tmp_path / "out.csv").path


def test_a_file_cut_anywhere_resumes_with_its_whole_rows(output):
    whole, expected = output.read_bytes(), values(output)
    ends = [at + step for at, byte in enumerate(whole) if byte in b"\n\xc3" for step in (0, 1)]
    for size in {*range(12), *ends, *range(0, len(whole), 41)}:
        output.write_bytes(whole[:size])
        summary = ow.run_experiment(plan(), output)
        assert values(output) == expected
        assert output.read_bytes().startswith(whole[: whole.rfind(b"\n", 0, size) + 1])
        assert summary.resumed == max(whole[:size].count(b"\n") - 1, 0)


@pytest.mark.parametrize("probability", ["equal", "random"], ids=["in slices", "one by one"])
def test_sigkill_loses_and_doubles_no_row(tmp_path, probability):
    output, kept, long = tmp_path / "out.csv", b"", plan(2000, probability=probability)
    script = f"""
        import time
        from owasched.experiments import slices
        solve, slices._MOST_RUNS = slices.solve, 10
        slices.solve = lambda *arguments: time.sleep(0.01) or solve(*arguments)
        ow.run_experiment({long!a}, "out.csv")
    """
    for rows in (10, 200):
        with started(script, tmp_path):
            enough = kept.count(b"\n") + rows
            wait_until(lambda n=enough: output.exists() and output.read_bytes().count(b"\n") > n)
        assert output.read_bytes().startswith(kept)
        kept = output.read_bytes().rpartition(b"\n")[0]
    assert 200 < ow.run_experiment(long, output).resumed < 2000
    assert values(output) == values(ow.run_experiment(long, tmp_path / "whole.csv").path)


def test_a_run_cut_short_by_ctrl_c_leaves_no_row(tmp_path):
    hard = plan(1, n_jobs=[2, HARD[0]], n_scenarios=HARD[1], criteria="average", time_limit=None)
    script = f"""
        import threading
        ow.run_experiment({plan(1, criteria="average")!a}, "warm.csv")
        def announce():
            while not os.path.exists("out.csv") or open("out.csv", "rb").read().count(b"\\n") < 2:
                time.sleep(0.05)
            print("ready", flush=True)
        import os, time
        threading.Thread(target=announce).start()
        try:
            ow.run_experiment({hard!a}, "out.csv")
        except KeyboardInterrupt:
            print("stopped")
    """
    assert interrupt(script, tmp_path) == "stopped"
    assert pd.read_csv(tmp_path / "out.csv").n_jobs.tolist() == [2]


def test_deleted_rows_are_run_again_under_the_files_own_columns(output):
    expected = values(output)
    rows = pd.read_csv(output).drop(columns="engine").drop(index=1)
    rows.to_csv(output, index=False, lineterminator="\r\n", encoding="utf-8-sig")
    assert ow.run_experiment(plan(), output).resumed == 2
    assert values(output) == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "job,processing\ncut,4", "not a results file"),
        (lambda text: "notes", "not a results file"),
        (lambda text: text + text.splitlines(True)[1], "twice"),
        (lambda text: text + "2,oops\n", "line 5 is damaged"),
        (lambda text: text.replace("\n1,", "\n7,"), "is damaged"),
        (lambda text: text.replace("optimal,", "optimal,x"), "line 2 is damaged"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_alone(output, change, message):
    output.write_text(text := change(output.read_text("utf-8")), "utf-8")
    with pytest.raises(ow.InputError, match=message):
        ow.run_experiment(plan(), output)
    assert output.read_text("utf-8") == text


def test_a_changed_plan_is_refused(output):
    before = output.read_bytes()
    with pytest.raises(ow.InputError, match="another plan"):
        ow.run_experiment(plan(spread=0.5), output)
    assert output.read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="the file is not locked on Windows")
def test_a_second_writer_is_refused(tmp_path):
    output = tmp_path / "out.csv"
    with started(f"ow.run_experiment({plan(10**6)!a}, 'out.csv')", tmp_path):
        wait_until(lambda: output.exists() and output.stat().st_size)
        with pytest.raises(ow.InputError, match="another experiment"):
            ow.run_experiment(plan(10**6), output)
