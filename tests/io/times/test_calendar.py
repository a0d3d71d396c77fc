import datetime
import functools
import zoneinfo

import numpy as np
import pandas as pd
import pytest

import owasched as ow
from owasched.io import InputWarning
from owasched.io.times.hours import WorkingHours
from owasched.io.times.scale import calendar_from

OFFICE = "Mon-Fri 08:00-16:00"
MONDAY = {"start": "2027-03-22 08:00", "unit": "hours", "working_hours": OFFICE}
# Each with its rule for whether a minute is worked, given its weekday and its hour of the day.
HOURS = {
    None: lambda day, hour: True,
    OFFICE: lambda day, hour: day < 5 and 8 <= hour < 16,
    "Mon-Thu 07:30-12:00,12:30-16:00; Fri 8-12": lambda day, hour: (
        (day < 4 and (7.5 <= hour < 12 or 12.5 <= hour < 16)) or (day == 4 and 8 <= hour < 12)
    ),
    "mon, Wednesday-Thu 8-12, 1-5pm": lambda day, hour: (
        day in (0, 2, 3) and (8 <= hour < 12 or 13 <= hour < 17)
    ),
    "Sat-Mon 22:00-06:00, Tue 06:00-09:00": lambda day, hour: (
        (day in (5, 6, 0) and hour >= 22)
        or (day in (6, 0, 1) and hour < 6)
        or (day == 1 and hour < 9)
    ),
    "Sat 20:00-23:30,00:00-02:30": lambda day, hour: (
        (day == 5 and 20 <= hour < 23.5) or (day == 6 and hour < 2.5)
    ),
}
# Sundays on which the clocks change: both ways, at midnight, and by half an hour.
CHANGES = [
    (None, "2027-03-28"),
    ("Europe/Warsaw", "2027-03-28"),
    ("Europe/Warsaw", "2027-10-31"),
    ("America/Santiago", "2027-09-05"),
    ("Australia/Lord_Howe", "2027-04-04"),
]


@functools.cache
def minutes_around(zone, sunday):
    """What the clock shows in each minute that passes, over the 16 days around a Sunday."""
    first = datetime.datetime.fromisoformat(f"{sunday}T00:00Z") - datetime.timedelta(8)
    instants = (first + datetime.timedelta(minutes=m) for m in range(16 * 1440))
    return [t.astimezone(zoneinfo.ZoneInfo(zone or "UTC")).replace(tzinfo=None) for t in instants]


@pytest.mark.parametrize("text", HOURS)
@pytest.mark.parametrize(("zone", "sunday"), CHANGES)
def test_against_counting_minute_by_minute(text, zone, sunday):
    clock = minutes_around(zone, sunday)
    holiday = datetime.date.fromisoformat(sunday) + datetime.timedelta(1)
    noon = datetime.datetime.fromisoformat(f"{sunday}T12:00")
    hours = ((-98, -94.5), (-95, -80), (30, 47))  # they overlap each other and the holiday
    spans = [tuple(noon + datetime.timedelta(hours=end) for end in ends) for ends in hours]
    works = np.array(
        [
            HOURS[text](t.weekday(), t.hour + t.minute / 60)
            and t.date() != holiday
            and not any(first <= t < last for first, last in spans)
            for t in clock
        ]
    )
    dates = np.array(clock, "M8[s]")
    first_shown = np.unique(dates, return_index=True)[1]
    closed = [holiday, *(f"{first}/{last}" for first, last in spans)]
    for start in (2000, 6500, 20_000):
        times = np.cumsum(works) - works - works[:start].sum()
        calendar = calendar_from(clock[start], "minutes", text, closed, zone)
        assert (calendar.times(dates[first_shown]) == times[first_shown]).all()
        assert (calendar.dates(times[works], begins=True) == dates[works]).all()
        ends = np.flatnonzero((works & (times != -1))[:-1])
        assert (calendar.dates(times[ends] + 1) == dates[ends + 1]).all()


