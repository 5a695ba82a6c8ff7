"""Reads the pages of the manual: their fenced examples, links and headings."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
PAGES = [*TOP.glob("README.md"), *sorted(TOP.glob("docs/**/*.md"))]

FENCE = re.compile(
    r"(?:^ *<!-- (?P<mark>[^\n]*?) -->\n+)?^ *```(?P<language>\S*)\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)


@dataclass
class Example:
    """A fenced block, with the HTML comment before it.

    `not run: REASON` skips the block, `file: NAME` saves it, and `output` says that the last shell
    block printed it.
    """

    line: int
    language: str
    code: str
    mark: str

    @property
    def skipped(self):
        return self.mark.startswith("not run")

    @property
    def file(self):
        return self.mark.removeprefix("file: ") if self.mark.startswith("file: ") else None


def name_of(page):
    """Methods and results may have pages of one name, in different folders."""
    return str(page.relative_to(TOP)).removeprefix("docs/")


def examples(text):
    return [
        Example(
            line=text.count("\n", 0, match.start("code")) + 1,
            language=match["language"],
            code=textwrap.dedent(match["code"]),
            mark=match["mark"] or "",
        )
        for match in FENCE.finditer(text)
    ]


def relative_links(text):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", text))
    links = re.findall(r'(?:\]\(|<img src=")([^)"\s]+)', prose)
    return [link for link in links if "://" not in link]


def anchors(text):
    """The names by which GitHub links to the headings."""
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
