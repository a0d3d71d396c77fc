import csv
import io
import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.io import InputWarning
from owasched.io.formats import delimited
from tests.io.samples import LONG, SHOP, by_name

BODY = LONG.partition("\n")[2]
EUROPEAN = LONG.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        LONG,
        LONG.rstrip(),
        LONG + "\x1a",
        *(
            LONG.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *(LONG.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,,,,,\n", ",\n")),
        *(LONG.replace(",", mark) for mark in ("\t", ";", " , ", ",\xa0")),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace("1250", "1.250,00").replace("2500", "2.500"),
        EUROPEAN.replace("1250", "1\u202f250"),
        LONG.replace("1250", '"1,250.0"'),
        LONG.replace("4.5", '"4,5"').replace("1.5", '"1,5"'),
        LONG.replace("-3", "−3").replace("2500", "2.5E+03"),
        LONG.replace(",\n", "\n"),
        LONG.replace(",\n", ",-\n"),
        LONG.replace("Fräsen|007", '"007, Fräsen"'),
        LONG.replace("normal,007", '"normal" , "007" '),
        LONG.replace("Fräsen", "Fra\u0308sen", 1),
        "Week 3, job list\n\n" + LONG,
        '"Plan\nfor week 3",,,,,\n' + LONG,
        "".join(f",{line}\n" for line in LONG.splitlines()),
        "SCENARIO, Task Name ,Duration,Due Date,Weight,Depends on\n" + BODY,
        "scenario,job,p,d,w,pred\n" + BODY,
        "Scenario,Name,ProcessingTime (h),due_date [hours],w_j,Predecessor\n" + BODY,
        LONG.replace("\n", "\n,,min,min,,\n", 1),
    ],
    ids=lambda content: "",
)
def test_a_file_as_people_save_it_is_the_same_instance(load, content):
    assert load(content) == SHOP


@given(st.data())
def test_any_mix_of_habits_gives_the_same_instance(load, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    header, *rows = csv.reader(io.StringIO(LONG))
    decimal, case, pad = pick(".", ","), pick(str.upper, str.title, str), pick("", " ")
    rows = data.draw(st.permutations([*rows, [], [""] * 6]))
    order = data.draw(st.permutations(range(6)))
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=pick(",", ";", "\t"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_ALL, csv.QUOTE_MINIMAL),
    )
    writer.writerows(pick([], [["Jobs"]], [["Plan; week 3, final"], []]))
    for row in [list(map(case, header)), *rows]:
        writer.writerow([pad + row[at].replace(".", decimal) + pad for at in order] if row else [])
    content = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16"))
    assert by_name(load(content, pick("a.csv", "a.tsv", "a.txt"))) == by_name(SHOP)


@given(st.sampled_from([LONG, EUROPEAN, LONG.replace(",", "\t")]), st.data())
def test_the_fast_and_the_general_reader_agree_on_damaged_files(load, text, data):
    def outcome():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                return load(text), [str(warning.message) for warning in caught]
            except ow.InputError as error:
                return str(error)

    pieces = st.sampled_from([*",;.\t\n\r -_e0|#\xa0", "", "nan", "inf", "000", ",\n", "٣"])
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(pieces) + text[at + data.draw(st.integers(0, 1)) :]
    with mock.patch.object(delimited, "regular_table", return_value=None):
        general = outcome()
    assert outcome() == general


@pytest.mark.parametrize("text", [LONG, EUROPEAN, LONG.replace("007,3", '"007",3')])
def test_regular_files_take_the_fast_way(load, text):
    with mock.patch.object(delimited, "_split", side_effect=AssertionError):
        assert load(text) == SHOP


def test_rows_keep_their_numbers_in_a_long_file(load, refusal):
    text = "Title\r\njob;p\r\n" + "".join(f"a.{j};{j},5\r\n\r\n" for j in range(20_000))
    instance = load(text)
    assert instance.job_names[-1] == "a.19999"
    assert (instance.processing == np.arange(20_000) + 0.5).all()
    assert "row 40003, column 'p': it is -1" in refusal(text + "z;-1")


def test_a_code_page_is_reported_unless_it_is_given(load):
    with pytest.warns(InputWarning, match="Windows-1252.*Fräsen.*line 2"):
        assert load(LONG.encode("cp1252")) == SHOP
    assert load("job,p\nРезка,1".encode("cp1251"), encoding="cp1251").job_names == ("Резка",)


def test_what_is_left_out_is_reported(load):
    with pytest.warns(InputWarning, match=r"jobs.csv: ignored columns 'ID', 'notes', 5 \(no") as w:
        instance = load("ID,Name,duration,notes,\n1,cut,4,urgent,x\n")
    assert instance == ow.Instance([4], job_names=["cut"])
    assert w[0].filename.endswith("conftest.py")  # the caller of read
    with pytest.warns(InputWarning, match="above the header, in row 1"):
        assert load("weld,3\njob,p\ncut,4\n") == instance


def test_a_row_of_totals_is_no_job(load):
    with pytest.warns(InputWarning, match="ignored row 4, which holds totals"):
        assert load("job,p\na,1\nb,2\nTotal,3\n").job_names == ("a", "b")
    with pytest.warns(InputWarning, match="ignored row 8"):
        assert load(LONG + "Total,,1268.5,,,\n") == SHOP
    assert load("job,p\na,1\nb,2\nTotal,7\n").job_names == ("a", "b", "Total")


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ('job,p\na,"1,234"', {"decimal": "."}, [1234]),
        ('job,p\na,"1,234"', {"decimal": ","}, [1.234]),
        ("job;p\na;1.234", {"decimal": ","}, [1234]),
        ("job;p\na;1,234\nb;0,125", {}, [1.234, 0.125]),
        ("job;p\na;1.234\nb;2.5", {}, [1.234, 2.5]),
        ("job\tp\na\t1.234", {}, [1.234]),
        ("job;p\na;1.234.567", {}, [1234567]),
        ("job p\na   2", {"delimiter": " "}, [2]),
    ],
)
def test_an_option_or_another_cell_settles_a_number(load, text, options, times):
    assert load(text, **options).processing.tolist() == [times]


