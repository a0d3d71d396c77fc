"""Whatever a file holds, the answer is an instance or an InputError, and it comes soon."""

import contextlib
import io
import json
import warnings
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.io import InputWarning, limits
from tests.io.formats.test_benchmark_sets import ORLIB, PATTERSON, PSPLIB
from tests.io.samples import LONG, SHOP


def archive(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in members.items():
            target.writestr(name, content)
    return file.getvalue()


def npy_header(shape):
    file = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    return file.getvalue()


def assert_read_or_refused(load, content, name, **options):
    with warnings.catch_warnings(), contextlib.suppress(ow.InputError):
        warnings.simplefilter("ignore", InputWarning)
        assert isinstance(load(content, name, **options), ow.Instance)


@pytest.fixture(scope="module")
def originals(folder):
    files = {"wt4.txt": ORLIB.encode(), "a.rcp": PATTERSON.encode(), "a.sm": PSPLIB.encode()}
    for name in ("a.csv", "a.json", "a.npz", "a.xlsx"):
        ow.write(SHOP, folder / name)
        files[name] = (folder / name).read_bytes()
    return files


@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.npz", "a.xlsx", "wt4.txt", "a.rcp", "a.sm"])
@given(st.data())
def test_a_damaged_file_never_crashes(load, originals, name, data):
    content = originals[name]
    pieces = st.binary(max_size=3) | st.text('",;\n\r[]{}-09 ', max_size=3).map(str.encode)
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        cut = data.draw(st.sampled_from([0, 1, 2, 20, 10_000]))
        content = content[:at] + data.draw(pieces) + content[at + cut :]
    assert_read_or_refused(load, content, name)


WORDS = st.sampled_from(
    [
        *("job", "scenario", "p", "processing", "due", "w", "pred", "prob", "p_a", "p_b", "d_a"),
        *("d_b", "job_names", "precedence", "version", "a", "b", "a|b", "Total", "min", "", ""),
        *("1", "2", "0", "-1", "1,5", "1.500", "inf", "50%"),
    ]
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=6,
)
OPTIONS = st.sampled_from(
    [{}, {"repeats": "mean"}, {"repeats": "last", "fill": {"processing": "mean"}}, {"decimal": ","}]
)


@given(st.lists(WORDS, max_size=3), st.lists(st.lists(WORDS, max_size=5), max_size=4), OPTIONS)
def test_no_table_crashes(load, headers, rows, options):
    text = "\n".join(";".join(row) for row in [["job", "p", *headers], *rows])
    assert_read_or_refused(load, text, "a.csv", **options)


@given(st.dictionaries(WORDS, VALUES, max_size=3), st.booleans())
def test_no_json_crashes(load, fields, as_row):
    document = [{"job": "a", "p": 1, **fields}] if as_row else {"processing": [1, 2], **fields}
    assert_read_or_refused(load, json.dumps(document), "a.json")


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with open(tmp_path / "a.csv", "wb") as file:
        file.truncate(limits.BYTES + 1)
    with pytest.raises(ow.InputError, match="1,073,741,825 bytes, and the limit is"):
        ow.read(tmp_path / "a.csv")


def test_nothing_is_written_that_could_not_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BYTES", 100)
    with pytest.raises(ow.InputError, match="too large"):
        ow.write(SHOP, tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())


def test_deep_json(load, refusal):
    assert "limit of 32 levels" in refusal("[" * 100_000, "a.json")
    name = '\\"' + "[" * 100
    assert load(json.dumps({"processing": [1], "job_names": [name]}), "a.json").job_names == (name,)


def test_a_small_table_that_would_fill_a_huge_instance(refusal):
    text = "scenario,job,p\n" + "".join(f"{i},{i},1\n" for i in range(10_000))
    assert "99,990,000 rows are missing" in refusal(text)
    assert "100,000,000 jobs × scenarios" in refusal(text, fill={"processing": 0})


def test_one_long_row_among_many(refusal):
    assert "cells, and the limit" in refusal(LONG + "a\n" * 10_000 + "," * 20_000 + "x")


def test_short_vectors_that_would_fill_a_huge_instance(refusal):
    text = json.dumps({"processing": [[1] * 10_000, *[[]] * 10_000]})
    assert "jobs × scenarios, and the limit" in refusal(text, "a.json")


def test_an_array_that_claims_more_than_it_has(refusal):
    assert "the limit is" in refusal(archive(processing=npy_header((10**6, 10**6))), "a.npz")
    assert "too short for its shape" in refusal(archive(processing=npy_header((10**7,))), "a.npz")


def test_archives_that_unpack_to_too_much(refusal, monkeypatch):
    content = archive(sheet=bytes(limits.SMALL_WORKBOOK + 1))
    assert "bytes once unpacked" in refusal(content, "a.xlsx")
    monkeypatch.setattr(limits, "BYTES", limits.SMALL_WORKBOOK)
    assert "bytes once unpacked" in refusal(content, "a.npz")


def test_an_archive_of_too_many_files(refusal):
    content = archive(**{f"file{number}": "" for number in range(10_001)})
    assert "10,001 files in the archive" in refusal(content, "a.npz")


@pytest.mark.parametrize("filler", ["1", " ", "\xa0", "1 ", "1,000", '" ', "(", "'"])
def test_a_huge_cell_is_refused_in_a_short_message(refusal, filler):
    assert len(refusal(f"job;p\na;1{filler * 100_000}x;\nb;2,5;")) < 400
