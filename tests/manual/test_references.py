"""What the manual points to exists, and what exists is in the manual."""

import re

import pytest

from grosz.cli import main
from grosz.events.parse import MODELS
from tests.manual.following import ROOT

DOCS = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *DOCS]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_readme_lists_every_page():
    listed = prose(ROOT / "README.md").partition("## Manual")[2]
    assert [page.name for page in DOCS if f"(docs/{page.name})" not in listed] == []


@pytest.mark.parametrize("name", ["architecture.md", "contributing.md"])
def test_the_files_that_a_contributor_is_sent_to_exist(name):
    paths = re.findall(r"`([\w/]+/(?:\w+\.py)?)`", prose(ROOT / "docs" / name))
    assert paths
    assert [path for path in paths if not ((ROOT / path).exists() or (ROOT / "workers/grosz" / path).exists())] == []


def test_every_command_is_listed():
    listed = prose(ROOT / "docs/commands.md").partition("\n## ")[0]
    assert [name for name in main.list_commands(None) if not re.search(f"`{name}[` ]", listed)] == []


def test_every_input_event_is_listed():
    assert [kind for kind in MODELS if f"`{kind}`" not in prose(ROOT / "docs/messages.md")] == []
