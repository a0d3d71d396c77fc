import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from tests import strategies
from tests.io.samples import LONG, SHOP

KINDS = ["csv", "tsv", "json", "npz", "xlsx"]
AWKWARD = [
    *("a|b", "a", "b", "|", " a", "a ", " ", "=1+1", "'=1+1", "''=1", "-1", "+", "@x", " =x"),
    *('"', 'say "hi"', "a,b", "a;b", "a\tb", "a\nb", "a\r\nb", "\r", "\0", "a\0", "\x1a", "\x85"),
    *("007", "7", "7.0", "1e3", "NA", "nan", "inf", "TRUE", "none", "-", "#N/A", "2024-01-31"),
    *("\\", "\\u{41}", "A", "_x0041_", "x005F_", "\ufeffa", "\xa0", "é", "e\u0301", "\ud800"),
    *("job", "sep=;", "😀", "\u2028", "\uffff", "Total"),
]
NAMES = st.one_of(
    st.sampled_from(AWKWARD), st.text(min_size=1), st.text(" '=|\\u{}1\"", min_size=1)
)


def assert_round_trip(instance, path):
    ow.write(instance, path)
    back = ow.read(path)
    assert back == instance
    for field in ("processing", "due", "weight", "probability"):
        if getattr(instance, field) is not None:
            assert getattr(back, field).tobytes() == getattr(instance, field).tobytes()


@st.composite
def named_instances(draw):
    instance = draw(strategies.instances(max_jobs=4, max_scenarios=3, probabilities=True))
    k, n = instance.processing.shape

    def table(values):
        return np.reshape(draw(st.lists(values, min_size=k * n, max_size=k * n)), (k, n))

    return instance.replace(
        processing=table(st.floats(-0.0, 1e100) | st.just(1.234)),
        due=table(st.floats(min_value=-1e100)) if draw(st.booleans()) else None,
        job_names=draw(st.lists(NAMES, min_size=n, max_size=n, unique=True)),
        scenario_names=draw(st.lists(NAMES, min_size=k, max_size=k, unique=True)),
    )


@pytest.mark.parametrize("kind", KINDS)
@given(named_instances())
def test_any_instance_comes_back_bit_for_bit(folder, kind, instance):
    assert_round_trip(instance, folder / f"any.{kind}")


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_names_come_back_as_jobs_scenarios_and_predecessors(tmp_path, kind):
    n = len(AWKWARD)
    arcs = [(j, j + 1) for j in range(n - 1)] + [(j, n - 1) for j in range(n - 1)]
    path = tmp_path / f"a.{kind}"
    assert_round_trip(ow.Instance(np.arange(n) / 7, precedence=arcs, job_names=AWKWARD), path)
    assert_round_trip(ow.Instance(np.ones((n, 1)), scenario_names=AWKWARD), path)


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_job_with_thousands_of_predecessors(tmp_path, kind):
    names = [f"part, number {j}" for j in range(9000)]
    arcs = [(j, 0) for j in range(1, 9000)]
    assert_round_trip(ow.Instance(np.ones(9000), None, None, arcs, names), tmp_path / f"a.{kind}")


def test_the_csv_is_the_documented_table(tmp_path):
    ow.write(SHOP, tmp_path / "shop.CSV")
    assert (tmp_path / "shop.CSV").read_bytes() == LONG.encode()


def test_no_csv_cell_starts_a_formula(tmp_path):
    names = ["=cmd()", "+1", "-x", "@a", "\t=1", "last"]
    arcs = [(j, j + 1) for j in range(5)]
    ow.write(ow.Instance([1] * 6, None, None, arcs, names, ["=s"]), tmp_path / "a.csv")
    with open(tmp_path / "a.csv", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=cmd()" in cells
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_the_json_is_strict(tmp_path):
    ow.write(ow.Instance([1, 2], [np.inf, 3]), tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)
    assert (document["version"], document["due"]) == (1, [["inf", 3]])


def test_csv_and_json_need_only_numpy(tmp_path):
    code = (
        "import sys, owasched as ow\n"
        "for name in ('a.csv', 'a.json'):\n"
        "    ow.write(ow.Instance([1, 2]), name); ow.read(name)\n"
        "print([m for m in ('numba', 'pandas', 'openpyxl', 'psplib') if m in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert done.stdout.strip() == b"[]", done.stderr


@pytest.mark.parametrize("kind", KINDS)
def test_release_dates_come_back(tmp_path, kind):
    assert_round_trip(SHOP.replace(release=[[0, 1.5, 2], [3, 0, 0]]), tmp_path / f"a.{kind}")


@pytest.mark.parametrize(("release", "version"), [(None, 1), ([0, 0, 1], 2)])
def test_only_release_dates_raise_the_version(tmp_path, release, version):
    for name in ("a.json", "a.npz"):
        ow.write(SHOP.replace(release=release), tmp_path / name)
    with np.load(tmp_path / "a.npz") as arrays:
        for fields in (json.loads((tmp_path / "a.json").read_bytes()), arrays):
            assert (fields["version"], "release" in fields) == (version, release is not None)
