import json
import os
import sys

import numpy as np
import openpyxl
import pytest

import owasched as ow
from owasched.extras import MissingExtra, require
from owasched.io import write_table
from owasched.io.output.atomic import atomic_write
from tests.io.samples import SHOP

COLUMNS = {
    "=name": ["=1+1", "a,b", "bell\a"],
    "value": np.array([-0.5, np.inf, np.nan]),
    "count": [np.int64(-1), None, True],
}


def test_a_table_as_csv(tmp_path):
    write_table(tmp_path / "a.csv", COLUMNS)
    expected = "'=name,value,count\n'=1+1,-0.5,-1\n\"a,b\",inf,\nbell\\u{7},,True\n"
    assert (tmp_path / "a.csv").read_text() == expected


def test_a_table_as_xlsx(tmp_path):
    write_table(tmp_path / "a.xlsx", COLUMNS)
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True).active
    rows = [("=1+1", -0.5, -1), ("a,b", "inf", None), ("bell\\u{7}", None, True)]
    assert list(sheet.values) == [tuple(COLUMNS), *rows]


def test_a_table_as_json(tmp_path):
    write_table(tmp_path / "a.json", COLUMNS)
    rows = [list(row.values()) for row in json.loads((tmp_path / "a.json").read_text())]
    assert rows == [["=1+1", -0.5, -1], ["a,b", "inf", None], ["bell\a", None, True]]


def test_wrong_requests_write_nothing(tmp_path):
    with pytest.raises(ow.InputError, match="'a' has 1, 'b' has 0"):
        write_table(tmp_path / "a.csv", {"a": [1], "b": []})
    with pytest.raises(ow.InputError, match="must end in"):
        write_table(tmp_path / "a.npz", COLUMNS)
    with pytest.raises(ow.InputError, match="must end in"):
        ow.write(SHOP, tmp_path / "a.txt")
    with pytest.raises(ow.InputError, match="an Instance and then a path"):
        ow.write(tmp_path / "a.csv", SHOP)
    with pytest.raises(FileNotFoundError, match=r"lost.a\.csv'"):
        ow.write(SHOP, tmp_path / "lost" / "a.csv")
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path, "w") as file:
        file.write("new")
        file.flush()
        assert path.read_text() == "old"
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")
def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    path, link = tmp_path / "a.csv", tmp_path / "link.csv"
    path.touch(0o600)
    link.symlink_to(path)
    ow.write(SHOP, link)
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)
    assert ow.read(path) == SHOP


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_only_a_regular_file_is_replaced(tmp_path):
    os.mkfifo(tmp_path / "a.csv")
    with pytest.raises(OSError, match="Not a regular file"):
        ow.write(SHOP, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").is_fifo()


def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch, load):
    assert require("json", "none") is json
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.setitem(sys.modules, "psplib", None)
    with pytest.raises(MissingExtra, match=r'pip install "\.\[xlsx\]"'):
        ow.write(SHOP, tmp_path / "a.xlsx")
    with pytest.raises(MissingExtra, match=r"\[xlsx\]"):
        load("", "a.xlsx")
    with pytest.raises(MissingExtra, match=r"\[psplib\]"):
        load("1 0", "a.rcp")
