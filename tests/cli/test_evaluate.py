import json

import pytest

import owasched as ow
from tests import naive
from tests.cli.running import refusal, run, run_json

PRINTSHOP = ow.example("printshop")
NAMES = ["007", "a, b", "=sum", "job"]


@pytest.fixture
def odd(tmp_path):
    ow.write(ow.Instance([[1, 2, 3, 4]] * 2, [9, 6, 3, 1], job_names=NAMES), tmp_path / "odd.json")
    return tmp_path / "odd.json"


@pytest.mark.parametrize("regret", [False, True])
def test_the_score_and_the_distance_from_the_best(regret):
    order = [5, 4, 3, 2, 1, 0]
    names = ",".join(PRINTSHOP.job_names[job] for job in order)
    flags = ["--order", names, "--criterion", "average", *["--regret"] * regret]
    found = run_json("evaluate", "--example", "printshop", *flags)
    costs = naive.costs(PRINTSHOP, order, "max_tardiness")
    costs -= regret * naive.scenario_optima(PRINTSHOP, "max_tardiness")
    value = costs @ PRINTSHOP.probability
    best = naive.optimum(PRINTSHOP, "max_tardiness", "average", regret)
    assert (found["order"], found["costs"]) == (order, costs.tolist())
    assert [found["value"], found["best"]["value"]] == naive.close([value, best])
    assert [found["excess"], found["gap"]] == naive.close([value - best, 1 - best / value])


def test_verdicts(odd):
    assert run("evaluate", odd).field("verdict") == "your order is 5 (125%) above the optimum"
    assert (
        run("evaluate", odd, "--order", 'job,=sum,"a, b",007').field("verdict").endswith("optimal")
    )


def test_an_unproved_best_is_not_called_the_optimum(tmp_path):
    ow.write(ow.generate.standard(300, 40), tmp_path / "hard.json")
    ran = run("evaluate", tmp_path / "hard.json", "--criterion", "average", "--time-limit", "0.1")
    assert "at most" in ran.field("verdict") and "not proved" in ran.field("best value")


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.json", "result.json"])
def test_what_solve_writes_can_be_scored(name, odd, tmp_path):
    solved = run_json("solve", odd, "--output", tmp_path / name)
    if name == "result.json":
        (tmp_path / name).write_text(json.dumps(solved))
    found = run_json("evaluate", odd, "--order-file", tmp_path / name)
    assert (found["order"], found["excess"]) == (solved["order"], 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "job\r\n 007 \r\n\r\na, b\r\n=sum",
        'job, 007, "a, b", =sum\n',
        "n;Job\n1;job\n2;007\n3;a, b\n4;=sum",
    ],
)
def test_orders_as_people_save_them(text, encoding, odd, tmp_path):
    (tmp_path / "plan.txt").write_bytes(text.encode(encoding))
    assert run_json("evaluate", odd, "--order-file", tmp_path / "plan.txt")["order"] == [3, 0, 1, 2]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", b"", "has 0 of the 4 jobs"),
        ("a.txt", b"007\n007", "'007' (index 0) more than once"),
        ("a.txt", b"7", "unknown job, '7'"),
        ("a.txt", b"PK\x03\x04", "is not text"),
        ("a.json", b"{", "not valid JSON"),
        ("a.json", b'{"a": 1}', "neither a list"),
        ("a.json", b"[1.5]", "no job index or job name"),
    ],
)
def test_bad_order_files(name, content, message, odd, tmp_path):
    (tmp_path / name).write_bytes(content)
    text = refusal("evaluate", odd, "--order-file", tmp_path / name)
    assert name in text and message in text


def test_an_order_must_respect_precedence():
    order = "north,station,south,old town,farms,harbour,estate"
    message = refusal("evaluate", "--example", "repairs", "--order", order)
    assert "'station' must come before 'north'" in message


def test_the_files_hold_the_users_order(odd, tmp_path):
    pytest.importorskip("matplotlib")
    run("evaluate", odd, "--output", tmp_path / "out.json", "--plot", tmp_path / "out.png")
    assert [row["job"] for row in json.loads((tmp_path / "out.json").read_text())] == NAMES * 2
    assert (tmp_path / "out.png").stat().st_size
