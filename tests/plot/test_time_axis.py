import pytest

import owasched as ow
from owasched import plot

OFFICE = {"start": "2027-03-05 12:00", "unit": "hours", "working_hours": "Mon-Fri 08:00-16:00"}


def ticks(hours, minor=False, **changes):
    ax = plot.gantt(ow.Instance([hours]), [0], **OFFICE | changes)
    return {tick.get_position()[0]: tick.get_text() for tick in ax.get_xticklabels(minor=minor)}


def test_hours_skip_the_weekend():
    found = ticks(10)
    assert [found[at] for at in (0, 3, 4, 5)] == ["12:00", "15:00", "", "09:00"]
    assert [*map(str.strip, ticks(10, minor=True).values())] == ["Fri 05 Mar", "Mon 08 Mar"]


def test_days_are_named_between_their_ticks():
    assert [*ticks(60)][:3] == [4, 12, 20]
    assert [*ticks(60, minor=True).items()][:2] == [(2, "Fri\n05 Mar"), (8, "Mon\n08 Mar")]


def test_weeks_are_named_by_their_first_and_last_working_days():
    assert ticks(400, minor=True)[24] == "08 Mar\n– 12 Mar"


@pytest.mark.parametrize("hours", [10, 60, 170, 400, 3000])
def test_the_end_of_a_friday_never_has_a_label(hours):
    assert not any(text for at, text in ticks(hours).items() if at % 40 == 4)


def test_closed_days_take_no_room():
    names = ticks(60, minor=True, closed=["2027-03-08"], timezone="Europe/Warsaw")
    assert [*names.items()][:2] == [(2, "Fri\n05 Mar"), (8, "Tue\n09 Mar")]


@pytest.mark.parametrize("hours", [1e-9, 0.01, 3e3, 1e5, 1e20])
def test_any_length_has_a_few_ticks(hours):
    assert 1 <= len(ticks(hours)) <= 30


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2027-03-05"}, "need a unit"),
        ({"unit": "hours"}, "needs start"),
        ({"closed": ["2027-03-08"]}, "closed is for showing dates"),
        ({"start": 5, "unit": "hours"}, "start must be a date"),
    ],
)
def test_bad_calendars(options, message):
    with pytest.raises(ow.InputError, match=message):
        plot.gantt(ow.Instance([1]), [0], **options)
