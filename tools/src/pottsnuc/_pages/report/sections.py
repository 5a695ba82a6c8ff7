"""The report for any campaign: its sections, in order.

A section adds nothing if the campaign has no points for it. It puts its main results at the top
of the page through `Page.finding` and `Page.figure(main=True)`.
"""

from pottsnuc._methods.committor import report as committor
from pottsnuc._methods.direct import report as direct
from pottsnuc._methods.ffs import report as ffs
from pottsnuc._methods.free_energy import report as free_energy
from pottsnuc._methods.growth import report as growth
from pottsnuc._methods.hysteresis import report as hysteresis
from pottsnuc._pages.opening import new_page
from pottsnuc._pages.page import Page
from pottsnuc._pages.report import fits, lattices, quenches, ramps, survival, times
from pottsnuc._results.results import Results

_SECTIONS = (
    hysteresis.hysteresis,
    ramps.ramps,
    times.times,
    quenches.times,
    quenches.classical_theory,
    times.regimes,
    fits.fits,
    ffs.forward_flux,
    ffs.critical_droplets,
    growth.growth,
    growth.any_size,
    committor.committors,
    free_energy.free_energy,
    times.other_methods,
    direct.single_runs,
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
