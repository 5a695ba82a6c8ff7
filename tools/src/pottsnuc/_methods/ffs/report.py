"""The report's sections on forward flux and on the critical droplets that it stored."""

from pottsnuc._frames import grouped, matching
from pottsnuc._methods.ffs import figures
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited, spread
from pottsnuc._results.fits import main_law
from pottsnuc._results.regimes import metastable
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, inhomogeneity


def forward_flux(page: Page, results: Results) -> None:
    """Add the inverse rates from forward flux and from the other methods as one curve."""
    points = metastable(results.points)
    families = [
        (family, rows)
        for family, rows in grouped(points, FAMILY)
        if (rows["method"] == "ffs").any()
        and rows["rate"].count() > 1
        and not inhomogeneity(family)
    ]
    if families:
        page.heading("Forward flux")
    for family, rows in limited(page, families):
        fits = matching(results.fits, family)
        drawn = rows.dropna(subset=["rate"])
        figure = figures.inverse_rate_figure(family, drawn, fits, main_law(results.fits))
        caption = "The inverse nucleation rate per site, L²τ, which is the same for all sizes."
        caption += left_out(rows, drawn, "without a rate")
        page.figure(f"weak-field-{style.slug_of(family)}", figure, caption, main=True)


def critical_droplets(page: Page, results: Results) -> None:
    """Add the shapes of the droplets that forward flux stored."""
    droplets = results.droplets
    if droplets.empty:
        return
    page.heading("Critical droplets")
    page.text("Squareness is 0 for a circle and 1 for a square with its sides along the lattice.")
    page.table("droplets", droplets)
    valid = droplets.dropna(subset=["area"])
    for family, rows in limited(page, grouped(valid, FAMILY)):
        largest_first = rows.sort_values("area", ascending=False)
        drawn = largest_first.iloc[spread(range(len(rows)), 3)[::-1]]
        caption = (
            "The mean critical droplet. Grey shows the fraction of centred droplets that cover "
            "each place, and the black line is where half of them do. The other lines are shapes "
            f"of the same area.{left_out(rows, drawn, 'for want of room')}"
        )
        figure = figures.droplet_figure(results, drawn)
        page.figure(f"droplets-{style.slug_of(family)}", figure, caption, main=True)
