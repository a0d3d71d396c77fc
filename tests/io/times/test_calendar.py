import datetime

import numpy as np
import pytest

import owasched as ow
from owasched.io.times.calendar import Calendar, WorkingHours

OFFICE = "Mon-Fri 08:00-16:00"
# Each with its rule for whether an hour is worked, given its weekday and its time of day.
HOURS = {
    None: lambda day, hour: True,
    OFFICE: lambda day, hour: day < 5 and 8 <= hour < 16,
    "mon, Wednesday-Thu 8-12, 1pm-5pm": lambda day, hour: (
        day in (0, 2, 3) and hour in (8, 9, 10, 11, 13, 14, 15, 16)
    ),
    "Sun-Tue 22:00-06:00": lambda day, hour: (
        (day in (6, 0, 1) and hour >= 22) or (day in (0, 1, 2) and hour < 6)
    ),
    "Mon-Sat 00:00-24:00": lambda day, hour: day < 6,
}


@pytest.mark.parametrize("text", HOURS)
@pytest.mark.parametrize("start", [240, 250, 257, 360, 371, 407])
def test_against_counting_hour_by_hour(text, start):
    dates = np.datetime64("2027-01-01T00:00:00") + np.arange(800) * np.timedelta64(1, "h")
    works = np.array([HOURS[text](date.weekday(), date.hour) for date in dates.tolist()])
    times = np.cumsum(works) - works - works[:start].sum()
    calendar = Calendar(dates[start], "hours", WorkingHours(text))
    assert (calendar.times(dates) == times).all()
    assert (calendar.dates(times[works], begins=True) == dates[works]).all()
    ends = works & (times != -1)
    assert (calendar.dates(times[ends] + 1) == dates[ends] + np.timedelta64(1, "h")).all()


def test_a_day_is_a_working_day_and_no_time_has_no_date():
    calendar = Calendar(np.datetime64("2027-01-08T08:00:00"), "days", WorkingHours(OFFICE))
    assert calendar.texts([1, 1.5, np.inf]) == ["2027-01-08 16:00", "2027-01-11 12:00", ""]
    assert calendar.dates(1, begins=True).item() == datetime.datetime(2027, 1, 11, 8)


@pytest.mark.parametrize(
    "text",
    ["", "8-16", "Mon-Fri", "Mon-Fri 9-5", "T 8-16", "Mon 8-12,11-16", "Mon 8-16; Fri 8-12", 8],
)
def test_unclear_hours_are_refused(text):
    with pytest.raises(ow.InputError, match="working_hours must be"):
        WorkingHours(text)
