import pandas as pd
import pytest

import owasched as ow
from tests.cli.running import refusal, run


@pytest.fixture
def plan(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text(
        'objectives = "max_tardiness"\nseeds = 3\n'
        '[[instances]]\ngenerator = "standard"\nn_jobs = 5\nn_scenarios = 2\n'
    )
    return path


def test_it_writes_beside_the_plan_prints_a_summary_and_resumes(plan):
    first, second = run("experiment", plan), run("experiment", plan, "--threads", 1)
    assert (first.code, second.code) == (0, 0)
    assert "worst ratio" in first.out and "3 runs in" in first.out
    assert "3 of them from before" in second.out
    assert len(pd.read_csv(plan.with_suffix(".csv"))) == 3


def test_the_output_can_be_chosen(plan):
    assert run("experiment", plan, "-o", plan.with_name("other.csv")).code == 0
    assert [path.name for path in plan.parent.glob("*.csv")] == ["other.csv"]


def test_bad_input_is_a_message_and_writes_nothing(plan):
    assert "missing.toml" in refusal("experiment", plan.with_name("missing.toml"))
    assert "threads" in refusal("experiment", plan, "--threads", 0)
    assert "it is empty" in refusal("experiment", plan, "--scheduler", "")
    assert "cannot reach" in refusal("experiment", plan, "--scheduler", "tcp://127.0.0.1:port")
    plan.write_text(plan.read_text() + "njobs = 3\n")
    assert "Did you mean 'n_jobs'" in refusal("experiment", plan)
    assert list(plan.parent.iterdir()) == [plan]


def test_ctrl_c_says_how_to_go_on(plan, monkeypatch):
    def interrupted(*args, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(ow, "run_experiment", interrupted)
    ran = run("experiment", plan)
    assert ran.code == 130 and "resumes" in ran.err
