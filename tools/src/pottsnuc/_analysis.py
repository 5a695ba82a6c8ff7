"""The public class Analysis: the result tables, with their report and figures."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from pottsnuc._results.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pottsnuc._pages.page import Page


class Analysis(Results):
    """Estimates and fits of a campaign. Each table is computed when it is first used.

    `ranges` overrides the rule that picks the points of a fit: {"line": (1.2, 1.8)} limits 1/|h|
    for every q, and {"line:q3": (0.8, 1.1)} for one.
    """

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write the page, the figures and the tables into the folder, and return the page.

        Files that an earlier report wrote into the folder are replaced or removed.
        """
        return self._page().write(Path(folder))

    def figures(self) -> "dict[str, Figure]":
        """Return the report's Matplotlib figures, by the names of their files.

        Each call draws new figures, so they can be restyled and saved freely. No file is written.
        """
        return self._page().styled_figures()

    def _page(self) -> "Page":
        # Matplotlib is slow to load, and the tables do not need it.
        from pottsnuc._pages.report.sections import report_page

        return report_page(self)
