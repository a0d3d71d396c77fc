import pytest

import owasched as ow
from owasched import generate
from tests.cli.running import refusal, run


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ow.write(generate.standard(4, 1), "nominal.json")
    (tmp_path / "two.cnf").write_text("p cnf 2 2\n1 -2 0\n2 0\n")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "standard out.json --n-jobs 6 --n-scenarios 3 --seed 2 --uncertain due,weight "
            "--precedence chains:2 --probability random",
            generate.standard(
                6, 3, seed=2, uncertain="due,weight", precedence="chains:2", probability="random"
            ),
        ),
        (
            "around nominal.json out.json --n-scenarios 2 --no-rounded",
            generate.around(generate.standard(4, 1), 2, rounded=False),
        ),
        (
            "formula two.cnf out.json --construction corollary4 --at-most 1",
            generate.from_formula([(1, -2), (2,)], "corollary4", at_most=1).instance,
        ),
        (
            "min_sat out.json --construction theorem2_average --n-variables 3 --n-clauses 4",
            generate.from_formula(generate.random_formula(3, 4), "theorem2_average").instance,
        ),
        ("theorem7_tight out.json --n-scenarios 3", generate.theorem7_tight(3)),
    ],
)
def test_it_writes_what_the_library_draws(words, expected):
    assert run("generate", *words.split()).code == 0
    assert ow.read("out.json") == expected


def test_a_reduction_says_what_to_solve():
    words = "formula two.cnf out.csv --construction theorem10 --at-most 1"
    ran = run("generate", *words.split())
    assert "--objective weighted_completion --criterion owa:0,1" in ran.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "KIND"),
        ("standard out.csv --n-jobs 3", "--n-scenarios"),
        ("standard out.csv --n-jobs 3 --n-scenarios 2 --spread -1", "spread must be"),
        ("standard out.txt --n-jobs 3 --n-scenarios 2", "must end in"),
        ("around nominal.json --n-scenarios 2", "and then the TARGET"),
        ("around nominal.json nominal.json --n-scenarios 2", "is an input"),
        ("formula nominal.json out.csv --construction theorem10", "nominal.json: line 1"),
    ],
)
def test_bad_input_is_a_message(words, message):
    assert message in refusal("generate", *words.split())
