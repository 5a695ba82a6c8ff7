"""A folder with one self-contained HTML page, its figures and its tables."""

import base64
import re
from html import escape
from importlib import resources
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._pages.tables import readable

_ROWS_SHOWN = 400
_PIXELS_AN_INCH = 100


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

    def heading(self, text: str) -> None:
        """Start a section."""
        if not self._links:
            self._opening = len(self._body)
        anchor = f"section-{len(self._links) + 1}"
        self._links.append(f'<a href="#{anchor}">{escape(text)}</a>')
        self._body.append(f'<h2 id="{anchor}">{escape(text)}</h2>')

    def text(self, text: str, kind: str = "plain") -> None:
        """Add a paragraph; `kind` is a class of page.css. A user's comment gets no markup."""
        html = escape(text) if kind == "comment" else _with_code(text)
        self._body.append(f'<p class="{kind}">{html}</p>')

    def finding(self, sentence: str) -> None:
        """Put a result of the present section at the top of the page, with a link back."""
        link = f' <span class="small">{self._links[-1]}</span>' if self._links else ""
        self._findings.append(f"<li>{_with_code(sentence)}{link}</li>")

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
        else:
            self._body.append(html)

    def table(self, name: str, table: pd.DataFrame, shown: pd.DataFrame | None = None) -> None:
        """Save the table as CSV, and show it, or the part of it that is given."""
        table.to_csv(self._folder / f"{name}.csv", index=False)
        shown = table if shown is None else shown
        cells, common = readable(shown.head(_ROWS_SHOWN))
        notes = [f"In every row: {escape(common)}."] if common else []
        if len(shown) > _ROWS_SHOWN:
            notes.append(f"These are the first {_ROWS_SHOWN} of {len(shown)} rows.")
        head = "".join(f"<th>{escape(str(column))}</th>" for column in cells)
        rows = "".join(f"<tr>{''.join(map(_cell, row))}</tr>\n" for row in cells.to_numpy())
        if rows:
            self._body.append(f'<div class="scroll"><table><tr>{head}</tr>\n{rows}</table></div>')
        link = f'<a href="{name}.csv">{name}.csv</a>'
        self._body.append(f'<p class="small">{" ".join([*notes, link])}</p>')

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
            "</body>\n</html>\n",
        ]
        path = self._folder / "index.html"
        # A file name need not be valid UTF-8.
        path.write_text("\n".join(lines), encoding="utf-8", errors="replace")
        return path


def _link(name: str, suffix: str) -> str:
    return f'<a href="{escape(name)}.{suffix}">{suffix.upper()}</a>'


def _with_code(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def _cell(text: str) -> str:
    return (
        f'<td class="long">{_with_code(text)}</td>'
        if len(text) > 45
        else f"<td>{escape(text)}</td>"
    )
