import json
import shutil

import numpy as np
import pytest

import owasched as ow
from tests.release.recorded import FIXTURES, losses, plain, recorded

FILES, FOLDER = recorded("files"), FIXTURES / "files"
pytestmark = pytest.mark.filterwarnings("error::owasched.InputWarning")


@pytest.mark.parametrize("name", FILES)
def test_a_file_opens_whole(name):
    instance = ow.read(FOLDER / name, **FILES[name]["options"])
    assert not losses(FILES[name]["instance"], plain(instance))


@pytest.mark.parametrize(("kind", "other"), [("tsv", "tab"), ("csv", "txt"), ("xlsx", "xlsm")])
def test_other_extensions_and_format_names(kind, other, tmp_path):
    original = FOLDER / f"full.{kind}"
    assert ow.read(shutil.copy(original, tmp_path / f"full.{other}")) == ow.read(original)
    assert ow.read(shutil.copy(original, tmp_path / "full"), format=kind) == ow.read(original)


def contents(path):
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return plain(dict(arrays))
    if path.suffix == ".xlsx":
        import openpyxl

        return list(openpyxl.load_workbook(path).worksheets[0].values)
    text = path.read_text("utf-8")
    return json.loads(text) if path.suffix == ".json" else text


@pytest.mark.parametrize("name", [name for name in FILES if name.startswith(("full", "bare"))])
def test_we_write_what_the_release_can_read(name, tmp_path):
    ow.write(ow.read(FOLDER / name), tmp_path / name)
    assert contents(tmp_path / name) == contents(FOLDER / name)
