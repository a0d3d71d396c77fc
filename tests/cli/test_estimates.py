import csv
import math

import pytest

import owasched as ow
from owasched.examples import boatyard
from tests.cli.running import refusal, run, run_json

TABLE = "job,low,likely,high,due\ncut,2,3,7,6\nweld,1,2,4,3\npaint,3,4,8,inf\n"
QUICK = ("--estimates", "--scenarios", 50, "--threads", 1, "--time-limit", "inf")


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text(TABLE)
    return path


def test_solve_gives_what_the_library_does(table):
    flags = ["--correlation", 0.5, "--distribution", "triangular", "--confidence", 0.8, "--seed", 3]
    answer = run_json("solve", table, *QUICK, *flags)
    estimates = ow.read_estimates(table, distribution="triangular", correlation=0.5)
    options = {"n_scenarios": 50, "threads": 1, "time_limit": math.inf}
    plan = ow.solve_sampled(estimates, "max_tardiness", confidence=0.8, seed=3, **options)
    assert answer["sequence"] == ["weld", "cut", "paint"]
    assert (answer["criterion"], answer["interval"]) == ("average", list(plan.interval))
    assert answer["late_probability"] == plan.validation.late_probability.tolist()
    assert answer["finish_50"] == plan.validation.finish(0.5).tolist()
    assert answer["finish_90"] == plan.validation.finish(0.9).tolist()
    assert (answer["gap_limit"], answer["in_sample"]["scenarios"]) == (plan.gap_limit, 50)


def test_evaluate_scores_the_given_order(table):
    flags = ["--order", "paint,cut,weld", "--criterion", "cvar:0.9", "--objective", "late_jobs"]
    answer = run_json("evaluate", table, *QUICK, *flags)
    found = ow.validate(
        ow.read_estimates(table), [2, 0, 1], "late_jobs", "cvar:0.9", n_scenarios=50
    )
    assert found.to_dict().items() <= answer.items()


def test_the_report_says_what_was_assumed(table):
    ran = run("solve", table, *QUICK)
    assert ran.field("assumed").startswith("each time has a PERT distribution, and they are indep")
    assert ran.field("criterion") == "average"
    assert "95% interval" in ran.field("value") and "no order is better" in ran.field("gap limit")
    ran = run("evaluate", table, *QUICK, "--correlation", 0.3, "--criterion", "max")
    assert "correlation 0.3" in ran.field("assumed")
    assert ran.field("value") == "8 (exact)"


def test_a_calendar_gives_promised_dates(tmp_path):
    path, written = tmp_path / "jobs.csv", tmp_path / "plan.csv"
    path.write_text("job,low,high,due\ncut,10.001,10.001,2027-01-11\nweld,0,10,2027-01-11\n")
    flags = ["--unit", "hours", "--start", "2027-01-08 08:00", "--working-hours", "Mon-Fri 8-16"]
    command = ["evaluate", path, "--estimates", *flags]
    assert "2027-01-11 10:01  2027-01-11 16:00" in run(*command, "--output", written).out
    cut, weld = csv.DictReader(written.read_text().splitlines())
    assert (cut["finish_90_date"], cut["late_probability"]) == ("2027-01-11 10:01", "0.0")
    assert float(weld["late_probability"]) == pytest.approx(0.4, abs=0.01)
    assert "2027-01-12 10:55" < weld["finish_90_date"] < "2027-01-12 11:05"
    answer = run_json(*command, "--order-file", written)
    assert answer["finish_90_date"] == [cut["finish_90_date"], weld["finish_90_date"]]


def test_an_open_interval_is_null_in_json(tmp_path):
    (path := tmp_path / "jobs.csv").write_text("job,mean,sd\ncut,4,1\n")
    assert run_json("evaluate", path, *QUICK, "--criterion", "var:0.99")["interval"][1] is None


def test_the_example_needs_no_flag():
    answer = run_json("evaluate", "--example", "boatyard", "--scenarios", 100)
    assert tuple(answer["jobs"]) == boatyard().job_names
    assert answer["due_date"][0] == "2027-03-03 16:00"
    assert "holds estimates" in refusal("convert", "--example", "boatyard", "out.csv")
    assert "is boatyard" in refusal("solve", "--example", "workshop", "--estimates")


def test_ctrl_c_prints_the_best_so_far(table, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("owasched.sampling.stages.Stages.bound", interrupt)
    ran = run("solve", table, *QUICK)
    assert (ran.code, ran.field("sequence")) == (130, "weld, cut, paint")


@pytest.mark.parametrize("command", ["solve", "evaluate"])
@pytest.mark.parametrize("flag", ["--scenarios", "--confidence", "--correlation", "--distribution"])
def test_the_flags_of_estimates_need_them(command, flag):
    assert f"{flag} needs --estimates" in refusal(command, "--example", "workshop", flag, 1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--regret"], "--regret does not apply"),
        (["--gap", 0.1], "--gap does not apply"),
        (["--method", "local_search"], "--method does not apply"),
        (["--tie-break", "sooner"], "invalid choice"),
        (["--criterion", "max", "--scenarios", 9], "--scenarios does not apply to max"),
        (["--criterion", "min", "--confidence", 0.9], "--confidence does not apply to min"),
        (["--criterion", "kth:2"], "depends on the number of scenarios"),
        (["--scenarios", 0], "--scenarios must be"),
        (["--confidence", 95], "confidence must be"),
        (["--output", "plan.txt"], "must end in"),
    ],
)
def test_flags_that_would_do_nothing_are_refused(table, flags, message):
    assert message in refusal("solve", table, "--estimates", *flags)


def test_the_start_and_the_tie_break_reach_the_search(table, monkeypatch):
    seen, solve = {}, ow.solve_sampled
    monkeypatch.setattr(ow, "solve_sampled", lambda *a, **o: seen.update(o) or solve(*a, **o))
    ran = run("solve", table, *QUICK, "--initial", "paint,old,cut")
    assert (seen["initial"].tolist(), seen["tie_break"]) == ([2, 0, 1], "total_tardiness")
    assert "dropped 'old'" in ran.err and "added 'weld'" in ran.err
    assert run_json("solve", table, *QUICK, "--tie-break", "none")["tie_break"] is None
    assert seen["tie_break"] is None
    assert "--tie-break does not apply" in refusal("evaluate", table, *QUICK, "--tie-break", "none")


def test_a_history_gives_the_times(tmp_path):
    (cases := tmp_path / "list.csv").write_text("job,kind\nP1,hernia\nP2,gall\nP3,hernia\n")
    (past := tmp_path / "past.csv").write_text("kind,minutes\nhernia,50\nhernia,70\ngall,80\n")
    flags = [cases, "--history", past, "--by", "kind", "--criterion", "max"]
    assert run_json("evaluate", *flags)["value"] == 70 + 150 + 220
    assert "is an input" in refusal("evaluate", *flags, "--output", past)
    assert "--by needs --history" in refusal("evaluate", cases, "--by", "kind")
