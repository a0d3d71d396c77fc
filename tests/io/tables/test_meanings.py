"""Tables from planning tools mean what they say, and nothing is passed over in silence."""

import datetime
import re

import pandas as pd
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import owasched as ow
from owasched.io import InputWarning, account
from tests.io.formats.test_xlsx import workbook

WEEK = {"start": "2027-03-01 08:00", "working_hours": "Mon-Fri 08:00-16:00"}


def test_one_job_and_the_span_are_restated(load):
    text = "job,hours,due,weight\nA,2,2027-03-01,3\nB,9,2028-01-03 12:00,1"
    with account.for_command_line() as entry:
        load(text, **WEEK)
    assert [line for _, line in entry.meanings] == [
        "A takes 2 h, is due Mon 1 Mar 16:00, and weighs 3",
        "take 11 h, from Mon 1 Mar 08:00 until Tue 2 Mar 11:00, and are due Mon 1 Mar 16:00 to "
        "Mon 3 Jan 2028 12:00",
    ]
    with account.for_command_line() as entry:
        load('{"processing": [[1, 2], [3, 2]], "due": [null, 4], "release": [1, 0]}', "a.json")
    assert entry.meanings[0][1] == "J1 takes 1 to 3, is released at 1, and has no due date"


@pytest.mark.parametrize(
    "header",
    [
        "Order No,Hours,Delivery date",
        "Work order,Est. hours,Ship date",
        "Part,Run hours,Due by",
        "Patient,Booked (h),Finish by",
        "Case,Duration（h）,Date required",
    ],
)
def test_plain_headers(load, header):
    instance = load(f"{header}\nx,4,2027-03-02\ny,6,2027-03-01", **WEEK)
    assert instance == ow.Instance([4, 6], [16, 8], job_names=["x", "y"])


def test_plain_headers_yield_to_surer_ones(load):
    with pytest.warns(InputWarning, match="ignored columns 'Part', 'Hours', 'Ship date'"):
        instance = load("Order,17,Hours,3\nPart,name,Hours,time,Ship date,d\np,a,1,2,3,4")
    assert instance == ow.Instance([2], [4], job_names=["a"])
    content = workbook(Rates=[["Part", "Hours"], ["p", 1]], Jobs=[["job", "p"], ["a", 2]])
    with pytest.warns(InputWarning, match="read sheet 'Jobs'"):
        load(content, "a.xlsx")
    with pytest.warns(InputWarning, match="may be the due dates was left out.*start="):
        assert load("job,p,Ship date\na,1,2027-03-01").due is None


def test_the_command_line_hears_of_flags(refusal):
    with account.for_command_line():
        assert "`--column job=Auftrag`" in refusal("Auftrag,p\na,1")
        assert "Remove one, or use --repeats" in refusal("job,p\na,1\na,2")


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        (["due date", "due time"], None),
        (["Due", "Due time"], None),
        (["Delivery date", "Delivery time"], None),
        (["Deadline date", "Deadline time"], None),
        (["Due date (dd.mm.yyyy)", "Due time (hh:mm)"], None),
        (["Tag", "Uhrzeit"], {"due": "Tag + Uhrzeit"}),
    ],
)
def test_a_date_and_its_time_of_day_are_joined(load, headers, columns):
    day, eleven = datetime.datetime(2027, 3, 2), datetime.time(11)
    rows = [["job", "p (h)", *headers], ["a", 1, day, eleven], ["b", 1, day, None]]
    text = f"job,p (h),{','.join(headers)}\na,1,2027-03-02,11 am\nb,1,2027-03-02,"
    for instance in (
        load(text, columns=columns, **WEEK),
        load(text.replace("2027-03-02", "46448"), columns=columns, **WEEK),
        load(workbook(s=rows), "a.xlsx", columns=columns, **WEEK),
        ow.from_frame(pd.DataFrame(rows[1:], columns=rows[0]), columns=columns, **WEEK),
    ):
        assert instance.due.tolist() == [[11, 16]]


def test_a_header_may_give_the_order_of_day_and_month(load):
    for form, due in (("dd/mm/yyyy", 16), ("MM/DD/YY", -136)):
        assert load(f"job,p (h),Due ({form})\na,1,02/03/2027", **WEEK).due.tolist() == [[due]]


def test_the_span_allows_for_releases_and_shows_dates_as_typed(load):
    text = "job,hours,due,release\nA,1,2027-03-06,2027-03-02\nB,1,2027-03-05,2027-03-01"
    with account.for_command_line() as entry:
        load(text, **WEEK)
    assert "until Tue 2 Mar 09:00, and are due Fri 5 Mar 16:00 to Sat 6" in entry.meanings[1][1]


def test_two_columns_of_numbers_are_not_joined(refusal):
    assert "both stand for due" in refusal("job,p,due date,due time\na,1,2,3")


def test_fill_takes_what_a_cell_takes(load, refusal):
    text = "job,p (h),due\na,,2027-03-01\nb,1,"
    instance = load(text, fill={"processing": "90 min", "due": "2027-03-02"}, **WEEK)
    assert (instance.processing.tolist(), instance.due.tolist()) == ([[1.5, 1]], [[8, 16]])
    with pytest.warns(InputWarning, match="time of the first day") as caught:
        instance = load("job,p (h),due\na,1,11:00\nb,1,", fill={"due": "15:00"}, **WEEK)
    assert instance.due.tolist() == [[3, 7]] and len(caught) == 1
    assert "fill option for due" in refusal("job,p,due\na,1,", fill={"due": "2027-03-02"})


def test_full_width_characters(load):
    instance = load("Job,Duration（ｍｉｎ）,Due【h】\nA,９０,１．５", unit="hours")
    assert (instance.processing.tolist(), instance.due.tolist()) == ([[1.5]], [[1.5]])