def test_a_day_is_a_working_day_and_no_time_has_no_date():
    calendar = calendar_from("2027-01-08 08:00", "days", OFFICE)
    assert calendar.texts([1, 1.5, np.inf]) == ["2027-01-08 16:00", "2027-01-11 12:00", ""]
    assert calendar.dates(1, begins=True).item() == datetime.datetime(2027, 1, 11, 8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "") for text in ("", "8-16", "Mon-Fri", "Mon 8-16; Fri", 8)),
        ("T 8-16", "'t' is no day"),
        ("Mon-Fri 9-5", "9-5 would end on the next day"),
        ("Mon 8-12,12:30-4:00", "12:30-4:00 would end on the next day"),
        ("Mon 8-12,11-16", "out of order"),
        ("Mon-Fri 8:00-12:00,1:00-5:00", "1:00-5:00 is out of order"),
        ("Mon 13:00-17:00,08:00-12:00", "out of order"),
        ("Mon-Fri 8-16; Fri 8-12", "Friday has hours twice"),
        ("Sun 22-7; Mon 6-14", "overlaps the first shift of Monday"),
    ],
)
def test_unclear_hours_are_refused(text, cause):
    with pytest.raises(ow.InputError, match=f"working_hours must be.*{cause}"):
        WorkingHours(text)


def test_days_of_unequal_length_are_the_usual_one_with_a_warning(load):
    options = {"unit": "hours", "working_hours": "Mon-Thu 8-16; Fri 8-12"}
    assert load("job,p\na,1 week", **options).processing.tolist() == [[36]]
    with pytest.warns(InputWarning, match="the usual one, of 8 hours"):
        assert load("job,p\na,2 days", **options).processing.tolist() == [[16]]


GOOD_FRIDAY, EASTER_MONDAY = datetime.date(2027, 3, 26), datetime.date(2027, 3, 29)
AFTER_EASTER = "job,p,due\na,1,2027-03-30"


@pytest.mark.parametrize(
    "closed",
    [
        ["2027-03-26", "2027-03-29"],
        "2027-03-26,2027-03-29",
        "Mar 26, 2027; Mar 29, 2027",
        "2027-03-26/2027-03-29",
        "26/03/2027 - 29/03/2027",
        "2027-03-25 16:00 to 2027-03-30 08:00",
        ["2027-03-26 06:00-18:00", "2027-03-28 22:00/17:00"],
        [(GOOD_FRIDAY, EASTER_MONDAY)],
        {GOOD_FRIDAY: "Good Friday", EASTER_MONDAY: "Easter Monday"},
        iter([GOOD_FRIDAY, EASTER_MONDAY, GOOD_FRIDAY]),
        pd.date_range(GOOD_FRIDAY, EASTER_MONDAY),
        pd.Series(pd.date_range(GOOD_FRIDAY, EASTER_MONDAY, tz="Europe/Warsaw")),
        np.array([GOOD_FRIDAY, EASTER_MONDAY], "M8[ns]"),
        np.busdaycalendar(holidays=[GOOD_FRIDAY, EASTER_MONDAY]),
    ],
)
def test_closed_in_every_form(load, closed):
    assert load(AFTER_EASTER, closed=closed, **MONDAY).due.tolist() == [[40]]


def test_closed_may_fill_itself_on_demand_as_the_holidays_package_does(load):
    class Holidays(dict):
        expand = True

        def get(self, date):
            self[datetime.date(date.year, 3, 26)] = "a holiday"

    assert load(AFTER_EASTER, closed=Holidays(), **MONDAY).due.tolist() == [[48]]


def test_an_exported_midnight_among_other_times_is_doubted(load):
    text = "job,hours,due\na,1,2027-03-02 00:00{}\nb,2,2027-03-02 12:00:00"
    with pytest.warns(ow.InputWarning, match="is the beginning of that day"):
        assert load(text.format(":00"), start="2027-03-01").due.tolist() == [[24, 36]]
    assert load(text.format(""), start="2027-03-01").due.tolist() == [[24, 36]]


