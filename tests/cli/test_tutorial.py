import re
import shlex
from pathlib import Path

from tests.cli.running import run

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"


def test_the_commands_print_what_the_tutorial_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```console\n\$ owasched (.*?)\n(.*?)```", PAGE.read_text("utf-8"), re.S)
    assert blocks
    for command, shown in blocks:
        printed = run(*shlex.split(command)).out
        assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), printed, re.S), printed
