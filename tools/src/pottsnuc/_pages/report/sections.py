"""The report for any campaign: its sections, in order.

A section adds nothing if the campaign has no points for it. It puts its main results at the top
of the page through `Page.finding` and `Page.figure(main=True)`.
"""

from pottsnuc._methods import registry
from pottsnuc._pages.opening import new_page
from pottsnuc._pages.page import Page
from pottsnuc._pages.report import fits, lattices, quenches, survival, times
from pottsnuc._results.results import Results

_SECTIONS = (
    times.times,
    quenches.times,
    quenches.classical_theory,
    times.regimes,
    fits.fits,
    *(section for module in registry.modules("report") for section in module.SECTIONS),
    lattices.lattices,
    lattices.nucleation_sites,
    survival.survival,
)


def report_page(results: Results) -> Page:
    """Return the report, with its figures and tables."""
    with new_page(results, "Nucleation") as page:
        for section in _SECTIONS:
            section(page, results)
    return page
