import csv
import json

import numpy as np
import pytest

import owasched as ow
from tests import naive
from tests.cli.running import refusal, run, run_json

TABLE = "Task,Duration (h),Release,Deadline\ncut,4,10,14\nweld,3,0,3\n"
OFFICE = ["--start", "2027-01-08 13:00", "--working-hours", "Mon-Fri 08:00-16:00"]


@pytest.fixture
def jobs(tmp_path):
    (tmp_path / "jobs.csv").write_text(TABLE)
    return tmp_path / "jobs.csv"


def test_the_report_says_which_column_became_what(jobs):
    ran = run("solve", jobs)
    assert ran.field("columns") == (
        "job = 'Task'; processing = 'Duration (h)'; due = 'Deadline'; release = 'Release'"
    )
    assert (ran.field("times"), ran.err) == ("in hours", "")


def test_waiting_shows_everywhere(jobs, tmp_path):
    ran = run("solve", jobs, "--output", tmp_path / "out.csv")
    assert ran.field("cut").split() == ["7", "10", "14", "14", "0"]
    assert (tmp_path / "out.csv").read_text().splitlines()[2] == "S1,2,cut,10,14,1,14,0,0,10"
    found = run_json("solve", jobs)
    assert (found["start"], found["finish"]) == ([[0, 10]], [[3, 14]])
    assert run_json("evaluate", jobs)["start"] == [[10, 14]]
    assert run_json("compare", jobs, "--criteria", "max")["schedules"][0]["start"] == [[0, 10]]


def test_dates_show_everywhere(jobs, tmp_path):
    ran = run("solve", jobs, *OFFICE, "--output", tmp_path / "out.csv")
    assert "2027-01-08 13:00  2027-01-08 16:00" in ran.field("weld")
    with open(tmp_path / "out.csv", newline="") as file:
        _, cut = csv.DictReader(file)
    assert (cut["start_date"], cut["finish_date"]) == ("2027-01-11 15:00", "2027-01-12 11:00")
    assert run_json("solve", jobs, *OFFICE)["finish_date"] == [
        ["2027-01-08 16:00", "2027-01-12 11:00"]
    ]
    ran = run("solve", "--example", "workshop", "--unit", "hours", *OFFICE[:2])
    assert "around the clock" in ran.field("times")
    assert "--unit hours" in refusal("solve", "--example", "workshop", *OFFICE)


@pytest.mark.parametrize(
    "objective", ["max_tardiness", "weighted_completion", "total_tardiness", "late_jobs"]
)
def test_every_objective_in_every_command(objective, tmp_path):
    path = tmp_path / "a.csv"
    run("generate", "standard", path, "--n-jobs", 5, "--n-scenarios", 3, "--release-range", 0.5)
    instance = ow.read(path)
    assert instance.release.any()
    best = naive.close(naive.optimum(instance, objective, "max"))
    flags = [path, "--objective", objective, "--criterion", "max"]
    assert float(run("solve", *flags).field("value")) == best
    assert float(run("evaluate", *flags).field("your value")) == naive.close(
        naive.costs(instance, np.arange(5), objective).max()
    )
    assert run_json("compare", *flags)["schedules"][0]["value"] == best


def test_a_job_that_ends_on_its_due_date_is_not_listed_as_late(tmp_path):
    (tmp_path / "a.csv").write_text("job,p,due\na,0.1,0.1\nb,0.2,0.3\nc,1,1")
    ran = run("evaluate", tmp_path / "a.csv", "--objective", "late_jobs")
    assert ran.field("S1").split() == ["1", "1", "c"]


def test_a_repeated_flag_loses_no_value(tmp_path):
    assert "given twice: 'max' and 'min'" in refusal(
        "solve", "--example", "workshop", "--criterion", "max", "--criterion", "min"
    )
    (tmp_path / "wt1.txt").write_text("3 1 4\n5 1 2\n")
    ran = run("convert", tmp_path / "wt1.txt", tmp_path / "a.csv", "--number", 1, "--number", 2)
    assert "2 scenarios" in ran.out


def test_setups_show_everywhere(tmp_path):
    instance = ow.Instance(
        [2, 3, 1],
        [2, 9, 20],
        job_names=["a", "b", "c"],
        release=[0, 0, 9],
        family=["red", "white", "red"],
        setup={("red", "white"): 2, ("white", "red"): 0.5},
    )
    ow.write(instance, path := tmp_path / "paint.json")
    ran = run("solve", path, "--output", tmp_path / "out.csv")
    assert ran.field("job").split()[:5] == ["family", "setup", "wait", "start", "finish"]
    assert ran.field("b").split()[:5] == ["white", "2", "0", "4", "7"]
    assert ran.field("c").split()[:5] == ["red", "0.5", "1.5", "9", "10"]
    with open(tmp_path / "out.csv", newline="") as file:
        assert [row["setup"] for row in csv.DictReader(file)] == ["0", "2", "0.5"]
    found = run_json("evaluate", path)
    assert (found["setup"], found["start"]) == ([[0, 2, 0.5]], [[0, 4, 9]])
    assert run_json("evaluate", path, "--done", "a")["setup"] == [[0, 0.5]]


@pytest.mark.parametrize("times", ["p\n{},1", "low,high\n{},1,2"])
def test_due_dates_are_shown_as_they_were_typed(tmp_path, times):
    typed = {
        "2027-01-06": "2027-01-06 16:00",
        "2027-01-08": "2027-01-08 16:00",
        "2027-01-09": "2027-01-09 23:59",
        "2027-01-10 12:00": "2027-01-10 12:00",
        "2027-01-11 08:00": "2027-01-11 08:00",
    }
    header, row = times.split("\n")
    rows = (f"{row.format(f'J{j}')},{due}\n" for j, due in enumerate(typed))
    (path := tmp_path / "jobs.csv").write_text(f"job,{header},due\n" + "".join(rows))
    flags = ["--unit", "hours", "--start", "2027-01-11 08:00", *OFFICE[2:]]
    flags += ["--estimates", "--scenarios", 10] * ("low" in header)
    ran = run("evaluate", path, *flags, "--output", tmp_path / "out.csv")
    assert all(shown in ran.field(f"J{j}") for j, shown in enumerate(typed.values()))
    with open(tmp_path / "out.csv", newline="") as file:
        assert [row["due_date"] for row in csv.DictReader(file)] == list(typed.values())


@pytest.mark.parametrize(
    ("due", "shown"),
    [
        (["2027-01-09", "2027-01-10 12:00"], ["2027-01-09 23:59", "2027-01-10 12:00"]),
        (["17:00", "18:30"], ["2027-01-08 17:00", "2027-01-08 18:30"]),
    ],
)
def test_due_dates_in_json_are_shown_as_they_were_typed(tmp_path, due, shown):
    (path := tmp_path / "jobs.json").write_text(json.dumps({"processing": [1, 2], "due": due}))
    ran = run("evaluate", path, "--unit", "hours", *OFFICE)
    assert shown[0] in ran.field("J1") and shown[1] in ran.field("J2")