def test_probabilities_may_be_percentages_and_given_once(load):
    instance = load("scenario,job,p,prob\nx,a,1,25%\nx,b,1,\ny,a,1,\ny,b,1,75 %\n")
    assert instance.probability.tolist() == [0.25, 0.75]


def test_predecessors_given_in_one_scenario_hold_in_all(load):
    with pytest.warns(InputWarning, match="'007' has predecessors in row 3 and none in row 6"):
        assert load(LONG.replace("4,8,1,Fräsen", "4,8,1,")) == SHOP


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LONG.replace("3,9", ",9"), "row 3, column 'processing': the cell is empty"),
        (LONG.replace("3,9", "3,"), "row 3, column 'due': the cell is empty. Write inf"),
        (LONG.replace("rush,007", ",007"), "row 6, column 'scenario': the cell is empty"),
        (
            LONG.replace("3,9", "-3,9"),
            "row 3, column 'processing': it is -3, but processing cannot",
        ),
        (
            LONG.replace("3,9", "inf,9"),
            "row 3, column 'processing': it is inf, but processing must",
        ),
        (LONG.replace("3,9", "3,-inf"), "row 3, column 'due': it is -inf"),
        (LONG.replace("3,9", "1e200,9"), "row 3, column 'processing': it is 1e+200"),
        (LONG.replace("3,9", "3,nan"), "row 3, column 'due': 'nan' is not a number"),
        (LONG.replace("3,9", "1_0,9"), "row 3, column 'processing': '1_0' is not a number"),
        (LONG.replace("3,9", "1:30,9"), "'1:30' is a clock time"),
        *(
            (LONG.replace("3,9", f"3,{date}"), f"row 3, column 'due': '{date}' is a calendar date")
            for date in ("2024-01-31", "31.01.2024", "1/2/24", "3 Feb 2024", "Feb 3")
        ),
        (LONG.replace("1250", '"1,250"'), "row 4, column 'processing': '1,250' may mean 1250 or"),
        (LONG.replace("1250", "1,250"), "row 4 has 7 cells, but the header has 6"),
        ("job,p,d,pred\n1,5,5,\n2,1,234,1,\n", "row 3 has 5 cells, but the header has 4"),
        ("job;p\na;1,234", "row 2, column 'p': '1,234' may mean 1234 or 1.234"),
        ("job;p\na;1.234", "row 2, column 'p': '1.234' may mean 1234 or 1.234"),
        (EUROPEAN.replace("1250", "1.250"), "row 4, column 'processing': '1.250' may mean"),
        ("job;p\na;1.5\nb;2,5", "row 3, column 'p': '2,5' has a decimal comma, but '1.5' has"),
        (LONG + "normal,007,1,1,1,", "row 8, column 'job': job '007' appears twice in scenario "),
        (
            LONG.replace("rush,007,4,8,1,Fräsen\n", ""),
            "'007' (row 3) has no row in scenario 'rush'",
        ),
        (LONG.replace("rush,NA", "Rush,NA"), "'rush' and 'Rush' are different names"),
        ("run,job,p\n1,a,1\n2,a,1", "If scenarios are in the ignored column 'run'"),
        (LONG.replace("|007", "|7"), "row 4, column 'predecessors': '7' is no job"),
        (LONG.replace("|007", "", 1), "row 7, column 'predecessors': job 'NA' has other"),
        ("job,p,pred\na,1,b\nb,1,a", "cycle: 'a' -> 'b' -> 'a'"),
        ("scenario,job,p,prob\nx,a,1,.2\nx,b,1,.3", "row 3, column 'prob': it is 0.3, but 0.2 in"),
        ("scenario,job,p,prob\nx,a,1,.2\ny,a,1,", "row 3, column 'prob': the cell is empty"),
        ("scenario,job,p,prob\nx,a,1,20%\ny,a,1,80", "row 3, column 'prob': it is over 100%"),
        ("job,p,due,due\na,1,2,3", "column 3 ('due') and column 4 ('due') both stand for due"),
        ("job,Duration (min),Due (days)\na,1,2", "is in minutes, but column 'Due (days)' is in"),
        ("Plan\njob;length\na;1", "no processing column among the headers in row 2: 'job', 'len"),
        ("thing,p\na,1", "no job column"),
        ('job,p,note\na,1,"x\nb,2,y\n', "row 2: a quote opens a cell"),
        ('job,p,note\na,1,"x\nb,2,"y"\n', "row 2: a quote opens a cell"),
        ("job,p\n", "no jobs under it"),
        (" \n", "the file is empty"),
        ("job,p\nFräsen,1\n".encode() + b"\xff,2", "line 3 is not UTF-8"),
        ("job,p\na\0,1", "line 2 holds a NUL"),
        (b"PK\x03\x04", "not text but a zip archive"),
    ],
    ids=lambda value: "" if len(value) > 70 else None,
)
def test_a_fault_is_named_with_its_place(refusal, content, message):
    assert message in refusal(content)
