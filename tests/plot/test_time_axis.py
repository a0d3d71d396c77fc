import pytest

import owasched as ow
from owasched import plot

OFFICE = {"start": "2027-03-05 12:00", "unit": "hours", "working_hours": "Mon-Fri 08:00-16:00"}


def ticks(hours, minor=False):
    ax = plot.gantt(ow.Instance([hours]), [0], **OFFICE)
    return {tick.get_position()[0]: tick.get_text() for tick in ax.get_xticklabels(minor=minor)}


def test_hours_skip_the_weekend():
    found = ticks(10)
    assert [found[at] for at in (0, 3, 4, 5)] == [
        "12:00\nFri 05 Mar",
        "15:00",
        "08:00\nMon 08 Mar",
        "09:00",
    ]


def test_days_are_named_between_their_ticks():
    assert [*ticks(60)][:3] == [4, 12, 20]
    assert [*ticks(60, minor=True).items()][:2] == [(2, "Fri\n05 Mar"), (8, "Mon\n08 Mar")]


def test_weeks_begin_on_monday():
    assert {text[:3] for text in ticks(400).values()} == {"Mon"}


@pytest.mark.parametrize("hours", [1e-9, 0.01, 3e3, 1e5, 1e20])
def test_any_length_has_a_few_ticks(hours):
    assert 1 <= len(ticks(hours)) <= 16


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2027-03-05"}, "need a unit"),
        ({"unit": "hours"}, "needs start"),
        ({"start": 5, "unit": "hours"}, "start must be a date"),
    ],
)
def test_bad_calendars(options, message):
    with pytest.raises(ow.InputError, match=message):
        plot.gantt(ow.Instance([1]), [0], **options)
