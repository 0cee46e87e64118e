"""Every file or folder of the project that the docs name exists."""

import re

import pytest
from samples import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
SOURCE = re.compile(r"(?<![\w/.*-])(?:[\w-]+/)*(?:\w+\.(?:py|c|h|sh)\b|[a-z]\w+/(?=[`\s]))")
LINK = re.compile(r"\]\(([^):#]+)[)#]")


@pytest.fixture(scope="module")
def paths():
    """One line for each, with a slash after a folder."""
    tops = "huffpress", "tests", "benchmarks", "examples", "tools"
    found = [*ROOT.glob("*"), *(path for top in tops for path in (ROOT / top).rglob("*"))]
    return "".join(f"/{path.relative_to(ROOT).as_posix()}{'/' * path.is_dir()}\n" for path in found)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_source_paths_exist(page, paths):
    """A path may leave out its first folders."""
    named = SOURCE.findall(page.read_text("utf-8"))
    assert [name for name in named if f"/{name}\n" not in paths] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = LINK.findall(page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
