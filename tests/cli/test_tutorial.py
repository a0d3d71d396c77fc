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


def test_the_commands_of_the_reference_run_as_printed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PAGE.with_name("commands.md").read_text("utf-8")
    commands = re.findall(r"```sh\nowasched (.*?)\n```", text)
    assert len(commands) == text.count("```sh") > 0
    for command in commands:
        ran = run(*shlex.split(command))
        assert ran.code == 0 and "warning" not in ran.err, command
