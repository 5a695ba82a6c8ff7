"""The report's sections on planted droplets, and on the times that they predict at any size."""

import pandas as pd

from pottsnuc._frames import grouped, matching
from pottsnuc._methods.growth import figures
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import limited, spread
from pottsnuc._pages.tables import with_error
from pottsnuc._pages.words import at, counted, varying
from pottsnuc._results.fits import usable
from pottsnuc._results.points import independent
from pottsnuc._results.results import Results
from pottsnuc._settings import DYNAMICS, FAMILY

_MOST_CURVES = 6
_MOST_FAMILIES = 7


def growth(page: Page, results: Results) -> None:
    """Add the growth coefficients."""
    table = results.growth
    if table.empty:
        return
    page.heading("Growth")
    page.text(
        "The area of a large droplet grows as G t², with G the coefficient. Curvature would stop "
        "a droplet whose width, the root of its area, is the stall width."
    )
    known = table[table["coefficient"].notna()]
    if len(known) and results.droplet_laws["coefficient"].isna().all():
        weakest = known.sort_values(["inverse_field", "size"]).to_dict("records")[-1]
        where = at(weakest, [*varying(known, DYNAMICS), "field"])
        value = with_error(weakest["coefficient"], weakest["coefficient_error"])
        doubt = f", but {weakest['warning']}" if weakest["warning"] else ""
        page.finding(f"A droplet's area grows as G t², with G = {value}{where}{doubt}.")
        page.text("Add `--method ffs` in these fields, to predict the time at any size.", "notice")
    if len(known):
        figure = figures.growth_figure(_few(page, known, DYNAMICS), DYNAMICS)
        page.figure("growth", figure, "The growth coefficient, over h².", main=True)
    page.table("growth", table)


def any_size(page: Page, results: Results) -> None:
    """Add the predicted regimes and slope ratios, and the check against direct runs."""
    laws = results.droplet_laws
    if laws["coefficient"].isna().all():
        return
    page.heading("Any size")
    page.text(
        "The rate a site and sweep and the growth coefficient give ⟨t⟩ at any L, as "
        "`Analysis.predict(L)` returns it. One droplet decides below the nucleation size, where "
        "the wait for it is 90% of ⟨t⟩, and many above the coalescence size, where it is 25%."
    )
    borders = results.regime_borders
    direct = matching(usable(results.points), {"method": "direct"})
    for family, rows in limited(page, grouped(borders, FAMILY)):
        runs, name = matching(direct, family), style.slug_of(family)
        if len(rows) > 1:
            caption = "The predicted regimes. Marks are direct runs, in the colour of their label."
            page.figure(f"regimes-{name}", figures.regime_figure(family, rows, runs), caption)
        sound = matching(laws, {**family, "warning": ""})
        checked = sound[sound["field"].isin(runs["field"])]
        drawn = checked if len(checked) > 1 else sound
        drawn = drawn.iloc[spread(range(len(drawn)), _MOST_CURVES)]
        caption = "The predicted time against the size. Marks are direct runs."
        page.figure(f"any-size-{name}", figures.size_figure(family, drawn, runs), caption)
    _slope_ratios(page, results.slope_ratios)
    shown = laws.merge(borders, "left", [*FAMILY, "inverse_field"]) if len(borders) else laws
    page.table("droplet-laws", shown, shown.drop(columns=["field", "stall_width"]))
    _check(page, results, independent(direct))


def _slope_ratios(page: Page, ratios: pd.DataFrame) -> None:
    if ratios.empty:
        return
    last = ratios.sort_values("coalescence_size").to_dict("records")[-1]
    page.finding(
        f"The local slope ratio R reaches {with_error(last['R'], last['R_error'])}"
        f"{at(last, [*varying(ratios, FAMILY), 'inverse_field'])}, where coalescence needs "
        f"L ≥ {last['coalescence_size']:.2g}."
    )
    caption = (
        "The slope of ln(wait) against 1/|h|, over that of ln⟨t⟩ on an endless lattice, between "
        "neighbouring fields. Lines are 3(A + 3|h|)/(A + 5|h|). The dots mark the largest lattice."
    )
    page.figure("slope-ratio", figures.ratio_figure(_few(page, ratios, FAMILY)), caption)
    page.save("slope-ratios", ratios)


def _check(page: Page, results: Results, direct: pd.DataFrame) -> None:
    keys = [*FAMILY, "size", "field"]
    if direct.empty:
        return
    predicted = pd.concat(results.predict(size) for size in direct["size"].unique())
    pairs = direct[[*keys, "inverse_field", "mean", "stderr"]].merge(
        predicted[predicted["rough"].notna()], on=keys, suffixes=("", "_predicted")
    )
    if pairs.empty:
        return
    ratio = pairs["rough"] / pairs["mean"]
    error = (pairs["stderr"] ** 2 + pairs["stderr_predicted"].fillna(0) ** 2) ** 0.5 / pairs["mean"]
    table = pairs.assign(predicted_over_direct=ratio, predicted_over_direct_error=error)
    columns = [*FAMILY, "inverse_field", "size", "mean", "stderr", "predicted_over_direct"]
    table = table[[*columns, "predicted_over_direct_error", "regime", "note"]]
    page.text("Direct runs beside the prediction, which does not hold where there is a note:")
    page.table("predicted", table.sort_values([*FAMILY, "inverse_field", "size"]))
    if len(held := table[table["note"] == ""]):
        worst = held.loc[(held["predicted_over_direct"] - 1).abs().idxmax()]
        furthest = with_error(worst["predicted_over_direct"], worst["predicted_over_direct_error"])
        page.finding(
            f"At {counted(len(held), 'direct point')}, the predicted time over the measured one "
            f"is furthest from 1 at {furthest}."
        )


def _few(page: Page, table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Keep as many series as one figure can tell apart."""
    return pd.concat(rows for _, rows in limited(page, grouped(table, columns), _MOST_FAMILIES))


SECTIONS = (growth, any_size)
