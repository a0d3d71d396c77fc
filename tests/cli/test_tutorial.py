import re
import shlex
from pathlib import Path

import pytest

from owasched import examples
from tests.cli.running import run

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("name", ["tutorial.md", "estimates.md"])
def test_the_commands_print_what_the_page_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (DOCS / name).read_text("utf-8").replace("\\\n", "")
    for file, table in re.findall(r"Save this as `(.*?)`:\n\n```csv\n(.*?)```", page, re.S):
        if (example := Path(examples.__file__).with_name(file)).exists():
            assert table == example.read_text("utf-8")
        Path(file).write_text(table, "utf-8")
    blocks = re.findall(r"```console\n\$ owasched (.*?)\n(.*?)```", page, re.S)
    assert len(blocks) == page.count("$ owasched") > 0
    for command, shown in blocks:
        code, printed, errors = run(*shlex.split(command))
        assert code == 0 and "warning" not in errors, errors
        printed = "".join(re.findall("owasched: note: .*\n", errors)) + printed
        assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), printed, re.S), printed


def test_the_commands_of_the_reference_run_as_printed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (DOCS / "commands.md").read_text("utf-8")
    commands = re.findall(r"```sh\nowasched (.*?)\n```", text)
    assert len(commands) == text.count("```sh") > 0
    for command in commands:
        ran = run(*shlex.split(command))
        assert ran.code == 0 and "warning" not in ran.err, command
