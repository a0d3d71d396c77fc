import os
import re
from pathlib import Path

import matplotlib
import pytest

import owasched as ow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (not run|needs: data) -->\n+)?```python\n(.*?)```", re.DOTALL)


def text(page):
    return page.read_text("utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(text(page))], ids=lambda page: page.name
)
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


def test_the_tests_that_the_docs_name_exist():
    named = {name for page in PAGES for name in re.findall(r"\btest_\w+\b(?!\.py)", text(page))}
    source = "".join(map(text, (ROOT / "tests").rglob("test_*.py")))
    assert named
    assert not named - set(re.findall(r"def (test_\w+)", source))


def test_every_public_name_is_in_the_reference():
    reference = text(ROOT / "docs/api.md")
    assert [name for name in ow.__all__ if not re.search(rf"\b{name}\b", reference)] == []
