import shutil

import numpy as np
import pandas as pd
import pytest

import owasched as ow
from owasched.generate import around, standard
from tests import naive

STANDARD = {"generator": "standard", "n_jobs": 5, "n_scenarios": 3}


def test_rows_hold_the_parameters_and_the_optima(tmp_path):
    plan = {
        "objectives": ["max_tardiness", "weighted_completion"],
        "criteria": ["cvar:0.5", "owa:3,0,1"],
        "regret": [False, True],
        "seeds": [4, 9],
        "instances": [STANDARD | {"precedence": ["none", "in_tree"], "probability": "random"}],
    }
    summary = ow.run_experiment(plan, tmp_path / "out.csv")
    rows = pd.read_csv(summary.path)
    assert sorted(rows.run) == list(range(32)) and summary.runs == 32
    assert not rows.duplicated(["precedence", "seed", "objective", "criterion", "regret"]).any()
    for row in rows.itertuples():
        instance = standard(5, 3, seed=row.seed, precedence=row.precedence, probability="random")
        best = naive.optimum(instance, row.objective, row.criterion, row.regret)
        assert (row.status, row.value) == ("optimal", naive.close(best))
        assert (row.n_arcs, row.spread) == (len(instance.precedence), 0.3)
        assert (row.owasched_version, row.numpy_version) == (ow.__version__, np.__version__)


def test_the_summary_compares_methods_on_the_same_problems(tmp_path):
    plan = {"objectives": "max_tardiness", "criteria": "average", "seeds": 12}
    plan |= {"methods": ["quantile_approx", "auto", "lawler"], "instances": STANDARD}
    summary = ow.run_experiment(plan, tmp_path / "out.csv")
    rows = pd.read_csv(summary.path)
    values = rows.pivot(index="seed", columns="method", values="value")
    ratios = values.quantile_approx / values.auto
    approximate, exact, refused = summary.groups
    assert approximate.mean_ratio == naive.close(ratios.mean())
    assert approximate.worst_ratio == naive.close(ratios.max()) and ratios.max() > 1
    assert (approximate.optimal, approximate.guarantee) == ((ratios == 1).sum(), 3)
    assert (exact.optimal, exact.mean_value) == (12, naive.close(values.auto.mean()))
    assert (refused.failed, summary.failed) == (12, 12)
    assert rows[rows.method == "lawler"].error.str.contains("does not apply").all()
    assert f"{ratios.max():.4f}" in str(summary) and "12 failed" in str(summary)


def test_files_are_solved_or_drawn_around_and_watched_for_changes(tmp_path):
    folder, nominal = tmp_path / "first", standard(5, 1)
    folder.mkdir()
    ow.write(nominal, folder / "a.csv")
    (folder / "b.csv").write_text("job,processing\ncut,soon\n")
    (folder / "plan.toml").write_text(
        'objectives = "max_tardiness"\n[[instances]]\nfiles = "*.csv"\n'
        '[[instances]]\ngenerator = "around"\nfiles = ["a.csv"]\nn_scenarios = 3\nseeds = 2\n'
    )
    rows = pd.read_csv(ow.run_experiment(folder / "plan.toml").path).sort_values("run")
    assert rows.file.tolist() == ["a.csv", "b.csv", "a.csv", "a.csv"]
    assert rows.status.iloc[1] == "failed" and "soon" in rows.error.iloc[1]
    instances = [nominal, around(nominal, 3, seed=0), around(nominal, 3, seed=1)]
    assert rows.value.dropna().tolist() == [
        naive.optimum(instance, "max_tardiness", "max") for instance in instances
    ]

    moved = shutil.move(folder, tmp_path / "second")
    assert ow.run_experiment(moved / "plan.toml").resumed == 4
    ow.write(standard(5, 1, seed=1), moved / "a.csv")
    with pytest.raises(ow.InputError, match="another plan"):
        ow.run_experiment(moved / "plan.toml")


def test_the_constructions_are_generators(tmp_path):
    formulas = {"construction": "theorem1_average", "n_variables": 3, "n_clauses": 7}
    blocks = [
        {"generator": "theorem7_tight", "n_scenarios": 4},
        {"generator": "min_sat"} | formulas,
    ]
    plan = {"objectives": "max_tardiness", "criteria": "average", "instances": blocks}
    rows = pd.read_csv(ow.run_experiment(plan, tmp_path / "out.csv").path).sort_values("run")
    assert rows[["n_jobs", "n_scenarios"]].to_numpy().tolist() == [[8, 4], [6, 7]]
    assert rows.value.iloc[0] == 0.25


def test_names_stay_text(tmp_path):
    plan = {"objectives": "max_tardiness", "instances": STANDARD | {"name": '=1+"2",\n\x1b[2J'}}
    summary = ow.run_experiment(plan, tmp_path / "out.csv")
    assert pd.read_csv(summary.path).instances[0] == r"""'=1+"2",\u{a}\u{1b}[2J"""
    assert "\x1b" not in str(summary)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(({},), "needs an output"), (({}, "out.xlsx"), "must end in .csv"), ((3,), "plan must be")],
)
def test_a_wrong_call_is_explained(arguments, message):
    with pytest.raises(ow.InputError, match=message):
        ow.run_experiment(*arguments)


def test_a_plan_takes_release_dates_and_their_methods(tmp_path):
    table = {"generator": "standard", "n_jobs": 5, "n_scenarios": 3, "release_range": 0.5}
    objectives = ["weighted_completion", "late_jobs"]
    plan = {"objectives": objectives, "methods": "branch_and_bound", "instances": table}
    ow.run_experiment(plan, tmp_path / "results.csv", threads=1)
    instance = ow.generate.standard(5, 3, release_range=0.5)
    expected = [naive.optimum(instance, objective, "max") for objective in objectives]
    assert pd.read_csv(tmp_path / "results.csv").value.tolist() == expected
