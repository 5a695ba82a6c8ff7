"""The report's sections on planted droplets, and on the times that they predict at any size."""

import pandas as pd

from pottsnuc._frames import grouped, matching, row_at
from pottsnuc._methods.growth import figures
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited, spread
from pottsnuc._pages.tables import with_error
from pottsnuc._pages.words import at, counted, varying
from pottsnuc._results.fits import usable
from pottsnuc._results.points import independent
from pottsnuc._results.results import Results
from pottsnuc._settings import DYNAMICS, FAMILY

_MAX_CURVES = 6
_MAX_FAMILIES = 7


def growth(page: Page, results: Results) -> None:
    """Add the growth coefficients."""
    table = results.growth
    if table.empty:
        return
    page.heading("Growth")
    page.text(
        "The area of a large droplet grows as G t², where G is the growth coefficient. Curvature "
        "slows smaller droplets. The stall width is the width (the square root of the area) at "
        "which it would stop their growth."
    )
    known = table[table["coefficient"].notna()]
    if len(known) and (results.droplet_laws["warning"] != "").all():
        weakest = known.sort_values(["inverse_field", "size"]).to_dict("records")[-1]
        where = at(weakest, [*varying(known, DYNAMICS), "field"])
        value = with_error(weakest["coefficient"], weakest["coefficient_error"])
        page.finding(f"A droplet's area grows as G t², with G = {value}{where}.")
        page.text("Predicting the time at any size needs a rate in these fields, too.", "notice")
    if len(known):
        figure = figures.growth_figure(_limited_series(page, known, DYNAMICS), DYNAMICS)
        page.figure(
            "growth",
            figure,
            f"The growth coefficient divided by h².{left_out(table, known, 'without a G')}",
            main=True,
        )
    page.table("growth", table)


def any_size(page: Page, results: Results) -> None:
    """Add the predicted regimes and slope ratios, and the check against direct runs."""
    laws = results.droplet_laws
    if laws.empty or results.growth.empty:
        return
    page.heading("Any size")
    page.text(
        "`Analysis.predict(L)` gives ⟨t⟩ at any L from the nucleation rate and the growth "
        "coefficient. Below the nucleation size a single droplet causes the decay, and the time "
        "until it appears is over 90% of ⟨t⟩. Above the coalescence size many droplets do, and "
        "that time is under 25% of ⟨t⟩."
    )
    borders = results.regime_borders
    direct = matching(usable(results.points), {"method": "direct"})
    for family, rows in limited(page, grouped(borders, FAMILY)):
        runs, name = matching(direct, family), style.slug_of(family)
        if len(rows) > 1:
            caption = "The predicted regimes. Markers are direct runs, coloured by their regime."
            if rough := (rows["note"] != "").sum():
                caption += (
                    f" In {counted(rough, 'field')} the borders are only rough: see the table."
                )
            page.figure(f"regimes-{name}", figures.regime_figure(family, rows, runs), caption)
        valid = matching(laws, {**family, "warning": ""})
        checked = valid[valid["field"].isin(runs["field"])]
        drawn = checked if len(checked) > 1 else valid
        drawn = drawn.iloc[spread(range(len(drawn)), _MAX_CURVES)]
        caption = (
            "The predicted time against the size, dotted where the prediction does not hold. "
            f"Markers are direct runs.{left_out(valid, drawn, 'for want of room')}"
        )
        page.figure(f"any-size-{name}", figures.size_figure(family, drawn, runs), caption)
        if len(valid) > 1:
            caption = (
                "The predicted time against the field, dotted where the prediction does not hold. "
                "Open circles are direct runs."
            ) + left_out(matching(laws, family), valid, "without a rate or a G")
            page.figure(f"predicted-{name}", figures.field_figure(family, valid, runs), caption)
    _slope_ratios(page, results.slope_ratios)
    shown = (
        laws.merge(borders, "left", ["point", *FAMILY, "inverse_field"]) if len(borders) else laws
    )
    page.table("droplet-laws", shown, shown.drop(columns=["field", "stall_width"]))
    _comparison(page, results, independent(direct))


def _slope_ratios(page: Page, ratios: pd.DataFrame) -> None:
    if ratios.empty:
        return
    if len(valid := ratios[ratios["note"] == ""]):
        last = row_at(valid.sort_values("coalescence_size"), -1)
        page.finding(
            f"The local slope ratio R reaches {with_error(last['R'], last['R_error'])}"
            f"{at(last, [*varying(ratios, FAMILY), 'inverse_field'])}, where coalescence needs "
            f"L ≥ {last['coalescence_size']:.2g}."
        )
    caption = (
        "R is the slope of ln τ against 1/|h|, divided by the slope of ln⟨t⟩ on an infinite "
        "lattice, between adjacent fields. It is pale where the prediction does not hold. Lines "
        "are 3(A + 3|h|)/(A + 5|h|). The dotted line is the largest lattice that can be run."
    )
    page.figure("slope-ratio", figures.ratio_figure(_limited_series(page, ratios, FAMILY)), caption)
    page.save("slope-ratios", ratios)


def _comparison(page: Page, results: Results, direct: pd.DataFrame) -> None:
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
    page.text("Direct runs compared with the prediction. It does not hold in rows with a note.")
    page.table("predicted", table.sort_values([*FAMILY, "inverse_field", "size"]))
    if len(valid := table[table["note"] == ""]):
        worst = valid.loc[(valid["predicted_over_direct"] - 1).abs().idxmax()]
        furthest = with_error(worst["predicted_over_direct"], worst["predicted_over_direct_error"])
        page.finding(
            f"Over {counted(len(valid), 'direct point')}, the worst ratio of the predicted to the "
            f"measured time is {furthest}."
        )


def _limited_series(page: Page, table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Keep no more series than there are colours."""
    return pd.concat(rows for _, rows in limited(page, grouped(table, columns), _MAX_FAMILIES))
