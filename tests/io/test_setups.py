"""Setup tables as people keep them, and setups in the files that we write."""

import datetime
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import owasched as ow
from owasched.io import InputWarning, account
from tests.io.formats.test_xlsx import workbook
from tests.io.test_round_trip import AWKWARD, KINDS, NAMES

JOBS = "job,duration (min),family\na,60,white\nb,90,black\nc,45,white\nd,30,red\n"
TABLE = [[0, 30, 15], [60, 0, 45], [40, 20, 0]]
PLAIN = ow.Instance([60, 90, 45, 30], job_names=list("abcd"))
PAINT = PLAIN.replace(family=["white", "black", "white", "red"], setup=TABLE)
BODY = "white,,30,15\nblack,60,,45\nred,40,20,\n"
MATRIX = ",white,black,red\n" + BODY
TURNED = "white,,60,40\nblack,30,,20\nred,15,45,\n"
PAIRS = "white,black,30\nwhite,red,15\nblack,white,60\nblack,red,45\nred,white,40\nred,black,20\n"
BY_PAIR = {(a, b): int(time) for a, b, time in (line.split(",") for line in PAIRS.split())}


@pytest.fixture
def paint(load, folder):
    def paint(setups, jobs=JOBS, **options):
        (folder / "setups.csv").write_text(setups, "utf-8")
        return load(jobs, setups=folder / "setups.csv", **options)

    return paint


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "white,black,red\n" + BODY,
        *(
            f"{corner},white,black,red\n{BODY}"
            for corner in ("From \\ To", "from", "Colour", "min")
        ),
        *(f"{corner},white,black,red\n{BODY}" for corner in ("From → To", "to → from ↓", "To →")),
        *(f'"{corner}",white,black,red\n{BODY}' for corner in ("To\nFrom", "from/to (min)")),
        *(f"{corner},white,black,red\n{TURNED}" for corner in ("to \\ from", "From → To ↓")),
        *(f"{x},white,black,red\n{TURNED}" for x in ("New \\ Old", "To (rows) / From (columns)")),
        "New line,white,black,red\n" + BODY,
        "New colour,Old colour,min\n" + "".join(f"{b},{a},{t}\n" for (a, b), t in BY_PAIR.items()),
        ",From,,\nTo,white,black,red\n" + TURNED,
        "Changeovers from column to row\n,white,black,red\n" + TURNED,
        ",from white,from black,from red\n" + TURNED,
        ",,To,,\n,,white,black,red\nFrom,white,-,30,15\n,black,60,–,45\n,red,40,20,x\n",
        "Line H: day shift\n\n,,white,black,red\n\n,white,0,30,15\n,black,60,0,45\n,red,40,20,0",
        ",Red,Black,WHITE\nwhite,15,30,0\nred,0,20,40\nblack,45,0,60\n",
        ",white,green,black,red,Notes\nwhite,,?,30,15,ok\ngreen,,,,\nblack,60,,,45\nred,40,,20,\n",
        "white,black,red\n0,30,15\n60,0,45\n40,20,0\n",
        "white  black  red\nwhite 0 30 15\nblack 60 0 45\nred 40 20 0\n",
        "Setups in hours\n;white;black;red\nwhite;;0,5;0,25\nblack;1;;0,75\nred;40 min;0:20;\n",
        "sep=|\n" + MATRIX.replace(",", "|"),
        ",white,black,red\nwhite,,1800,900\nblack,3600,,2700\nred,2400,1200,\nAll times in seconds",
        PAIRS,
        ",white,black,red\n,h,h,h\nwhite,,0.5,0.25\nblack,1,,0.75\nred,40 min,20 min,",
        "from,to,time,unit\n" + PAIRS.replace("\n", ",min\n").replace("60,min", "1,h"),
        PAIRS.replace("white,red", "White,RED"),
        *(f"{header}\n{PAIRS}" for header in ("from,to,time", "Previous,Next,Minutes", "a,b,c")),
        "From family,To family,Setup (min)\n,,\n" + PAIRS + "white,black,30\nred,red,-\n",
        "Time,To,From\n" + "".join(f"{t},{b},{a}\n" for (a, b), t in BY_PAIR.items()),
        "Colour,Previous colour,min\n" + "".join(f"{b},{a},{t}\n" for (a, b), t in BY_PAIR.items()),
        "from,to,cost,setup_s,who\n"
        + "".join(f"{a},{b},9,{60 * t},Al\n" for (a, b), t in BY_PAIR.items()),
    ],
)
def test_tables_as_people_keep_them(paint, text):
    assert paint(text) == PAINT


