"""Progress, stops and refusals of `staircase`, `hurwicz_intervals` and `schedule_within`."""

from functools import partial

import pytest

import owasched as ow
from owasched.engines.max_tardiness.questions.frame import Inquiry

LONG = [partial(ow.staircase, scenario=0), ow.hurwicz_intervals]


def figures(parts):
    return [{**vars(part), "order": None} for part in parts]


@pytest.mark.parametrize("question", [*LONG, partial(ow.schedule_within, thresholds=1e9)])
def test_release_dates_and_setups_are_refused_unless_they_change_nothing(question):
    instance = ow.generate.standard(4, 3)
    with pytest.raises(ow.InputError, match=r"release dates.*auto, local_search or branch_and"):
        question(instance.replace(release=[0, 5, 0, 0]))
    for setups in ({"setup": 1}, {"first_setup": 1}):
        with pytest.raises(ow.InputError, match=r"setups.*auto, local_search or branch_and"):
            question(instance.replace(**setups))
    assert repr(question(instance.replace(release=[0] * 4, setup=0))) == repr(question(instance))


@pytest.mark.parametrize("question", LONG)
@pytest.mark.parametrize("options", [{"time_limit": -1}, {"time_limit": "1"}, {"progress": "yes"}])
def test_bad_options(question, options):
    with pytest.raises(ow.InputError, match=next(iter(options))):
        question(ow.generate.standard(4, 3), **options)


@pytest.mark.parametrize("question", LONG)
def test_progress_ends_with_no_gap(question, capsys):
    instance, states = ow.generate.standard(30, 5), []
    whole = question(instance, progress=states.append, time_limit=1000)
    assert figures(whole) == figures(question(instance, progress=True))
    assert states[-1].value == states[-1].lower_bound > 0
    assert "gap 0%" in capsys.readouterr().err


@pytest.mark.parametrize("question", LONG)
@pytest.mark.parametrize("options", [{"time_limit": 0}, {"progress": lambda state: True}])
def test_a_stopped_question_raises(question, options):
    with pytest.raises(TimeoutError, match="before its answer was complete"):
        question(ow.generate.standard(3000, 30), **options)


@pytest.mark.parametrize("question", LONG)
@pytest.mark.parametrize("regret", [False, True])
def test_what_a_stopped_question_leaves_is_the_start_of_the_answer(question, regret, monkeypatch):
    instance, collect = ow.generate.standard(60, 6, seed=1), Inquiry.collect
    whole = question(instance, regret=regret)

    def stopping(inquiry, parts, progress):
        def first_two():
            for count, part in enumerate(parts, 1):
                yield part
                if count == 2:
                    inquiry.run.timer.stop()

        return collect(inquiry, first_two(), progress)

    monkeypatch.setattr(Inquiry, "collect", stopping)
    with pytest.raises(TimeoutError) as stop:
        question(instance, regret=regret)
    left = stop.value.result
    assert 2 <= len(left) < len(whole)
    assert figures(left) == figures(whole[: len(left)])
