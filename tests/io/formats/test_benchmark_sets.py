import pytest

import owasched as ow

ORLIB = "3 1\n1 2\n4 5\n  2 2 1 1 3\n9\n"
PATTERSON = "4 1\n5\n0 0 2 2 3\n4 2 1 4\n3 1\n1 4\n0 0 0\n"
PSPLIB = """\
jobs (incl. supersource/sink ):  4
****
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 2 2 3
2 1 1 4
3 1 1 4
4 1 0
****
REQUESTS/DURATIONS:
jobnr. mode duration R 1
----
1 1 0 0
2 1 4 2
3 1 3 1
4 1 0 0
****
RESOURCEAVAILABILITIES:
R 1
5
****
"""
DIAMOND = ow.Instance([0, 4, 3, 0], precedence=[(0, 1), (0, 2), (1, 3), (2, 3)])


def test_or_library(load):
    first = ow.Instance([3, 1], [4, 5], [1, 2], scenario_names=["wt1"])
    assert load(ORLIB, "wt2.txt", number=1) == first
    assert load(ORLIB, "set.dat", format="orlib", n_jobs=2, number=1) == first
    assert load(ORLIB, "set.txt", n_jobs=2, number=[2, 1]).due.tolist() == [[3, 9], [4, 5]]
    assert load(ORLIB, "set.txt", n_jobs=4).n_jobs == 4
    assert load("1 " * 3 * 50 * 125, "set.txt", number=125).n_jobs == 50


@pytest.mark.parametrize(("text", "name"), [(PATTERSON, "a.rcp"), (PSPLIB, "a.sm")])
def test_networks(load, text, name):
    assert load(text, name) == DIAMOND
    assert load(text.replace("\n", "\r").encode("utf-16"), name) == DIAMOND


@pytest.mark.parametrize(
    ("text", "name", "options", "message"),
    [
        (ORLIB, "wt2.txt", {}, "there are 2 instances: choose with the number option"),
        (ORLIB, "wt2.txt", {"number": 3}, "number must be from 1 to 2"),
        (ORLIB, "wt2.txt", {"number": 0}, "at least 1"),
        (ORLIB, "wt5.txt", {}, "there are 12 numbers, but each instance of 5 jobs takes 15"),
        (ORLIB, "set.txt", {}, "set the n_jobs option"),
        (ORLIB + "x", "wt2.txt", {"format": "orlib"}, "line 6: 'x' is not a whole number"),
        (PATTERSON[:-4], "a.rcp", {}, "it ends too soon"),
        (PATTERSON + "1 1 0", "a.rcp", {}, "3 numbers are left after job 4"),
        (PATTERSON.replace("2 1 4", "2 1 9"), "a.rcp", {}, "job 2 has the successor 9"),
        (PSPLIB.replace("4 1 0\n", ""), "a.sm", {}, "announces 4 jobs, but lists 3"),
        (
            PSPLIB.replace("2 1 1 4", "2 2 1 4").replace("4 2\n", "4 2\n2 9 1\n"),
            "a.sm",
            {},
            "job 2 has 2 modes",
        ),
        (PSPLIB.replace("2 1 4 2\n3 1 3 1", "3 1 3 1\n2 1 4 2"), "a.sm", {}, "not listed in order"),
        (PATTERSON, "a.sm", {}, "not a psplib file"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_a_fault_is_named(refusal, text, name, options, message):
    assert message in refusal(text, name, **options)


def test_the_published_files(data_dir):
    five = ow.read(data_dir / "wt40.txt", number=range(61, 66))
    assert five == ow.read(data_dir / "wt40_61-65.csv")
    networks = {path.name: ow.read(path) for path in (data_dir / "psplib").iterdir()}
    assert networks["j301_1.sm"] == networks["j30_1_1.rcp"]
    assert networks["j301_1.sm"].processing.sum() == 158  # the horizon that the file states
    assert networks["RG300_1.rcp"].n_jobs == 302


@pytest.mark.parametrize(
    ("whole", "damaged", "line"),
    [("1 1 2 2 3", "1 1 2 2", 5), ("2 1 1 4", "2 1 4", 6), ("2 1 4 2", "2 1 2", 14)],
)
def test_a_psplib_line_with_a_number_missing(refusal, whole, damaged, line):
    assert f"line {line} is not a job" in refusal(PSPLIB.replace(whole, damaged), "a.sm")


def test_doubly_constrained_resources_shift_nothing(load):
    text = PSPLIB.replace("R 1", "R 1 D 1")
    for line in ("1 1 0 0", "2 1 4 2", "3 1 3 1", "4 1 0 0"):
        text = text.replace(line, f"{line} 7")
    assert load(text, "a.sm") == DIAMOND
