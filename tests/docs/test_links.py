import pytest
from manual import PAGES, anchors, name_of, relative_links


def broken_links(page):
    broken = []
    for link in relative_links(page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target.read_text())):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    links = '[a](#the-run-command) [b](a.md#gone) ![c](gone.png) <img src="lost.png">'
    page.write_text(f"# The `run` command\n{links}\n")
    assert broken_links(page) == ["a.md#gone", "gone.png", "lost.png"]
