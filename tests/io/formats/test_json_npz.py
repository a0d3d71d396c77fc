import io
import json

import numpy as np
import pytest

import owasched as ow
from owasched.io import InputWarning, write_table


def npz(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def test_the_arguments_of_instance_are_enough(load):
    arguments = {
        "processing": [[1, 2], [3, 4.5]],
        "due": [5, np.inf],
        "precedence": [["b", "a"]],
        "job_names": ["a", "b"],
        "probability": [1, 3],
    }
    expected = ow.Instance(**arguments)
    assert load(json.dumps(arguments), "a.json") == expected
    assert load(json.dumps(arguments).encode("utf-16"), "a.json") == expected
    respelled = {**arguments, "due": [5, None], "weight": None, "precedence": [[1.0, 0.0]]}
    assert load(json.dumps(respelled), "a.json") == expected
    assert load(npz(**arguments), "a.npz") == expected


def test_version_1_stays_readable(load):
    text = """{"format": "owasched", "version": 1, "processing": [[1, 2]], "due": [["inf", 3]],
        "weight": [[1, 0.5]], "precedence": [[1, 0]], "job_names": ["a", "b"],
        "scenario_names": ["x"], "probability": [1.0]}"""
    expected = ow.Instance([1, 2], [np.inf, 3], [1, 0.5], [(1, 0)], ["a", "b"], ["x"])
    assert load(text, "a.json") == expected
    content = npz(format="owasched", version=1, processing=[[1.0]], job_names=["a\\u{0}"])
    assert load(content, "a.npz").job_names == ("a\0",)


def test_a_newer_version_is_refused_before_anything_else(refusal):
    assert "version is 4, which is newer" in refusal('{"version": 4, "due": ["?"]}', "a.json")
    assert "version is 4, which is newer" in refusal(npz(version=4, due=[None]), "a.npz")


def test_other_keys_are_reported(load):
    with pytest.warns(InputWarning, match="ignored 'dues'"):
        instance = load('{"Duration": [1], "weights": [2], "dues": [3]}', "a.json")
    assert instance == ow.Instance([1], weight=[2])
    with pytest.warns(InputWarning, match="ignored 'extra'"):
        assert load(npz(processing=[1], extra=[None]), "a.npz").n_jobs == 1


def test_a_list_of_rows_is_a_table(tmp_path):
    write_table(tmp_path / "a.json", {"job": ["a", "b"], "p": [1, 2], "due": [np.inf, 3]})
    assert ow.read(tmp_path / "a.json") == ow.Instance([1, 2], [np.inf, 3], job_names=["a", "b"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"processing": [1,\n2,]}', "line 2, column 3: this is not valid JSON"),
        ('{"processing": [1], "processing": [2]}', "the key 'processing' more than once"),
        ('{"processing": [1], "duration": [2]}', "both stand for processing"),
        ('{"processing": [[1, true]]}', "processing[0][1] is true, not a number"),
        ('{"processing": [1, null]}', "processing[1] is null"),
        ('{"processing": ["1"]}', "Write it without quotes"),
        ('{"processing": [[1, 2], [3]]}', "row 0 has 2 values and row 1 has 1"),
        ('{"processing": [1], "job_names": [null]}', "job_names[0] is null"),
        ('{"processing": [1, 1], "job_names": [1, 0], "precedence": [[0, 1]]}', "names or 0-based"),
        ('{"processing": [1], "version": "one"}', "the format version is 'one'"),
        ('{"jobs": []}', "no 'processing' among the keys: 'jobs'"),
        ('[{"job": "a", "p": 1}, {"job": "b"}]', "row 2, column 'p': the cell is empty"),
        ("[1]", "row 1 is 1, not an object"),
        ("3", "must be an object"),
        ("9" * 5000, "thousands of digits"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_in_json_is_named(refusal, text, message):
    assert message in refusal(text, "a.json")


def test_npz_never_unpickles(refusal):
    assert "pickled Python objects" in refusal(npz(processing=np.array([1], object)), "a.npz")
    assert "not an .npz archive" in refusal(b"\x80\x04K\x01.", "a.npz")
