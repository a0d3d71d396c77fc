import csv
import sys

import numpy as np
import pytest

import owasched as ow
from tests import naive
from tests.cli.running import refusal, run, run_json

TABLE = """\
scenario,job,processing,due,weight,predecessors
normal,cut,4,6,2,
normal,=weld,3,9,1,cut
rush,cut,6,5,3,
rush,=weld,4,8,1,cut
"""


@pytest.fixture
def jobs(tmp_path):
    (tmp_path / "jobs.csv").write_text(TABLE)
    return tmp_path / "jobs.csv"


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(ow, "solve", lambda *args, **options: pytest.fail("it searched first"))


def test_the_summary(jobs):
    ran = run("solve", jobs)
    assert ran.code == 0
    assert ran.field("objective") == "max_tardiness (the default with due dates)"
    assert ran.field("sequence") == "cut, =weld"
    assert ran.field("normal").split() == ["0", "-"]
    assert ran.field("rush") == "3  cut (1 late, weight 3)"
    assert [*map(ran.field, ["value", "lower bound", "status"])] == ["3", "3", "optimal"]


def test_without_due_dates_the_objective_is_completion_time():
    ran = run("solve", "--example", "repairs")
    assert ran.field("objective").startswith("weighted_completion (the default without")
    best = naive.optimum(ow.example("repairs"), "weighted_completion", "max")
    assert float(ran.field("value")) == best


@pytest.mark.parametrize("regret", [False, True])
@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
def test_json_has_the_result_and_the_sequence(objective, regret):
    instance = ow.example("printshop")
    flags = ["--objective", objective, "--criterion", "CVaR:0.8", *["--regret"] * regret]
    found = run_json("solve", "--example", "printshop", *flags)
    assert found["value"] == naive.close(naive.optimum(instance, objective, "cvar:0.8", regret))
    assert found["sequence"] == [instance.job_names[job] for job in found["order"]]
    assert {"costs", "lower_bound", "gap", "guarantee", "method", "runtime"} < set(found)
    asked = [found[key] for key in ("status", "objective", "criterion", "regret")]
    assert asked == ["optimal", objective, "cvar:0.8", regret]


def test_options_reach_the_solver(jobs, monkeypatch):
    seen, solve = {}, ow.solve
    monkeypatch.setattr(ow, "solve", lambda *a, **options: seen.update(options) or solve(*a))
    run("solve", jobs)
    assert seen["time_limit"] == 60
    flags = "--method lawler --gap 0.1 --threads 1 --seed 7 --time-limit 3 --initial cut,=weld"
    run("solve", jobs, *flags.split())
    assert seen.pop("initial").tolist() == [0, 1]
    wanted = {"method": "lawler", "gap": 0.1, "threads": 1, "seed": 7, "time_limit": 3}
    assert {name: seen[name] for name in wanted} == wanted


def test_regret_is_shown_beside_cost():
    ran = run("solve", "--example", "printshop", "--regret")
    optima = naive.scenario_optima(ow.example("printshop"), "max_tardiness")
    assert ran.field("scenario").split()[:3] == ["probability", "regret", "cost"]
    probability, regret, cost = map(float, ran.field("smooth").split()[:3])
    assert (probability, cost - regret) == (0.5, optima[0])


def test_a_large_answer_stays_short(tmp_path):
    ow.write(ow.generate.standard(300, 100), tmp_path / "large.json")
    ran = run("solve", tmp_path / "large.json", "--tie-break", "none")
    lines = ran.out.splitlines()
    assert len(lines) < 35 and max(map(len, lines)) <= 100
    assert "275 more" in " ".join(ran.out.split()) and "... 87 more" in ran.out
    costs = run_json("solve", tmp_path / "large.json", "--tie-break", "none")["costs"]
    assert float(ran.field(f"S{np.argmax(costs) + 1}").split()[0]) == max(costs)


def test_the_schedule_file(jobs, tmp_path):
    assert run("solve", jobs, "--output", tmp_path / "out.csv").code == 0
    with open(tmp_path / "out.csv", newline="") as file:
        rows = [",".join(row) for row in csv.reader(file)]
    assert rows == [
        "scenario,position,job,start,finish,weight,due,tardiness,weighted_tardiness",
        "normal,1,cut,0,4,2,6,0,0",
        "normal,2,'=weld,4,7,1,9,0,0",
        "rush,1,cut,0,6,3,5,1,3",
        "rush,2,'=weld,6,10,1,8,2,2",
    ]


