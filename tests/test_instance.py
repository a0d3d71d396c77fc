import pickle
from datetime import date, timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import owasched as ow

TIMES = [[4, 3, 1], [5, 4, 2]]
NAMES = {"job_names": ["cut", "weld", "paint"], "scenario_names": ["normal", "rush"]}


@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.asfortranarray,
        lambda rows: np.array(rows, dtype=np.uint8),
        lambda rows: np.array(rows, dtype=">f4"),
        lambda rows: np.repeat(rows, 2, axis=1)[:, ::2],
        lambda rows: [[Fraction(x) for x in row] for row in rows],
        pd.DataFrame,
    ],
)
def test_any_array_like_gives_the_same_instance(convert):
    assert ow.Instance(convert(TIMES), [1, 2, 3]) == ow.Instance(TIMES, [[1, 2, 3]] * 2)


def test_it_is_immutable_and_picklable():
    source = np.array(TIMES, dtype=float)
    instance = ow.Instance(source, [1, -2, np.inf], None, [(2, 0)], probability=[1, 2], **NAMES)
    source[:] = 0
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        assert copy == instance
        assert copy.processing.tolist() == TIMES
        for array in (copy.processing, copy.due, copy.weight, copy.precedence, copy.probability):
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.flags.writeable = True
        with pytest.raises(AttributeError, match="immutable"):
            copy.n_jobs = 1


def test_precedence_by_name_or_index_with_repeats():
    pairs = [("weld", "cut"), (1, 0), (2, "weld"), (2, 0)]
    assert ow.Instance(TIMES, precedence=pairs, **NAMES).precedence.tolist() == [
        [1, 0],
        [2, 0],
        [2, 1],
    ]


def test_data_frames_name_the_jobs_and_must_agree():
    frame = pd.DataFrame(TIMES, index=NAMES["scenario_names"], columns=NAMES["job_names"])
    assert ow.Instance(frame) == ow.Instance(TIMES, **NAMES)
    with pytest.raises(ow.InputError, match="'cut' in processing and 'paint' in due"):
        ow.Instance(frame, frame.iloc[:, ::-1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"processing": [[1, 1, 1], [1, np.nan, 1]]}, "job 'weld' in scenario 'rush' is NaN"),
        ({"weight": [1, 1, -2]}, "job 'paint' in every scenario is -2, but it cannot be negative"),
        ({"weight": [1, np.inf, 1]}, "must be finite"),
        ({"due": [1, -np.inf, 1]}, "must be finite or [+]inf"),
        ({"due": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, "job 'weld' .* is NaN"),
        ({"due": [[1, 2, 3], [1, "2", 3]]}, "job 1 in scenario 1 .* not a real number"),
        ({"due": [1, 2j, 3]}, "not a real number"),
        ({"due": np.array(["2026-01-01"] * 3, "datetime64[D]")}, "dates"),
        ({"due": [1, 2]}, "disagree on the number of jobs"),
        ({"due": np.ones((3, 3))}, "disagree on the number of scenarios"),
        ({"processing": [[1, 2, 3], [1, 2]]}, "row 1 has 2"),
        ({"processing": []}, "at least one job"),
        ({"processing": [1e300, 1, 1], "due": TIMES}, "job 'cut' .* overflow"),
        ({"processing": np.full((2, 3), 1e100), "weight": [1e100] * 3}, "could overflow"),
        ({"precedence": [(0, 1), (1, 2), (2, 0)]}, "'cut' -> 'weld' -> 'paint' -> 'cut'"),
        ({"precedence": [(1, 1)]}, "cycle: 'weld' -> 'weld'"),
        ({"precedence": [(0, 1), (0, "drill")]}, r"precedence\[1\] names an unknown job, 'drill'"),
        ({"precedence": np.array([[0, -1]])}, "unknown job, -1"),
        ({"precedence": [(0, 1.5)]}, "no job index"),
        ({"precedence": (0, 1)}, "not a pair"),
        ({"job_names": ["a", "b", "a"]}, "'a' more than once"),
        ({"job_names": "abc"}, "sequence of 3 names"),
        ({"probability": [1, 0]}, "scenario 'rush' is 0"),
        ({"probability": [1]}, "2 scenarios"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(change, message):
    with pytest.raises(ow.InputError, match=message):
        ow.Instance(**({"processing": TIMES, **NAMES} | change))


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([0, 1], "'paint' .* is missing"),
        ([0, 1, 1], "'weld' .* more than once"),
        ([0, 1, 3], "unknown job, 3"),
        ([0, 1, -1], "unknown job, -1"),
        ([0, 1.0, 2], "no job index"),
        (["weld", "cut", "paint"], "'cut' must come before 'weld'"),
        ("012", "must be a sequence"),
    ],
)
def test_evaluate_rejects_what_is_not_a_feasible_permutation(order, message):
    instance = ow.Instance(TIMES, [1, 2, 3], precedence=[(0, 1)], **NAMES)
    with pytest.raises(ow.InputError, match=message):
        ow.evaluate(instance, order, "max_tardiness")


def test_reading_default_names_changes_nothing():
    instance = ow.Instance([1, 2])
    assert (instance.job_names, instance.scenario_names) == (("J1", "J2"), ("S1",))
    larger = instance.replace(processing=[[1, 2, 3]] * 2, weight=None)
    assert (larger.job_names[-1], larger.scenario_names[-1]) == ("J3", "S2")


SPAN = np.timedelta64(4_000_000_000, "ns")


@pytest.mark.parametrize(
    "times",
    [
        [1.5, SPAN],
        [1, SPAN],
        [None, SPAN],
        [2, timedelta(seconds=4)],
        [[1.5, 2.5], np.array([SPAN, SPAN])],
        [1.5, np.datetime64("2027-01-04", "ns")],
        pd.DataFrame({"a": [1.5], "b": [SPAN]}),
        pl.DataFrame({"a": [1.5], "b": [timedelta(seconds=4)]}),
        pl.DataFrame({"a": [1], "b": [date(2027, 1, 4)]}),
        pl.Series([timedelta(seconds=4)]),
    ],
)
def test_dates_and_spans_never_become_numbers(times):
    with pytest.raises(ow.InputError, match=r"dates or time spans|None"):
        ow.Instance(times)


def test_release_dates():
    assert ow.Instance([1, 2]).release is None
    instance = ow.Instance([[1, 2], [3, 4]], release=[-3, 5])
    assert instance.release.tolist() == [[0, 5], [0, 5]]
    assert pickle.loads(pickle.dumps(instance)) == instance != instance.replace(release=None)
    for bad, cause in [(np.nan, "NaN"), (np.inf, "must be finite"), (-np.inf, "must be finite")]:
        with pytest.raises(ow.InputError, match=f"release of job 'J2' in scenario 'S1' .*{cause}"):
            instance.replace(release=[[0, bad], [0, 0]])
