import pickle
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import owasched as ow
from tests.cli.running import run

SHOP = ow.Instance(
    [[4, 3, 2], [1, 3, 0]],
    due=[5, 20, 9],
    weight=[1, 2, 3],
    job_names=["cut", "weld", "paint"],
    release=[0, 12, 0],
    family=["x", "y", "x"],
    setup=[[0.5, 2], [7, 0]],
    first_setup=1,
)


def test_times_go_by_job_index_and_a_setup_is_done_while_waiting():
    found = ow.schedule(SHOP, ["paint", "cut", "weld"])
    assert found.order.tolist() == [2, 0, 1]
    assert found.start.tolist() == [[3.5, 12, 1], [1.5, 12, 1]]
    assert found.finish.tolist() == [[7.5, 15, 3], [2.5, 15, 1]]
    assert found.tardiness.tolist() == [[2.5, 0, 0], [0, 0, 0]]
    assert found.setup.tolist() == [0.5, 2, 1]
    assert repr(pickle.loads(pickle.dumps(found))) == "<Schedule: 3 jobs, 2 scenarios, ends at 15>"


@pytest.mark.parametrize(("released", "setup"), [(0, None), (1, None), (0, 0.1), (1, 0.3)])
def test_times_are_the_exact_sums_rounded_once(released, setup):
    rng = np.random.default_rng(0)
    processing = rng.integers(0, 10, (3, 300)) / 10
    release = rng.integers(0, 8, (3, 300)).cumsum(axis=1) / 5 * (rng.random((3, 300)) < 0.1)
    instance = ow.Instance(processing, release=release if released else None, setup=setup)
    found = ow.schedule(instance, range(300))
    for i in range(3):
        now, moments = Fraction(0), []
        for j in range(300):
            start = max(now + Fraction(setup or 0) * (j > 0), Fraction(release[i, j]) * released)
            now = start + Fraction(processing[i, j])
            moments.append([float(start), float(now)])
        assert np.column_stack([found.start[i], found.finish[i]]).tolist() == moments


@pytest.mark.parametrize("instance", [ow.Instance([[2, 1], [1, 3]]), ow.example("workshop")])
def test_the_frame_is_the_table_that_the_command_writes(instance, tmp_path):
    ow.write(instance, tmp_path / "a.json")
    assert run("evaluate", tmp_path / "a.json", "--output", tmp_path / "b.csv").code == 0
    frame = ow.schedule(instance, range(instance.n_jobs)).to_frame()
    pd.testing.assert_frame_equal(frame, pd.read_csv(tmp_path / "b.csv"), check_dtype=False)


def test_the_frame_shows_each_setup():
    frame = ow.schedule(SHOP, [2, 0, 1]).to_frame()
    assert list(frame)[:7] == ["scenario", "position", "job", "family", "setup", "start", "finish"]
    assert frame.iloc[1].tolist() == ["S1", 2, "cut", "x", 0.5, 3.5, 7.5, 1, 5, 2.5, 2.5, 0]


def test_only_the_frame_needs_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    found = ow.schedule(SHOP, [0, 1, 2])
    with pytest.raises(ImportError, match=r"owasched\[pandas\]"):
        found.to_frame()


def test_bad_input():
    with pytest.raises(ow.InputError, match="breaks precedence"):
        ow.schedule(SHOP.replace(precedence=[(1, 0)]), [0, 1, 2])
    with pytest.raises(ow.InputError, match=r"not Estimates.*validate"):
        ow.schedule(ow.Estimates([1]), [0])
