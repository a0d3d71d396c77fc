import json
import shlex

import pytest

import owasched as ow
from tests.cli.running import refusal, run, run_json

YESTERDAY = 'job,p,due\n007,2,8\n"a, b",1,1\n=x,3,4\njob,2,6\n'
TODAY = 'job,p,due,after\nnew,1,1,\n007,2,8,\n=x,3,4,\njob,2,6,"a, b"\n'
DONE = ["--done", "a, b"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "yesterday.csv").write_text(YESTERDAY)
    (tmp_path / "today.csv").write_text(TODAY)
    return tmp_path


@pytest.fixture
def started_from(monkeypatch):
    """The names in each order that a search was given to start from."""
    orders, solve = [], ow.solve

    def spy(instance, *asked, **options):
        if options.get("initial") is not None:
            orders.append([instance.job_names[job] for job in options["initial"]])
        return solve(instance, *asked, **options)

    monkeypatch.setattr(ow, "solve", spy)
    return orders


@pytest.mark.parametrize("flag", ["--initial", "--initial-file"])
@pytest.mark.parametrize(
    "written",
    [
        *(f"solve --output plan.{kind}" for kind in ("csv", "tsv", "json", "xlsx")),
        "solve --json > plan.json",
        "solve --json > plan.txt",
        "solve > plan.txt",
        *(f"compare --output plan.{kind}" for kind in ("csv", "json", "xlsx")),
        "compare --json > plan.json",
    ],
)
def test_any_output_starts_the_next_search(folder, started_from, flag, written):
    (command, *flags), name = written.split(" > ")[0].split(), written.split()[-1]
    printed = run(command, "yesterday.csv", *flags).out
    if ">" in written:
        (folder / name).write_text(printed)
    ran = run("solve", "today.csv", *DONE, flag, name)
    assert started_from == [["=x", "job", "007", "new"]]
    assert "dropped 'a, b' (finished or no longer listed); added 'new' (new)" in ran.err
    assert (ran.code, ran.field("status")) == (0, "optimal")


def test_the_start_is_made_to_keep_precedence(folder, started_from):
    ran = run("solve", "today.csv", *DONE, "--first", "new,job", "--initial", "=x,job,007")
    assert started_from == [["new", "job", "=x", "007"]]
    assert "moved jobs to keep precedence" in ran.err
    assert ran.field("sequence").startswith("new, job, ")


def test_an_order_that_is_up_to_date_gets_no_notice(folder, started_from):
    (folder / "plan.csv").write_text("position,job\n10,007\n2,job\n1,=x\n3,new\n")
    assert run("solve", "today.csv", *DONE, "--initial", "plan.csv").err == ""
    assert started_from == [["=x", "job", "new", "007"]]


@pytest.mark.parametrize(
    ("order", "message"),
    [("plan.csv", "none of the jobs to plan, only 'plan.csv'"), ("job,job", "more than once")],
)
def test_an_order_that_is_of_no_use_is_refused(folder, order, message):
    assert message in refusal("solve", "yesterday.csv", "--initial", order)


def test_evaluate_follows_done_and_first(folder):
    assert run_json("evaluate", "today.csv", *DONE, "--first", "job")["sequence"][0] == "job"
    (folder / "plan.json").write_text(json.dumps(["a, b", "job", "=x", "007"]))
    found = run_json("evaluate", "yesterday.csv", *DONE, "--order-file", "plan.json")
    assert found["sequence"] == ["job", "=x", "007"]


def test_an_example_can_be_planned_again():
    flags = ["--done", "valve", "--done", "shaft,flange", "--first", "pulley"]
    found = run_json("solve", "--example", "workshop", *flags)
    assert (found["sequence"][0], len(found["sequence"])) == ("pulley", 5)


def test_the_advice_on_a_missing_predecessor_works(folder):
    assert "use `--done" in (message := refusal("solve", "today.csv"))
    assert run("solve", "today.csv", *shlex.split(message.split("`")[1])).code == 0


def test_closed_time_is_reported_and_its_file_is_kept(folder):
    (folder / "days.csv").write_text("2027-03-26\n2026-12-25\n")
    flags = ["--start", "2027-03-25 12:00", "--working-hours", "Mon-Fri 8-16", "--unit", "hours"]
    flags += ["--closed", "days.csv", "--closed", "2027-03-29 08:00/2027-03-29 10:00"]
    ran = run("solve", "yesterday.csv", *flags, "--timezone", "Europe/Warsaw")
    assert ran.field("closed") == "Fri 2027-03-26, Mon 2027-03-29 08:00 to 10:00"
    assert "in Europe/Warsaw" in ran.field("times")
    assert "2027-03-29 12:00  2027-03-29 14:00" in ran.field("007")
    assert "is an input" in refusal("solve", "yesterday.csv", *flags, "--output", "days.csv")
