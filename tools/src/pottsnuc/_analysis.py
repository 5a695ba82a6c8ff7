"""The public face of the results, which can also write their report."""

import os
from pathlib import Path

from pottsnuc._statistics.results import Results


class Analysis(Results):
    """Estimates and fits of a campaign. Each table is computed when it is first used.

    `ranges` overrides the rule that picks the points of a fit: {"line": (1.2, 1.8)} limits 1/|h|
    for every q, and {"line:q3": (0.8, 1.1)} for one.
    """

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write the page, the figures and the tables into the folder, and return the page."""
        # Matplotlib is slow to load, and the tables do not need it.
        from pottsnuc._pages.report.sections import write_report

        return write_report(self, Path(folder))