@pytest.mark.parametrize(
    ("header", "doubt"),
    [
        ("p,importance (1 = highest)", "suggests a rank"),
        ("p,weight [lower is more urgent]", "suggests a rank"),
        ("p,weight (0 = low to 1 = high)", "in its header was not used"),
        ("p,weight (1-5)", "the remark '1-5' in its header was not used"),
        ("duration (without setup),w", "the remark 'without setup'"),
        ("duration (x10) (min),w", "the remark 'x10'"),
        ("duration per piece (min),w", "'per piece' is no unit of time"),
        ("p,due (minus 2 for transport)", "the remark 'minus 2 for transport'"),
        ("p,weight (€/h)", None),
        ("p (estimated),weight (higher = more important)", None),
        ("Surgery duration (min),due (optional)", None),
    ],
)
def test_remarks_in_headers(load, header, doubt):
    if doubt is None:
        assert load(f"job,{header}\na,1,2").n_jobs == 1
        return
    with pytest.warns(InputWarning, match=re.escape(doubt)):
        load(f"job,{header}\na,1,2")


def test_slots_are_doubted_as_durations(load):
    text = "Time,Name,Room,Booked\n08:30,a,1,75\n10:00,b,2,80"
    with pytest.warns(InputWarning) as caught:
        load(text, unit="minutes")
    assert "looks like a time of day. If 'Booked' has them" in str(caught[-1].message)
    assert load("Time,Name\n01:30,a\n0:45,b", unit="minutes").processing.tolist() == [[90, 45]]


@pytest.mark.parametrize(
    ("content", "name", "doubt"),
    [
        (
            "job,p,due\na,28800,2027-03-05\nb,7200,2027-03-09\nc,900,2027-02-01",
            "a.csv",
            "every job",
        ),
        (
            '{"processing": [28800, 7200], "due": ["2027-03-05", "2027-03-09"]}',
            "a.json",
            "every job",
        ),
        ("job,p,due\na,0.02,2027-03-05\nb,0.03,2027-03-09", "a.csv", "no order can be late"),
        ('{"processing": [1, 2], "due": [120, 180]}', "a.json", "no order can be late"),
    ],
)
def test_wide_margins_are_doubted_whatever_way_they_came(load, content, name, doubt):
    with pytest.warns(InputWarning, match=f"{doubt}.*by a wide margin"):
        load(content, name, unit="hours", start="2027-03-01")


def test_a_quiet_month_is_not_doubted(load):
    assert load("job,p,due\na,2,2027-04-01\nb,3,2027-04-09", unit="hours", **WEEK).n_jobs == 2


@pytest.mark.parametrize(
    ("edit", "doubt"),
    [
        (
            lambda s: setattr(s.row_dimensions[3], "hidden", True),
            r"row 3 \('b'\) is hidden.*done='b'",
        ),
        (lambda s: setattr(s.column_dimensions["B"], "hidden", True), "column 'p' is hidden"),
        (lambda s: setattr(s["A3"], "font", Font(strike=True)), r"row 3 \('b'\) is struck out"),
        (lambda s: setattr(s["B1"], "comment", Comment("x", "y")), "comment in row 1, column 'p'"),
    ],
)
def test_marks_in_a_worksheet(load, edit, doubt):
    rows = [["job", "p"], ["a", 1], ["b", 2]]
    content = workbook(lambda book: edit(book["s"]), t=rows, s=rows)
    with pytest.warns(InputWarning, match=doubt):
        assert load(content, "a.xlsx", sheet="s").n_jobs == 2
    assert load(content, "a.xlsx", sheet="t").n_jobs == 2
    if "row 3" in doubt:
        assert load(content, "a.xlsx", sheet="s", done="b").n_jobs == 1
        with pytest.warns(InputWarning, match=f"sheet 's', {doubt}"):
            load(content, "a.xlsx", sheet=["t", "s"])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Outline Level", "1 2 2 1 2 3"),
        ("WBS", "1 1.1 1.2 2.0 2.1 2.1.1"),
        ("Level", "0 1 1 0 1 2"),
        ("Summary", "Yes No No Yes Yes No"),
        ("Parent", "- t1 t1 - t4 t5"),
    ],
)
def test_summary_tasks_are_no_jobs_and_their_links_bind_their_parts(load, header, cells):
    tasks = ["Strip,3,5,", "Drain,1,2,", "Open,2,,t2", "Build,4,9,t1", "Fit,4,,", "Fit,4,,"]
    rows = (
        f"t{at},{x},{task}"
        for at, (x, task) in enumerate(zip(cells.split(), tasks, strict=True), 1)
    )
    text = "\n".join([f"ID,{header},Name,Duration,Deadline,Predecessors", *rows])
    with pytest.warns(InputWarning, match="left out 'Strip', 'Build', 'Fit', which column"):
        instance = load(text)
    arcs = [(0, 1), (0, 2), (1, 2)]
    assert instance == ow.Instance([1, 2, 4], [2, 5, 9], None, arcs, ["Drain", "Open", "Fit"])
    assert load(text, totals="drop") == instance


def test_indented_names_that_add_up_are_an_outline(load):
    rows = [["job", "p"], ["Strip", 3], ["  Drain", 1], ["  Open", 2], ["Test", 5]]
    with pytest.warns(InputWarning, match="left out 'Strip'"):
        assert load(workbook(s=rows), "a.xlsx").job_names == ("Drain", "Open", "Test")


def test_an_assembly_is_work_of_its_own(load):
    with pytest.warns(InputWarning, match="ignored column 'Level'"):
        assert load("job,p,Level\npump,2,1\nshaft,4,2\nseal,1,2").n_jobs == 3