def test_closed_from_a_file(load, refusal, tmp_path):
    path = tmp_path / "holidays.csv"
    path.write_text("date,name\n2027-03-26,Good Friday\n\n# and\n29.03.2027\n", "utf-8-sig")
    for closed in (path, str(path), [str(path), "2027-12-25"]):
        assert load(AFTER_EASTER, closed=closed, **MONDAY).due.tolist() == [[40]]
    for text, cause in (
        ("\n2027-02-30", "line 2: '2027-02-30'"),
        ("2027-03-26,2027-03-29", "one"),
        ("2027-03-26 Good Friday", "Put a comma before a name"),
    ):
        path.write_text(text)
        assert cause in refusal(AFTER_EASTER, closed=path, **MONDAY)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"closed": "holidays.txt"}, "'holidays.txt' is neither a date nor a file"),
        ({"closed": ["2027-03-26 10:00"]}, "has a time of day, but no end"),
        ({"closed": ["2027-03-29/2027-03-26"]}, "does not end after it begins"),
        ({"closed": ["05/04/2027"]}, "may have the day or the month first"),
        ({"closed": [20270326]}, "20270326 is no date"),
        ({"closed": np.datetime64("2027-04")}, "is no date"),
        ({"closed": "9999-12-31 24:00"}, "is no date of the calendar"),
        ({"closed": [pd.NaT]}, "NaT is no date"),
        ({"closed": ["2027-03-26"], "start": None}, "the closed option needs the date"),
        ({"timezone": "london"}, "such as 'Europe/London', not 'london'"),
        ({"timezone": "../x"}, "must be an IANA name"),
        ({"timezone": 1}, "must be an IANA name"),
    ],
)
def test_a_fault_in_the_calendar_is_named(refusal, options, message):
    assert message in refusal(AFTER_EASTER, **MONDAY | options)


def test_offsets_that_differ_need_a_time_zone(load):
    text = "job,p,due\na,8,2027-03-26T16:00+01:00\nb,4,2027-03-29T12:00+02:00"
    options = MONDAY | {"start": "2027-03-26T08:00+01:00"}
    with pytest.warns(InputWarning, match="offsets from UTC differ.*timezone="):
        assert load(text, **options).due.tolist() == [[8, 11]]
    assert load(text, timezone="Europe/Warsaw", **options).due.tolist() == [[8, 12]]
    for start in ("2027-03-26 08:00", "2027-03-26T07:00Z"):
        zoned = MONDAY | {"start": start, "timezone": "Europe/Warsaw"}
        assert load(text, **zoned).due.tolist() == [[8, 12]]
    start = pd.Timestamp("2027-03-26 08:00", tz="Europe/Warsaw")
    assert load(text, **MONDAY | {"start": start}).due.tolist() == [[8, 12]]


def test_a_closure_may_begin_in_the_hour_that_is_skipped():
    for end, hours in (("03:00", 23), ("04:00", 22)):
        closed = f"2027-03-28 02:30/2027-03-28 {end}"
        calendar = calendar_from("2027-03-28", "hours", None, closed, "Europe/Warsaw")
        assert calendar.times(np.datetime64("2027-03-29")) == hours


def test_an_hour_that_repeats_is_told_by_its_offset(load):
    cells = ["2027-10-31T02:30+02:00", "2027-10-31T02:30+01:00", "2027-10-31 02:30", "2027-10-31"]
    text = "job,p,due\n" + "".join(f"J{j},9,{cell}\n" for j, cell in enumerate(cells))
    instance = load(text, start="2027-10-31", unit="hours", timezone="Europe/Warsaw")
    assert instance.due.tolist() == [[2.5, 3.5, 2.5, 25]]