@pytest.mark.parametrize(
    "text", ["x,1,2\n1,0,5\n2,7,0", ",1,2\n1,,5\n2,7,", "1,2,5\n2,1,7", "from,to,t\n2,1,7\n1,2,5"]
)
def test_numbered_families(paint, text):
    assert paint(text, "job,p,family\na,1,1\nb,2,2").setup.tolist() == [[0, 5], [7, 0]]


def test_families_may_be_called_old_and_new(paint):
    jobs = "job,p,family\na,1,old\nb,2,new"
    assert paint("x,old,new\nold,,5\nnew,7,", jobs).setup.tolist() == [[0, 5], [7, 0]]
    assert paint("old,new,5\nnew,old,7", jobs).setup.tolist() == [[0, 5], [7, 0]]
    assert paint("old,new,5 min\nnew,old,7 min", jobs, unit="minutes").setup[0, 1] == 5


def test_costs_are_doubted_as_setups(paint):
    with pytest.warns(InputWarning, match="'Cost' was read as the times"):
        assert paint("From,To,Cost\n" + PAIRS) == PAINT


def test_setups_in_memory(load):
    names = ["white", "black", "red"]
    frame = pd.DataFrame(TABLE, names, names)
    rows = [(a, b, time) for (a, b), time in BY_PAIR.items()]
    pairs = pd.DataFrame(rows, columns=["from", "to", "time"])
    jobs = pd.DataFrame({"job": [*"abcd"], "p": PAINT.processing[0], "Family": PAINT.family})
    for setups in (
        *(
            BY_PAIR,
            rows,
            frame,
            frame.to_dict("index"),
            frame.stack(),
            pairs,
            TABLE,
            np.array(TABLE),
        ),
        *(
            pairs.pivot(index=a, columns=b, values="time")
            for a, b in [("from", "to"), ("to", "from")]
        ),
        pl.DataFrame(frame.to_dict("list")),
    ):
        assert ow.from_frame(jobs, setups=setups) == PAINT


def test_setups_in_a_workbook(load, folder):
    def edit(book):
        for row in book["Changes"]["B2:D4"]:
            for cell in row:
                cell.number_format = '0 "min"'

    jobs = [["Job", "Hours", "Colour"], ["a", 1, "white"], ["b", 1.5, "black"]]
    matrix = [[None, "white", "black"], ["white", None, 30], ["black", 45, "-"]]
    content = workbook(edit, Jobs=jobs, Changes=matrix)
    for setups in ("changes", folder / "a.xlsx"):
        assert load(content, "a.xlsx", setups=setups, sheet="Jobs").setup[1, 0] == 0.75
    assert load(content, "a.xlsx", setups="Changes").setup.tolist() == [[0, 0.5], [0.75, 0]]
    with pytest.raises(ow.InputError, match="'Setps', which is no time, no file and no sheet"):
        load(content, "a.xlsx", setups="Setps")


@pytest.mark.parametrize("time", [30, "30", "0.5 h", "0:30", datetime.timedelta(minutes=30)])
def test_one_time_for_any_change(load, time):
    assert load(JOBS, setups=time) == PAINT.replace(setup=30)
    assert load(JOBS, setups=time, set_for="Black").first_setup.tolist() == [30, 0, 30]


def test_a_mistyped_set_for_is_doubted(load):
    with pytest.warns(InputWarning, match="set for 'white'"):
        load(JOBS, setups=30, set_for="whte")
    assert load(JOBS, setups=30, set_for="green").first_setup.tolist() == [30] * 3
    assert load("job,p\nWO-1048,1", setups=3, set_for="WO-1047").first_setup.tolist() == [3]


