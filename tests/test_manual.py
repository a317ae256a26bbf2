"""Follows each page as a reader would: write its files, run pytest, and see the output that it shows."""

import re
from pathlib import Path

import pytest

from pytest_lambll.language import limits
from pytest_lambll.language.primitives import BUILT_INS
from tests.support.projects import Project

ROOT = Path(__file__).parents[1]
PAGES = {"README.md": 1, "docs/tutorial.md": 1, "docs/language.md": 1, "docs/library.md": 0}  # and their failures


@pytest.mark.parametrize("name", PAGES)
def test_examples(name, pytester):
    page, project = (ROOT / name).read_text(encoding="utf-8"), Project(pytester)
    blocks = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)
    for kind, text in blocks:
        if kind in ("bll", "yaml"):
            project.write(text.splitlines()[0].removeprefix("# "), text)
    result = project.run()
    assert result.parseoutcomes().get("failed", 0) == PAGES[name]
    output = [" ".join(line.split()) for line in result.outlines]
    for line in (line for kind, text in blocks if kind == "text" for line in text.splitlines()):
        shown = ".*".join(re.escape(" ".join(part.split())) for part in line.split("…"))
        assert any(re.fullmatch(shown, printed) for printed in output), line


def test_the_reference_has_every_primitive_and_limit():
    page = (ROOT / "docs/language.md").read_text(encoding="utf-8")
    assert [name for name in BUILT_INS if f"`{name}" not in page] == []
    stated = [limits.FILE_BYTES, limits.NESTING, limits.TYPE_DEPTH, limits.STRING_BITS, limits.MODULE_INSTANCES]
    assert [limit for limit in stated if f"{limit:,}" not in page] == []


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\(([\w/]+\.\w+|(?=#))(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.is_file(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings], (path, anchor)
