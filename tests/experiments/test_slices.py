"""Runs that are solved a slice at a time."""

import dataclasses

import pandas as pd
import pytest

import owasched as ow
from owasched.batch.compiled import CompiledPath
from owasched.engines.table import OBJECTIVES
from owasched.generate import around, standard
from tests import naive

TABLE = {"name": '5% of "a,b"', "generator": "standard", "n_jobs": 4, "n_scenarios": 3}
PLAN = {"objectives": "max_tardiness", "criteria": "average", "seeds": 40, "instances": TABLE}


def run(plan, path):
    summary = ow.run_experiment(plan, path)
    return pd.read_csv(path).set_index("run").sort_index(), summary


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_slices_agree_with_enumeration(tmp_path, objective):
    table = TABLE | {"release_range": [0.0, 0.5], "seeds": [*range(7), 2**40]}
    request = {"objectives": objective, "criteria": ["max", "cvar:0.5"], "regret": [False, True]}
    rows, summary = run(request | {"instances": table}, tmp_path / "out.csv")
    assert rows.index.tolist() == list(range(64)) and set(rows.engine) == {"stacked"}
    assert [(group.runs, group.optimal) for group in summary.groups] == [(16, 16)] * 4
    for row in rows.itertuples():
        instance = standard(4, 3, seed=row.seed, release_range=row.release_range)
        best = naive.optimum(instance, objective, row.criterion, row.regret)
        assert (row.status, row.value, row.lower_bound) == ("optimal", naive.close(best), row.value)


def test_rows_and_summary_are_those_of_single_runs(tmp_path):
    nominal = standard(5, 2, precedence="in_tree")
    ow.write(nominal, tmp_path / "a.json")
    drawn = {"generator": "around", "files": str(tmp_path / "a.json"), "n_scenarios": [2, 3]}
    plan = PLAN | {"regret": [False, True], "seeds": 9, "instances": [TABLE, drawn]}
    rows, summary = run(plan, tmp_path / "sliced.csv")
    assert set(rows.engine) == {"stacked"}
    assert rows.value[18] == naive.close(
        naive.optimum(around(nominal, 2), "max_tardiness", "average")
    )
    # Under a limit below a second, every run is timed alone.
    single, expected = run(plan | {"time_limit": 0.99}, tmp_path / "single.csv")
    assert "stacked" not in set(single.engine)
    timings = ["runtime", "engine", "time_limit", "plan"]
    pd.testing.assert_frame_equal(rows.drop(columns=timings), single.drop(columns=timings))
    reread = ow.run_experiment(plan, tmp_path / "sliced.csv")
    for group, again, alone in zip(summary.groups, reread.groups, expected.groups, strict=True):
        alone.mean_runtime = group.mean_runtime
        for other in again, alone:
            assert dataclasses.asdict(other) == pytest.approx(
                dataclasses.asdict(group), nan_ok=True
            )


@pytest.mark.parametrize(
    "change",
    [
        {"methods": ["auto", "quantile_approx"]},
        {"methods": "quantile_approx"},
        {"time_limit": 0.5},
        {"probability": "random"},
        {"precedence": "in_tree"},
        {"n_scenarios": 13},
    ],
)
def test_other_runs_are_timed_alone(tmp_path, change):
    rows, summary = run(PLAN | {"seeds": 8, "instances": TABLE | change}, tmp_path / "out.csv")
    assert not summary.failed and "stacked" not in set(rows.engine)


def test_a_request_that_does_not_fit_fails_alone(tmp_path):
    rows, _ = run(PLAN | {"criteria": ["kth:4", "max"]}, tmp_path / "out.csv")
    assert rows.status.tolist() == ["failed", "optimal"] * 40
    assert "needs 4 scenarios" in rows.error[0] and set(rows.engine.dropna()) == {"stacked"}


def test_what_a_slice_leaves_is_run_alone_and_last(tmp_path):
    # These are the largest that the compiled loop takes, and it gives up on some of them.
    table = TABLE | {"n_jobs": 36, "n_scenarios": 12, "seeds": 8}
    rows, summary = run(PLAN | {"instances": table}, tmp_path / "out.csv")
    alone = [ow.solve(standard(36, 12, seed=seed), "max_tardiness", "average") for seed in range(8)]
    assert rows.value.tolist() == naive.close([result.value for result in alone])
    stacked = (pd.read_csv(summary.path).engine == "stacked").tolist()
    assert stacked == sorted(stacked, reverse=True) and stacked[0] and not stacked[-1]


def test_the_runs_of_a_slice_that_breaks_are_run_alone(tmp_path, monkeypatch):
    whole, _ = run(PLAN, tmp_path / "whole.csv")
    # No input is known to break the compiled loop, so the fault has to be planted.
    monkeypatch.setattr(CompiledPath, "solve", lambda *_: 1 / 0)
    rows, _ = run(PLAN, tmp_path / "out.csv")
    assert rows.value.tolist() == naive.close(whole.value.tolist())
    assert "stacked" not in set(rows.engine)


def test_only_the_missing_rows_of_a_slice_are_added(tmp_path):
    plan, path = PLAN | {"criteria": ["max", "average"]}, tmp_path / "out.csv"
    whole, _ = run(plan, path)
    lines = path.read_text().splitlines(True)
    path.write_text(kept := "".join(lines[:30:3] + lines[60:]))
    rows, summary = run(plan, path)
    assert path.read_text().startswith(kept) and (summary.resumed, summary.runs) == (30, 80)
    assert rows.drop(columns="runtime").equals(whole.drop(columns="runtime"))
