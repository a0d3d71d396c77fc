import contextlib
import datetime
import io
import json

import numpy as np
import pandas as pd
import pytest

import owasched as ow
from owasched.io import InputWarning
from tests.io.formats.test_xlsx import workbook

MONDAY = {"start": "2027-01-04 08:00", "unit": "hours"}
OFFICE = MONDAY | {"working_hours": "Mon-Fri 08:00-16:00"}
# Due at the end of Tuesday and of the next Monday, released on Monday and on Wednesday.
WEEK = ow.Instance([1.5, 8], [16, 48], job_names=["a", "b"], release=[0, 16])
DUE = [datetime.date(2027, 1, 5), datetime.date(2027, 1, 11)]
RELEASE = [datetime.date(2027, 1, 4), datetime.date(2027, 1, 6)]
SPANS = [datetime.timedelta(minutes=90), datetime.timedelta(hours=8)]


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        *(
            ("p", cell, 90)
            for cell in ("90", "1:30", "01:30:00", "1h30", "1 h 30 min", "1,5 hrs", "PT1H30M")
        ),
        ("p", "0 days 01:30:00", 90),
        ("p", "1 day, 2:00:00", 1560),
        ("p", "3 days?", 4320),
        ("p", "1 wk", 10080),
        ("p (h)", "1,5", 90),
        ("p_sec", "30", 0.5),
        ("p (h)", "20 min", 20),
        ("p (mm:ss)", "1:30", 1.5),
        ("p [h:mm]", "26:00", 1560),
        ("p (working days)", "2", 2880),
    ],
)
def test_a_time_is_converted_to_the_unit(load, header, cell, minutes):
    assert load(f"job;{header}\na;{cell}", unit="minutes").processing.tolist() == [[minutes]]


def test_without_the_option_one_unit_is_kept(load):
    assert load("job,p\na,3 days\nb,1 day\nc,0 h").processing.tolist() == [[3, 1, 0]]
    assert load("job,p (h)\na,1:30\nb,30 min\nc,2").processing.tolist() == [[1.5, 0.5, 2]]
    with pytest.warns(InputWarning, match="row 3, column 'p' has a bare number"):
        load("job,p\na,90 min\nb,2")


def test_each_column_has_its_own_unit(load):
    instance = load(
        "job,Dauer (min),Due (days),release\na,30,2,1",
        columns={"processing": "Dauer (min)"},
        unit="hours",
        working_hours="Mon-Fri 8-16",
    )
    assert instance == ow.Instance([0.5], [16], job_names=["a"], release=[1])


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d.%m.%Y",
        "%d %B %Y",
        "%d-%b-%y",
        "%b %d, %Y",
        "%a %d %b %Y",
        "%Y%m%d",
    ],
)
def test_dates_in_text(load, form):
    rows = zip("ab", ["1:30", "1 day"], DUE, RELEASE, strict=True)
    text = "".join(f"{job};{p};{due:{form}};{release:{form}}\n" for job, p, due, release in rows)
    assert load("job;p;due;release\n" + text, **OFFICE) == WEEK


def test_dates_in_every_other_reader(load):
    columns = {"job": ["a", "b"], "processing": SPANS, "due": DUE, "release": RELEASE}
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    assert load(workbook(s=rows), "a.xlsx", **OFFICE) == WEEK
    frame = pd.DataFrame(columns)
    assert ow.from_frame(frame, **OFFICE) == WEEK
    assert ow.from_frame(frame.astype({"due": "M8[ns]", "release": "M8[s]"}), **OFFICE) == WEEK
    columns["job_names"] = columns.pop("job")
    assert load(json.dumps(columns, default=str), "a.json", **OFFICE) == WEEK
    kinds = dict(zip(columns, ["m8[m]", "M8[D]", "M8[ns]", str], strict=True))
    np.savez(file := io.BytesIO(), **{key: np.array(columns[key], kinds[key]) for key in kinds})
    assert load(file.getvalue(), "a.npz", **OFFICE) == WEEK


def test_polars():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"job": ["a", "b"], "p": SPANS, "due": DUE, "release": RELEASE})
    assert ow.from_frame(frame, **OFFICE) == WEEK
    with pytest.raises(ow.InputError, match=r"row 0, column 'p': '1:30:00' is a .* time span"):
        ow.from_frame(frame)
    with pytest.raises(ow.InputError, match="row 1, column 'p': the cell is empty"):
        ow.from_frame(polars.DataFrame({"job": ["a", "b"], "p": [1, None]}))


@pytest.mark.parametrize(
    ("cells", "options", "hours"),
    [
        (["2027-01-04", "2027-01-04 14:30", "2027-01-03 8:00", "inf"], {}, [16, 6.5, -24, np.inf]),
        (["1/5/27 2:30 PM", "1/13/2027"], {}, [30.5, 232]),
        (["05/01/2027", "13/01/2027"], {}, [40, 232]),
        (["05/01/2027"], {"date_order": "dmy"}, [40]),
        (["01/01/2027"], {"start": "31/12/2026"}, [48]),
        (["13/01/2027"], {"start": "12/01/2027"}, [48]),
        (["2027-01-04T12:00Z"], {"start": "2027-01-04 08:00+01:00"}, [5]),
        (["46391", "46392"], {"start": datetime.date(2027, 1, 4)}, [24, 48]),
        (["1799071200"], {"start": np.datetime64("2027-01-04T08")}, [6]),
        (["2027-01-05"], {"start": pd.Timestamp("2027-01-04 12:00")}, [36]),
    ],
)
def test_due_dates_around_the_clock(load, cells, options, hours):
    text = "job,p,due\n" + "".join(f"J{j},1,{cell}\n" for j, cell in enumerate(cells))
    assert load(text, **MONDAY | options).due.tolist() == [hours]


