"""A folder with one self-contained HTML page, its figures and its tables."""

import base64
import re
from html import escape
from importlib import resources
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._pages.tables import readable
from pottsnuc._pages.words import counted
from pottsnuc._types import NOT_DETERMINED

_ROWS_SHOWN = 500
_PIXELS_AN_INCH = 100
_FORMULA = re.compile(r"[^\s<>]+(?: (?:[=±→]|&[lg]t;) [^\s<>]+)+")  # not to be broken across lines


class Page:
    """Collects the page. All text is escaped here, so no caller handles HTML."""

    def __init__(self, folder: Path, title: str) -> None:
        """Create the folder."""
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._title = escape(title)
        self._links: list[str] = []
        self._body: list[str] = []
        self._opening = 0  # how much of the body comes before the first section
        self._findings: list[str] = []
        self._main_figure = ""
        self._tables: list[str] = []

    def heading(self, text: str) -> None:
        """Start a section."""
        if not self._links:
            self._opening = len(self._body)
        anchor = f"section-{len(self._links) + 1}"
        self._links.append(f'<a href="#{anchor}">{escape(text)}</a>')
        self._body.append(f'<h2 id="{anchor}">{escape(text)}</h2>')

    def text(self, text: str, kind: str = "plain") -> None:
        """Add a paragraph; `kind` is a class of page.css. A user's comment gets no markup."""
        html = escape(text) if kind == "comment" else _marked_up(text)
        self._body.append(f'<p class="{kind}">{html}</p>')

    def finding(self, sentence: str) -> None:
        """Put a result of the present section at the top of the page, with a link back."""
        link = f' <span class="small">{self._links[-1]}</span>' if self._links else ""
        html = _FORMULA.sub(r'<span class="formula">\g<0></span>', _marked_up(sentence))
        self._findings.append(f"<li>{html}{link}</li>")

    def figure(self, name: str, figure: Figure, caption: str, main: bool = False) -> None:
        """Save the figure as PNG and PDF, and show it. The first `main` one opens the page."""
        png = self._folder / f"{name}.png"
        figure.savefig(png)
        if hasattr(figure, "set_layout_engine"):  # from Matplotlib 3.6 on
            figure.set_layout_engine("none")  # laying it out again would only cost time
        figure.savefig(self._folder / f"{name}.pdf", metadata={"CreationDate": None})
        picture = base64.b64encode(png.read_bytes()).decode()
        html = (
            f'<figure style="width: {figure.get_figwidth() * _PIXELS_AN_INCH:.0f}px">'
            f'<img alt="{escape(name)}" src="data:image/png;base64,{picture}">'
            f"<figcaption>{escape(caption)} {_link(name, 'png')} {_link(name, 'pdf')}</figcaption>"
            "</figure>"
        )
        if main and not self._main_figure:
            self._main_figure = html
            self.text("The figure at the top of the page belongs to this section.", "small")
        else:
            self._body.append(html)

    def save(self, name: str, table: pd.DataFrame) -> None:
        """Save the table as CSV. Scripts can so count on a file that the page has no use for."""
        table.to_csv(self._folder / f"{name}.csv", index=False)
        self._tables.append(f'<a href="{name}.csv">{name}.csv</a>')

    def table(self, name: str, table: pd.DataFrame, shown: pd.DataFrame | None = None) -> None:
        """Save the table as CSV, and show it, or the part of it that is given."""
        self.save(name, table)
        self._body.append(_table(table if shown is None else shown, name))

    def results(self, name: str, table: pd.DataFrame, shown: pd.DataFrame, value: str) -> None:
        """As `table`, but fold away the rows that lack a value, with their notes on what to run."""
        known = shown[value].notna()
        self.table(name, table, shown[known])
        if not known.all():
            summary = f"What to run for {counted((~known).sum(), 'value')} {NOT_DETERMINED} so far"
            lacking = shown[~known]
            lacking = lacking.replace({"note": {f"^{NOT_DETERMINED}: ": ""}}, regex=True)
            self._body.append(f"<details><summary>{summary}</summary>{_table(lacking)}</details>")

    def write(self) -> Path:
        """Write index.html and return its path."""
        css = resources.files("pottsnuc._pages").joinpath("page.css").read_text(encoding="utf-8")
        opening = self._opening if self._links else len(self._body)
        findings = f"<ul>{''.join(self._findings)}</ul>" if self._findings else ""
        lines = [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title}</title>\n<style>\n{css}</style>\n</head>\n<body>",
            f"<h1>{self._title}</h1>",
            *self._body[:opening],
            f'<div class="answer">{self._main_figure}{findings}</div>',
            f"<nav>{' '.join(self._links)}</nav>",
            *self._body[opening:],
            f'<footer class="small">{" ".join(self._tables)}</footer>',
            "</body>\n</html>\n",
        ]
        path = self._folder / "index.html"
        # A file name need not be valid UTF-8.
        path.write_text("\n".join(lines), encoding="utf-8", errors="replace")
        return path


def _table(table: pd.DataFrame, name: str = "") -> str:
    cells, common = readable(table.head(_ROWS_SHOWN))
    notes = [f"In every row: {escape(common)}."] if common else []
    if len(table) > _ROWS_SHOWN:
        notes.append(f"These are the first {_ROWS_SHOWN} of {len(table)} rows.")
    if name:
        notes.append(f'<a href="{name}.csv">{name}.csv</a>')
    head = "".join(f"<th>{escape(str(column))}</th>" for column in cells)
    rows = "".join(f"<tr>{''.join(map(_cell, row))}</tr>\n" for row in cells.to_numpy())
    html = f'<div class="scroll"><table><tr>{head}</tr>\n{rows}</table></div>\n' if rows else ""
    return f'{html}<p class="small">{" ".join(notes)}</p>'


def _link(name: str, suffix: str) -> str:
    return f'<a href="{escape(name)}.{suffix}">{suffix.upper()}</a>'


def _marked_up(text: str) -> str:
    """Typeset `code` and powers such as ^{−3}."""
    html = re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
    return re.sub(r"\^\{([^{}]+)\}", r"<sup>\1</sup>", html)


def _cell(text: str) -> str:
    return (
        f'<td class="long">{_marked_up(text)}</td>'
        if len(text) > 45
        else f"<td>{escape(text)}</td>"
    )
