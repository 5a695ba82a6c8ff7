"""Quenches from disorder: their plateau, barrier and critical size, compared with theory."""

import numpy as np
import pandas as pd

from pottsnuc._frames import grouped, rows_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._results.points import timed
from pottsnuc._settings import FAMILY, beyond_theory, without
from pottsnuc._statistics import first_order
from pottsnuc._statistics.least_squares import solve
from pottsnuc._types import NOT_DETERMINED, Row

# Quenches that agree in these, whatever their temperature, size and method, follow one law.
SERIES = [*without(FAMILY, "temperature", "start", "sign"), "field"]
# The power of 1/Δf in the prefactor of τ: none, and that of a droplet whose edge fluctuates.
POWERS = {"classical": 0, "fluctuating": 3}

# In kT. With a lower classical barrier the time is not set by a rare fluctuation.
_MIN_BARRIER = 3
_MIN_SIGNIFICANCE = 3  # A fitted A must be this many standard errors above zero.
_MIN_TEMPERATURES = 3
_TIMES = ["mean", "stderr", "dispersion", "ratio", "wait", "wait_error", "rate", "rate_error"]
_COLUMNS = ["point", *SERIES, "temperature", "coupling", "size", "method"]
_COLUMNS += ["inverse_undercooling", *_TIMES]
_COLUMNS += ["plateau", "driving_force", "fitted", "barrier", "barrier_error", "classical_barrier"]
_COLUMNS += ["critical_size", "critical_size_error", "area", "area_error", "classical_size"]
_COLUMNS += ["estimate", "lower_bound", "warning", "note"]
_FIT_COLUMNS = [*SERIES, "fit", "temperatures", "A", "A_error", "classical_A", "over_theory"]
_FIT_COLUMNS += ["over_theory_error", "ln_B", "chi2", "dof", "p_value", "note"]


def quench_points(campaign: Campaign, points: pd.DataFrame, droplets: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each point that starts from disorder."""
    chosen = timed(points[points["start"] == "disordered"])
    areas = droplets.set_index("point")[["area", "area_error"]].to_dict("index")
    rows = []
    for point in chosen.to_dict("records"):
        row = {**point, **_from_theory(point), **areas.get(point["point"], {})}
        row["plateau"] = _plateau(campaign, point["point"])
        rows.append({**row, "note": _reason_not_to_fit(row)})
    table = pd.DataFrame(rows, columns=_COLUMNS, index=chosen.index)
    table["fitted"] = table.index.isin(_to_fit(table).index)
    for _, series in grouped(table[table["fitted"]], SERIES):
        fit = _fit(series, POWERS["classical"])
        for column, source in {"barrier": "A", "barrier_error": "A_error"}.items():
            table.loc[series.index, column] = fit.get(source, np.nan) / series["driving_force"]
    return table


def quench_fits(quenches: pd.DataFrame) -> pd.DataFrame:
    """Return A of ln L²τ = ln B + power · ln(1/Δf) + A/Δf, for each series that has a theory."""
    rows = []
    for labels, series in grouped(quenches[quenches["driving_force"].notna()], SERIES):
        theory = first_order.classical_amplitude(labels["q"])
        for name, power in POWERS.items():
            fit = _fit(series[series["fitted"]], power)
            ratios = {
                f"over_theory{end}": fit.get(f"A{end}", np.nan) / theory for end in ("", "_error")
            }
            rows.append({**labels, "fit": name, "classical_A": theory, **fit, **ratios})
    return pd.DataFrame(rows, columns=_FIT_COLUMNS)


def _from_theory(point: Row) -> Row:
    q, temperature = point["q"], point["temperature"]
    if temperature >= 1:
        return {}
    row = {"inverse_undercooling": 1 / (1 - temperature)}
    if q > first_order.LAST_CONTINUOUS_Q and point["field"] == 0 and not beyond_theory(point):
        force = first_order.driving_force(q, temperature)
        barrier = first_order.classical_amplitude(q) / force
        row.update(driving_force=force, classical_barrier=barrier, classical_size=barrier / force)
    return row


def _plateau(campaign: Campaign, point: int) -> float:
    """Return the median share of like bonds in the first half of a run, averaged over traces."""
    runs = rows_of(campaign.runs, point)
    times = dict(zip(runs["replica"], runs["time"], strict=True))
    medians = []
    for replica in (r for number, r in campaign.traces if number == point and r in times):
        trace = campaign.trace(point, replica)
        # A trace has more samples where the run changes quickly, so it is resampled evenly.
        sweeps = np.linspace(0, times[replica] / 2, 501)
        medians.append(np.median(np.interp(sweeps, trace["sweep"], trace["like_bonds"])))
    return float(np.mean(medians)) if medians else np.nan


def _reason_not_to_fit(row: Row) -> str:
    if reason := beyond_theory(row):
        return f"classical theory does not hold with {reason}"
    if "driving_force" not in row:
        return "classical theory needs q > 4, h = 0 and T < Tc"
    if row["classical_barrier"] < _MIN_BARRIER:
        return f"the classical barrier is under {_MIN_BARRIER} kT"
    return "" if row["rate_error"] > 0 else row["note"] or "it has no rate with an error"


def _to_fit(quenches: pd.DataFrame) -> pd.DataFrame:
    """Return the valid points. Of several that share random streams, keep the most precise."""
    valid = quenches[quenches["note"] == ""]
    best_first = valid.iloc[np.argsort((valid["rate_error"] / valid["rate"]).to_numpy(float))]
    return best_first.drop_duplicates([*SERIES, "temperature", "size", "method"])


def _fit(series: pd.DataFrame, power: int) -> Row:
    count = series["temperature"].nunique()
    if count < _MIN_TEMPERATURES:
        need = f"needs a valid nucleation rate at {_MIN_TEMPERATURES} temperatures, has {count}"
        remedy = "go nearer to Tc, on lattices that are large enough for the droplet"
        return {"temperatures": count, "note": f"{NOT_DETERMINED}: {need}; {remedy}"}
    force, rate, error = (
        series[key].to_numpy(float) for key in ("driving_force", "rate", "rate_error")
    )
    found = solve([1 / force, force**0], np.log(force**power / rate), error / rate)
    if not found.values[0] > _MIN_SIGNIFICANCE * found.errors[0]:
        reason = "this law finds no significant barrier; add runs, or temperatures nearer to Tc"
        return {"temperatures": count, "note": f"{NOT_DETERMINED}: {reason}"}
    amplitude = {"A": found.values[0], "A_error": found.errors[0], "ln_B": found.values[1]}
    return {"temperatures": count, **amplitude, **found.quality()}
