import pytest

import owasched as ow
from owasched.examples import NAMES
from tests.cli.running import refusal, run


@pytest.mark.parametrize("name", NAMES)
def test_an_instance_survives_every_format(name, tmp_path):
    pytest.importorskip("openpyxl")
    source = ["--example", name]
    for extension in ("csv", "xlsx", "npz", "tsv", "json"):
        target = tmp_path / f"a.{extension}"
        assert run("convert", *source, target).code == 0
        source = [target]
    assert ow.read(target) == ow.example(name)


def test_flags_may_stand_between_the_files(tmp_path):
    ow.write(ow.example(), tmp_path / "a.csv")
    assert run("convert", tmp_path / "a.csv", "--decimal", ".", tmp_path / "a.json").code == 0
    assert ow.read(tmp_path / "a.json") == ow.example()


def test_the_source_is_never_overwritten(tmp_path):
    (tmp_path / "a.csv").write_text("job,p,notes\na,1,keep me\n")
    assert "is an input" in refusal("convert", tmp_path / "a.csv", tmp_path / "." / "a.csv")
    assert "keep me" in (tmp_path / "a.csv").read_text()


def test_or_library_instances_as_scenarios(data_dir, tmp_path):
    flags = ["--format", "orlib", "--n-jobs", 40, "--number", "61-64,65"]
    assert run("convert", data_dir / "wt40.txt", tmp_path / "a.npz", *flags).code == 0
    assert (ow.read(tmp_path / "a.npz").due == ow.read(data_dir / "wt40_61-65.csv").due).all()
