"""The report's sections on forward flux and on the critical droplets that it stored."""

from pottsnuc._frames import grouped, matching
from pottsnuc._methods.ffs import figures
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited, spread
from pottsnuc._results.fits import main_law
from pottsnuc._results.regimes import metastable
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, dimensions, inhomogeneity

_MEAN = "Grey shows the fraction of centred droplets that cover each place"
_CAPTIONS = {
    "square": f"The mean critical droplet. {_MEAN}, and the black line is where half of them do. "
    "The other lines are shapes of the same area.",
    2: f"A critical droplet of median size, above the mean one. {_MEAN}, and the black line is "
    "where half of them do.",
    3: f"A critical droplet of median size, above three slices through the mean one. {_MEAN}.",
}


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
        law = main_law(results.fits, dimensions(family))
        figure = figures.inverse_rate_figure(family, drawn, fits, law)
        caption = "The inverse nucleation rate per site, which is the same for all sizes."
        caption += left_out(rows, drawn, "without a rate")
        page.figure(f"weak-field-{style.slug_of(family)}", figure, caption, main=True)


def critical_droplets(page: Page, results: Results) -> None:
    """Add the shapes of the droplets that forward flux stored."""
    droplets = results.droplets
    if droplets.empty:
        return
    page.heading("Critical droplets")
    page.text(
        "`area` is the number of a droplet's sites, with its holes filled. On the square lattice, "
        "squareness is 0 for a circle and 1 for a square with its sides along the lattice."
    )
    page.table("droplets", droplets)
    valid = droplets.dropna(subset=["area"])
    if sentence := left_out(droplets, valid, "without a shape"):
        page.text(sentence.strip(), "small")
    for family, rows in limited(page, grouped(valid, FAMILY)):
        largest_first = rows.sort_values("area", ascending=False)
        drawn = largest_first.iloc[spread(range(len(rows)), 3)[::-1]]
        is_square = family["geometry"] == "square"
        caption = _CAPTIONS["square" if is_square else dimensions(family)]
        caption += left_out(rows, drawn, "for want of room")
        figure = (figures.droplet_figure if is_square else figures.samples_figure)(results, drawn)
        page.figure(f"droplets-{style.slug_of(family)}", figure, caption, main=True)