def test_which_column_holds_the_families(paint):
    assert paint(MATRIX, JOBS.replace("family", "Lack")) == PAINT
    assert paint(MATRIX, JOBS.replace("family", "x"), columns={"family": "x"}) == PAINT
    assert paint(MATRIX, JOBS.replace("45,white", "45,White")) == PAINT
    by_job = paint(MATRIX, "job,p\nred,1\nwhite,2")
    assert by_job.family is None and by_job.setup.tolist() == [[0, 40], [15, 0]]
    long = "scenario,job,p,family\nx,a,1,red\nx,b,1,white\ny,b,2,\ny,a,2,red\n"
    assert paint(MATRIX, long).family == ("red", "white")
    with pytest.raises(ow.InputError, match="job 'a' has 'red' here, but 'black' in row 5"):
        paint(MATRIX, long.replace("2,red", "2,black"))


def test_a_family_column_alone_is_ignored(load):
    with pytest.warns(InputWarning, match="ignored column 'family'.*only with setups"):
        assert load(JOBS) == PLAIN


def test_what_the_machine_is_set_for(paint, load, refusal):
    assert paint(MATRIX, set_for="black").first_setup.tolist() == [60, 0, 45]
    assert paint(MATRIX + "green,1,2,3", set_for="green").first_setup.tolist() == [1, 2, 3]
    assert paint(MATRIX + "(start),4,5,6").first_setup.tolist() == [4, 5, 6]
    rest = paint(PAIRS, done=["b"], set_for="black")
    assert (rest.setup.tolist(), rest.first_setup.tolist()) == ([[0, 15], [40, 0]], [60, 45])
    assert paint("a,b,5", "job,p,family\nj,1,b", set_for="a").first_setup.tolist() == [5]
    assert "set_for option needs setups" in refusal("job,p\na,1", set_for="a")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MATRIX.replace("45", "-45"), {}, "row 3, from 'black' to 'red': it is -45, but a setup"),
        (MATRIX.replace("45", "soon"), {}, "from 'black' to 'red': 'soon' is not a number"),
        (MATRIX.replace("45", "-"), {}, "from 'black' to 'red': the time is missing"),
        (MATRIX.replace("red,40,20,\n", ""), {}, "family 'red' has no row"),
        (MATRIX.replace(",red", ",rot"), {}, "family 'red' has no column"),
        (MATRIX + "red,1,1,1", {}, "'red' has 2 rows"),
        (MATRIX, {"set_for": "pink"}, "names 'pink', which has no row"),
        (PAIRS.replace("red,black,20\n", ""), {}, "from 'red' to 'black': the time is missing"),
        (PAIRS + "red,black,25", {}, "row 7: 'red' to 'black' takes 25, but 20 in row 6"),
        ("In hours\nmin" + MATRIX, {}, "'min' says minutes, but 'In hours' says hours"),
        ("family,setup\nwhite,3\nblack,4", {}, "neither a matrix"),
        ("\n", {}, "all cells are empty"),
    ],
)
def test_errors_name_the_cause(paint, text, options, message):
    with pytest.raises(ow.InputError, match=r"jobs\.csv: the setups in .*setups\.csv") as caught:
        paint(text, **options)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "jobs", "doubt"),
    [
        ("To,white,black,red\n" + TURNED, JOBS, "each row was taken for the family changed to"),
        ("Time (Std)" + MATRIX, JOBS, "the remark 'Std'"),
        ("min" + MATRIX, JOBS.replace(" (min)", ""), "The jobs' times state no unit"),
        (MATRIX, "job,hours,family\na,2,red\nb,3,white", "taken to be in hours"),
    ],
)
def test_doubts(paint, text, jobs, doubt):
    with pytest.warns(InputWarning, match=doubt):
        paint(text, jobs)


def test_the_report_says_which_way_it_was_read(paint):
    for text, way in (
        ("min" + MATRIX, "each row to each column"),
        ("from,to,min\n" + PAIRS, "rows of from"),
    ):
        with account.for_command_line() as entry:
            paint(text, unit="hours")
        line = dict(entry.meanings)["setups"]
        assert way in line and line.endswith("white to black takes 30 min")


