import io

import numpy as np
import pandas as pd
import pytest

import owasched as ow
from owasched.io import InputWarning
from tests.io.samples import LONG, SHOP


@pytest.fixture
def long():
    return pd.read_csv(io.StringIO(LONG), keep_default_na=False, na_values=[""])


def test_a_long_frame(long):
    before = long.copy()
    for frame in (
        long,
        long.convert_dtypes(),
        long.astype({"job": "category", "due": np.int16, "weight": np.float32}),
        long.astype(object),
        long.set_index(["scenario", "job"]),
        long.set_index("job", drop=False),
        long.set_axis([9, 4, 7, 1, 1, 0]),
        long.reindex(range(8)),
        long.assign(predecessors=[[], ["Fräsen"], ["Fräsen", "007"]] * 2),
    ):
        assert ow.from_frame(frame) == SHOP
    assert long.equals(before)


def test_a_wide_frame(long):
    wide = long.pivot(index="job", columns="scenario", values=["processing", "due", "weight"])
    wide = wide.loc[list(SHOP.job_names)]
    flat = wide.set_axis(["_".join(pair) for pair in wide.columns], axis=1)
    for frame in (wide, wide.reset_index(), wide.swaplevel(axis=1), flat, flat.rename_axis(None)):
        assert ow.from_frame(frame) == SHOP.replace(precedence=())


def test_numbers_as_names_match_whatever_their_type():
    frame = pd.DataFrame({"job": [1, 2], "p": [3, 4], "pred": [np.nan, 1.0], "w": [True, False]})
    assert ow.from_frame(frame) == ow.Instance([3, 4], None, [1, 0], [(0, 1)], ["1", "2"])


def test_options_and_warnings():
    days = pd.to_datetime(["2024-01-01", "2024-01-02"])
    frame = pd.DataFrame({"day": days, "test": ["a", "b"], "time": [1, 2], "w": 1, "x": 0})
    with pytest.warns(InputWarning, match="data frame: ignored column 'x'"):
        instance = ow.from_frame(
            frame, columns={"scenario": "day", "job": "test"}, fill={"weight": 0}
        )
    assert instance.scenario_names == ("2024-01-01", "2024-01-02")
    assert instance.weight.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"due": [1, 2, np.nan, 4, 5, 6]}, "row 12, column 'due': the cell is empty"),
        ({"due": pd.array([1, None] * 3, "Int64")}, "row 11, column 'due': the cell is empty"),
        ({"due": pd.Timestamp("2024-01-31")}, "row 10, column 'due': .* is a calendar date"),
        ({"processing": pd.Timedelta(hours=1)}, "row 10, column 'processing': .* time span"),
        ({"processing": True}, "'True' is not a number"),
        ({"job": None}, "row 10, column 'job': the cell is empty"),
    ],
)
def test_a_fault_is_named_by_the_rows_label(long, change, message):
    with pytest.raises(ow.InputError, match=message):
        ow.from_frame(long.set_axis(range(10, 16)).assign(**change))


def test_what_is_no_frame_or_no_path(long):
    with pytest.raises(ow.InputError, match="data frame is needed, not list"):
        ow.from_frame([1])
    with pytest.raises(ow.InputError, match="use from_frame"):
        ow.read(long)
