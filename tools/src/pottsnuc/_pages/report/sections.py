"""The report of any campaign: its sections, in their order.

A section adds nothing to a page whose campaign lacks its points. What it has found goes to the
top of the page, through `Page.finding` and `Page.figure(main=True)`.
"""

from pathlib import Path

from pottsnuc._pages.figures import style
from pottsnuc._pages.opening import start_page
from pottsnuc._pages.report import any_size, laws, quenches, runs, times
from pottsnuc._statistics.results import Results

_SECTIONS = (
    times.times,
    quenches.times,
    quenches.classical_theory,
    times.regimes,
    laws.fits,
    laws.forward_flux,
    laws.critical_droplets,
    any_size.growth,
    any_size.any_size,
    runs.survival,
    runs.single_runs,
)


def write_report(results: Results, folder: Path) -> Path:
    """Write the report and return its page."""
    page = start_page(results, folder, "Nucleation")
    with style.styled():
        for section in _SECTIONS:
            section(page, results)
    return page.write()
