"""One self-contained HTML page, with its figures and tables as separate files."""

import base64
import io
import re
from dataclasses import dataclass
from html import escape
from importlib import resources
from itertools import count
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._pages.figures import style
from pottsnuc._pages.folder import file_list, replace_report
from pottsnuc._pages.tables import readable
from pottsnuc._pages.words import counted
from pottsnuc._types import NOT_DETERMINED

_ROWS_SHOWN = 500
_PIXELS_PER_INCH = 100
# An expression such as "A = 6.5 ± 0.1", which must not be broken across lines.
_FORMULA = re.compile(r"[^\s<>]+(?: (?:[=±→]|&[lg]t;) [^\s<>]+)+")


@dataclass(frozen=True)
class _Picture:
    """A figure's place on the page. Its HTML needs the image, which `Page.write` renders."""

    name: str
    caption: str


class Page:
    """Collects text, figures and tables. All text is escaped here, so no caller handles HTML."""

    def __init__(self, title: str) -> None:
        """Start an empty page. Nothing is written before `write`."""
        self._figures: dict[str, Figure] = {}
        self._files: dict[str, bytes] = {}
        self._title = escape(title)
        self._links: list[str] = []
        self._body: list[str | _Picture] = []
        self._opening = 0  # The number of items before the first section.
        self._findings: list[str] = []
        self._main_figure: _Picture | None = None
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
        """Put a result of the current section at the top of the page, with a link back."""
        link = f' <span class="small">{self._links[-1]}</span>' if self._links else ""
        html = _FORMULA.sub(r'<span class="formula">\g<0></span>', _marked_up(sentence))
        self._findings.append(f"<li>{html}{link}</li>")

    def figure(self, name: str, figure: Figure, caption: str, main: bool = False) -> None:
        """Show a figure and save it as PNG and PDF. The first `main` figure opens the page."""
        # Names have rounded numbers, so two families can ask for the same one.
        names = (f"{name}-{number}" if number > 1 else name for number in count(1))
        name = next(one for one in names if one not in self._figures)
        self._figures[name] = figure
        if main and not self._main_figure:
            self._main_figure = _Picture(name, caption)
            self.text("This section's main figure is at the top of the page.", "small")
        else:
            self._body.append(_Picture(name, caption))

    def attach(self, name: str, text: str) -> None:
        """Save a text file with the page."""
        self._files[name] = text.encode()

    def save(self, name: str, table: pd.DataFrame) -> None:
        """Save a table as CSV. An empty one is kept for scripts that expect it, but not linked."""
        self.attach(f"{name}.csv", table.to_csv(index=False))
        if len(table):
            self._tables.append(f'<a href="{name}.csv">{name}.csv</a>')

    def table(self, name: str, table: pd.DataFrame, shown: pd.DataFrame | None = None) -> None:
        """Save the table as CSV, and show it, or the part of it that is given."""
        self.save(name, table)
        if len(table):
            self._body.append(_table(table if shown is None else shown, name))

    def results(self, name: str, table: pd.DataFrame, shown: pd.DataFrame, value: str) -> None:
        """Like `table`, but collapse the rows without a value, whose notes say what to run."""
        known = shown[value].notna()
        self.table(name, table, shown[known])
        if not known.all():
            summary = f"{counted((~known).sum(), 'value')} {NOT_DETERMINED}, and what to run"
            lacking = shown[~known]
            lacking = lacking.replace({"note": {f"^{NOT_DETERMINED}: ": ""}}, regex=True)
            self._body.append(f"<details><summary>{summary}</summary>{_table(lacking)}</details>")

    def styled_figures(self) -> dict[str, Figure]:
        """Return the figures, laid out so that they keep their style outside `style.styled`."""
        with style.styled():
            for figure in self._figures.values():
                figure.draw_without_rendering()
        return dict(self._figures)

    def write(self, folder: Path) -> Path:
        """Write index.html and the other files into the folder, and return the page's path."""
        folder.mkdir(parents=True, exist_ok=True)  # An unusable folder fails before the slow part.
        with style.styled():
            for name, figure in self._figures.items():
                self._render(name, figure)
        return replace_report(folder, self._html(), self._files)

    def _render(self, name: str, figure: Figure) -> None:
        png, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(png, format="png")
        if hasattr(figure, "set_layout_engine"):  # It exists from Matplotlib 3.6 on.
            figure.set_layout_engine("none")  # A second layout would only cost time.
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        for axes in figure.axes:  # This frees their memory, which matters in a large report.
            figure.delaxes(axes)
        self._files.update({f"{name}.png": png.getvalue(), f"{name}.pdf": pdf.getvalue()})

    def _item_html(self, item: str | _Picture) -> str:
        if isinstance(item, str):
            return item
        name, width = item.name, self._figures[item.name].get_figwidth() * _PIXELS_PER_INCH
        image = base64.b64encode(self._files[f"{name}.png"]).decode()
        return (
            f'<figure style="width: {width:.0f}px">'
            f'<img alt="{escape(name)}" src="data:image/png;base64,{image}">'
            f"<figcaption>{escape(item.caption)} {_link(name, 'png')} {_link(name, 'pdf')}"
            "</figcaption></figure>"
        )

    def _html(self) -> str:
        body = list(map(self._item_html, self._body))
        main_figure = self._item_html(self._main_figure or "")
        css = resources.files("pottsnuc._pages").joinpath("page.css").read_text(encoding="utf-8")
        opening = self._opening if self._links else len(self._body)
        findings = f"<ul>{''.join(self._findings)}</ul>" if self._findings else ""
        lines = [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            file_list(self._files),
            f"<title>{self._title}</title>\n<style>\n{css}</style>\n</head>\n<body>",
            f"<h1>{self._title}</h1>",
            *body[:opening],
            f'<div class="answer">{main_figure}{findings}</div>',
            f"<nav>{' '.join(self._links)}</nav>",
            *body[opening:],
            f'<footer class="small">{" ".join(self._tables)}</footer>',
            "</body>\n</html>\n",
        ]
        return "\n".join(lines)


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