@pytest.mark.parametrize(
    ("kind", "name", "signature"),
    [
        ("gantt", "a.PNG", b"\x89PNG"),
        ("costs", "a.svg", b"<?xml"),
        ("staircase", "a.pdf", b"%PDF"),
        ("hurwicz", "a.png", b"\x89PNG"),
    ],
)
def test_pictures(kind, name, signature, tmp_path):
    pytest.importorskip("matplotlib")
    ran = run("solve", "--example", "workshop", "--plot", tmp_path / name, "--plot-kind", kind)
    assert ran.code == 0 and (tmp_path / name).read_bytes().startswith(signature)


@pytest.mark.parametrize(
    ("flag", "name", "message"),
    [
        ("--output", "jobs.csv", "is an input"),
        ("--output", "link.csv", "is an input"),
        ("--output", "out.doc", "must end in"),
        ("--output", "missing/out.csv", "no folder"),
        ("--output", "folder.csv", "not a plain file"),
        ("--output", "out.xlsx", "[xlsx]"),
        ("--plot", "out.csv", "must end in"),
        ("--plot", "out.png", "[plot]"),
    ],
)
def test_outputs_are_checked_before_the_search(flag, name, message, jobs, no_search, monkeypatch):
    (jobs.parent / "link.csv").symlink_to(jobs)
    (jobs.parent / "folder.csv").mkdir()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert message in refusal("solve", jobs, flag, jobs.parent / name)
    assert jobs.read_text() == TABLE


def test_a_schedule_too_long_for_a_worksheet_is_refused_first(tmp_path, no_search, monkeypatch):
    pytest.importorskip("openpyxl")
    monkeypatch.setattr(ow, "read", lambda path: ow.Instance(np.ones((1024, 1024))))
    assert "1,048,576 rows" in refusal("solve", "a.npz", "--output", tmp_path / "out.xlsx")


@pytest.mark.parametrize(
    ("criterion", "value"),
    [("max", 7270), ("min", 1454), ("hurwicz:0.5", 5521.5), ("kth:2", 5976), ("median", 4335)],
)
def test_known_answers(criterion, value, data_dir):
    found = run_json("solve", data_dir / "wt40_61-65.csv", "--criterion", criterion)
    assert (found["value"], found["status"]) == (value, "optimal")


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_schedule_is_the_same_written_in_blocks(jobs, tmp_path, monkeypatch, kind):
    command = ["solve", jobs, "--unit", "seconds", "--start", "2027-01-04", "--output"]
    run(*command, whole := tmp_path / f"whole.{kind}")
    monkeypatch.setattr("owasched.cli.outputs._BLOCK_ROWS", 1)
    run(*command, parts := tmp_path / f"parts.{kind}")
    assert parts.read_text() == whole.read_text()


def test_the_effort_of_a_search_may_be_given_twice(jobs):
    ran = run("solve", jobs, "--time-limit", 5, "--time-limit", 9)
    assert ran.code == 0 and "5.0 and 9.0. The last one counts" in ran.err


@pytest.mark.parametrize(
    ("table", "best"),
    [
        ("job,p,due,release\na,1,1,9\nb,5,6,0\nc,1,1,0", ["c", "b", "a"]),
        ("job,p,due\na,2,40\nb,2,32\nc,2,8\nold,2,-72", ["old", "c", "b", "a"]),
    ],
)
def test_ties_go_to_the_order_that_is_least_late(tmp_path, table, best):
    (path := tmp_path / "jobs.csv").write_text(table)
    found, plain = run_json("solve", path), run_json("solve", path, "--tie-break", "none")
    assert (found["sequence"], found["tie_break"]) == (best, "total_tardiness")
    assert (found["value"], plain["tie_break"]) == (plain["value"], None)
    assert run_json("compare", path, "--criteria", "max")["schedules"][0]["sequence"] == best
    assert run_json("evaluate", path)["best"]["sequence"] == best


def test_ties_are_left_alone_without_due_dates_or_with_a_method():
    assert run_json("solve", "--example", "repairs")["tie_break"] is None
    assert run_json("solve", "--example", "workshop", "--method", "lawler")["tie_break"] is None
    assert "needs due dates" in refusal("solve", "--example", "repairs", "--tie-break", "late_jobs")
