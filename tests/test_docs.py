import os
import re
import shlex
from pathlib import Path

import matplotlib
import pytest

import owasched as ow
from owasched.cli import main
from owasched.experiments.plan import load_plan

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (not run|needs: data) -->\n+)?```python\n(.*?)```", re.DOTALL)


def text(page):
    return page.read_text("utf-8")


# test_guides.py follows the guides.
WITH_CODE = [page for page in PAGES if BLOCK.search(text(page)) and not page.match("guides/*")]


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_the_code_runs(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    names = {}
    for note, code in BLOCK.findall(text(page)):
        if not note or (note == "needs: data" and os.environ.get("OWASCHED_DATA")):
            exec(compile(code, page.name, "exec"), names)
    assert "ow" in names


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^:)#]*)#?([^:)]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", line).replace(" ", "-") for line in headings]


def test_the_commands_of_the_generators_and_of_plans_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plans = text(ROOT / "docs/experiments.md")
    Path("plan.toml").write_text(re.search(r"```toml\n(.*?)```", plans, re.DOTALL)[1], "utf-8")
    Path("plant").mkdir()
    ow.write(ow.example("workshop"), "plant/week.csv")
    both = text(ROOT / "docs/generators.md") + plans
    commands = re.findall(r"^owasched (?!.*--scheduler)(.*)", both, re.MULTILINE)
    assert len(commands) > 2
    for command in commands:
        assert main(shlex.split(command, comments=True)) == 0, command


def test_the_plan_of_the_guarantees_is_sound():
    path = ROOT / re.search(r"owasched experiment (\S+)", text(ROOT / "docs/algorithms.md"))[1]
    assert load_plan(path, Path("guarantees.csv")).size == 2200


def test_every_public_name_is_in_the_reference():
    reference = text(ROOT / "docs/api.md")
    assert [name for name in ow.__all__ if not re.search(rf"\b{name}\b", reference)] == []


def test_the_readme_lists_every_page():
    manual = text(ROOT / "README.md").partition("## Manual")[2]
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in manual] == []