def test_estimates_and_json_take_setups(folder, load):
    frame = pd.DataFrame({"job": [*"ab"], "low": 1, "high": 2, "family": ["red", "white"]})
    estimates = ow.read_estimates(frame, setups=BY_PAIR, set_for="black")
    drawn = estimates.sample(2)
    assert (drawn.setup.tolist(), drawn.first_setup.tolist()) == ([[0, 40], [15, 0]], [45, 60])
    past = pd.DataFrame({"family": ["red", "white"], "time": [3, 4]})
    joined = ow.read_estimates(frame[["job", "family"]], history=past, by="family", setups=5)
    assert joined.family == ("red", "white")
    text = '{"processing": [1, 2], "family": ["red", "white"]}'
    assert load(text, "a.json", setups=BY_PAIR).setup.tolist() == [[0, 40], [15, 0]]


@st.composite
def instances_with_setups(draw):
    family = draw(st.none() | st.lists(NAMES, min_size=2, max_size=2))
    family = family and draw(st.lists(st.sampled_from(family), min_size=3, max_size=3))
    size, time = len(set(family or "abc")), st.floats(0, 1e100) | st.sampled_from([0, 1.234])
    row = st.lists(time, min_size=size, max_size=size)
    return ow.Instance(
        np.ones((draw(st.integers(1, 2)), 3)),
        job_names=draw(st.lists(NAMES, min_size=3, max_size=3, unique=True)),
        family=family,
        setup=draw(st.none() | time | st.lists(row, min_size=size, max_size=size)),
        first_setup=draw(st.none() | time | row),
    )


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(instances_with_setups())
def test_every_format_keeps_the_setups(folder, kind, instance):
    ow.write(instance, folder / f"any.{kind}")
    assert ow.read(folder / f"any.{kind}") == instance


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_families_come_back(folder, kind):
    n = len(AWKWARD)
    for start in (0, AWKWARD.index("=1+1"), AWKWARD.index("'=1+1")):
        family = AWKWARD[start:] + AWKWARD[:start]
        instance = ow.Instance(np.ones(n), family=family, setup=np.arange(n * n).reshape(n, n) / 7)
        ow.write(instance, folder / f"odd.{kind}")
        assert ow.read(folder / f"odd.{kind}") == instance


def test_a_written_table_can_be_sorted_and_planned_again(folder, load, refusal):
    ow.write(PAINT, folder / "paint.csv")
    header, *lines = (folder / "paint.csv").read_text().splitlines()
    assert lines[0] == "S1,a,60,1,white,white=0|black=30|red=15"
    back = load("\n".join([header, *lines[::-1]]), done=["a", "b"], set_for="black")
    assert (back.setup.tolist(), back.first_setup.tolist()) == ([[0, 40], [15, 0]], [45, 60])
    assert load("\n".join([header.upper().replace("_", " "), *lines])) == PAINT
    assert "empty in every row of 'white'" in refusal("\n".join([header, *lines[1:]]))


def test_version_3_is_only_for_setups(folder):
    for instance, version in ((PAINT, 3), (PAINT.replace(setup=None), 1), (PLAIN, 1)):
        ow.write(instance, folder / "a.json")
        ow.write(instance, folder / "a.npz")
        assert json.loads((folder / "a.json").read_text())["version"] == version
        with np.load(folder / "a.npz") as arrays:
            assert arrays["version"] == version


WTSDS = """Problem Instance: 1\nProblem Size: 2\nBegin Problem Specification
Process Times:\n5\n6\nWeights:\n0\n2\nDuedates:\n7\n8
Setup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t3\n1\t0\t4\nEnd Problem Specification\n"""


def test_a_wtsds_file(load, refusal):
    expected = ow.Instance([5, 6], [7, 8], [0, 2], setup=[[0, 3], [4, 0]], first_setup=[1, 2])
    assert load(WTSDS, "a.instance") == load(WTSDS, "a.txt", format="wtsds") == expected
    for old, new, message in [
        ("1\t0\t4\n", "", "no setup from 1 to 0"),
        ("0\t1\t3", "0\t2\t3", "the jobs are 0 to 1"),
        ("5\n6", "5", "2 jobs, but 1 numbers under 'Process Times:'"),
        ("\n8", "\nx", "line 12: 'x' is not a whole number"),
        ("End Problem", "", "'End Problem Spec' is missing"),
    ]:
        assert message in refusal(WTSDS.replace(old, new), "a.instance")