def test_a_clock_time_beside_a_start_is_doubted(load):
    with pytest.warns(InputWarning, match="'14:00' was taken as a time of the first day"):
        assert load("job,p,due\na,1:30,14:00", **MONDAY).due.tolist() == [[6]]
    with pytest.warns(InputWarning, match="'4:00' was taken as the time from the start"):
        assert load("job,p,due\na,1:30,4:00", **MONDAY).due.tolist() == [[4]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("due\na,1,03/04/2027", MONDAY, "row 2, column 'due': '03/04/2027' may have the day or"),
        ("due\na,1,13/04/2027\nb,1,04/14/2027", MONDAY, "row 3, column 'due': '04/14/2027' is no"),
        ("due\na,1,2027-02-30", MONDAY, "no date of the calendar"),
        ("due\na,1,5 pm", {}, "'5 pm' is a time of day. Say when the schedule starts"),
        ("due\na,1,Feb 3", MONDAY, "no whole date"),
        ("due\na,2027-01-04,1", MONDAY, "column 'p': '2027-01-04' is a calendar date, not a"),
        ("due\na,1,1", {"start": "soon", "unit": "days"}, "the start option: 'soon'"),
        ("due\na,1,1", {"start": 5}, "start must be a date"),
        ("due\na,1,1", {"unit": "weeks"}, "unit must be one of"),
        ("due (months)\na,1,1", {"unit": "days"}, "no one length"),
        ("due (min)\na,1,1:30", {"unit": "hours"}, "hours and minutes, or minutes and seconds"),
        ("due\na,-2 h,1", {}, "processing cannot be negative"),
        ("w\na,1,3 days", {}, "'3 days' is not a number"),
        ("release\na,1,inf", {}, "release must be finite"),
    ],
)
def test_a_fault_is_named(refusal, text, options, message):
    assert message in refusal("job,p," + text, **options)


def test_months_have_no_length(refusal):
    np.savez(file := io.BytesIO(), processing=np.array([3], "m8[M]"))
    assert "processing[0]: a span of 3 months" in refusal(file.getvalue(), "a.npz", unit="days")


@pytest.mark.parametrize(
    ("start", "role", "cells", "hours", "said"),
    [
        ("08:00", "release", ["07:30", "11:00"], [0, 3], "07:30 is before the start"),
        ("22:00", "release", ["21:30", "01:00"], [0, 3], "01:00 is on 2027-03-02"),
        ("22:00", "due", ["02:00", "23:30", "6:00"], [4, 1.5, 8], "02:00 is on 2027-03-02"),
        ("08:00", "due", ["2:30 PM", "9am"], [6.5, 1], "a time of the first day"),
        ("08:00", "due", ["10:00", "26:00"], [10, 26], None),
        (None, "due", ["11:00", "12:30"], [11, 12.5], "If they are times of day.*start="),
        (None, "due (h:mm)", ["11:00", "12:30"], [11, 12.5], None),
    ],
)
def test_times_of_day(load, start, role, cells, hours, said):
    text = f"job,p (h),{role}\n" + "".join(f"J{j},5,{cell}\n" for j, cell in enumerate(cells))
    with pytest.warns(InputWarning, match=said) if said else contextlib.nullcontext():
        instance = load(text, start=start and f"2027-03-01 {start}")
    assert getattr(instance, role.split()[0]).tolist() == [hours]


def test_a_typed_date_at_midnight_is_a_whole_day_even_beside_times(load):
    due = [datetime.datetime(2027, 1, 4), datetime.datetime(2027, 1, 5, 12)]
    rows = [["job", "p", "due"], ["a", 6, due[0]], ["b", 6, due[1]]]
    assert load(workbook(s=rows), "a.xlsx", **OFFICE).due.tolist() == [[8, 12]]
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    assert ow.from_frame(frame, **OFFICE).due.tolist() == [[8, 12]]
    stamps = frame.assign(due=pd.to_datetime(["2027-01-05T00:00Z", "2027-01-04T23:00Z"]))
    assert ow.from_frame(stamps, timezone="Europe/Warsaw", **MONDAY).due.tolist() == [[17, 40]]
    text = "job,p,due\na,6,2027-01-05 00:00\nb,6,2027-01-05 12:00"
    assert load(text, **OFFICE).due.tolist() == [[8, 12]]


@pytest.mark.parametrize("header", ["Due week", "due_wk"])
def test_a_week_may_be_a_number_in_the_year(load, header):
    text = f"job,p,{header}\na,200,9\nb,200,10"
    with pytest.warns(InputWarning, match="may hold the number of a week in the year"):
        load(text, **OFFICE)
    confirmed = load(text, columns={"due": f"{header} (weeks)"}, **OFFICE)
    assert confirmed == load(text.replace(header, "due (weeks)"), **OFFICE)
    assert confirmed.due.tolist() == [[360, 400]]
