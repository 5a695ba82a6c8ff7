import pytest
from manual import PAGES, anchors, relative_links


def broken_links(page):
    broken = []
    for link in relative_links(page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target.read_text())):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# The `run` command\n[a](#the-run-command) [b](a.md#gone) ![c](gone.png)\n")
    assert broken_links(page) == ["a.md#gone", "gone.png"]
