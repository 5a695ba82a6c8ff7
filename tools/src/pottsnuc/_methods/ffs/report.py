"""The report's sections on forward flux and on the critical droplets that it stored."""

from pottsnuc._frames import grouped, matching
from pottsnuc._methods.ffs import figures
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import limited, spread
from pottsnuc._results.regimes import metastable
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY


def forward_flux(page: Page, results: Results) -> None:
    """Add the waits of both methods as one curve."""
    families = grouped(figures.joinable(metastable(results.points)), FAMILY)
    joined = [(family, rows) for family, rows in families if (rows["method"] == "ffs").any()]
    joined = [(family, rows) for family, rows in joined if len(rows) > 1]
    if joined:
        page.heading("Forward flux")
    for family, rows in limited(page, joined):
        figure = figures.joined_figure(family, rows, matching(results.fits, family))
        caption = "The wait for a critical droplet, scaled by the area so that all sizes agree."
        page.figure(f"weak-field-{style.slug_of(family)}", figure, caption, main=True)


def critical_droplets(page: Page, results: Results) -> None:
    """Add the shapes of the droplets that forward flux kept."""
    droplets = results.droplets
    if droplets.empty:
        return
    page.heading("Critical droplets")
    page.text("Squareness is 0 for a circle and 1 for a square with its sides along the lattice.")
    page.table("droplets", droplets)
    sound = droplets[droplets["area"].notna() & (droplets["warning"] == "")]
    for family, rows in limited(page, grouped(sound, FAMILY)):
        largest_first = rows.sort_values("area", ascending=False)
        drawn = largest_first.iloc[spread(range(len(rows)), 3)[::-1]]
        caption = (
            "The share of centred droplets that cover each place, with its half-way line in "
            "black, and shapes of equal area."
        )
        figure = figures.droplet_figure(results, drawn)
        page.figure(f"droplets-{style.slug_of(family)}", figure, caption, main=True)


SECTIONS = (forward_flux, critical_droplets)
