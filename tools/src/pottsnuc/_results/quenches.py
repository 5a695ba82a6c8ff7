"""Quenches from disorder: their plateau, and their barrier and critical size beside theory."""

import numpy as np
import pandas as pd

from pottsnuc._frames import grouped, rows_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._results.points import is_rate, timed
from pottsnuc._settings import FAMILY
from pottsnuc._statistics import first_order
from pottsnuc._statistics.least_squares import solve
from pottsnuc._types import NOT_DETERMINED, Row

# Quenches that agree in these, whatever their temperature, size and method, follow one law.
SERIES = [*(key for key in FAMILY if key not in ("temperature", "start", "sign")), "field"]
# The power of 1/Δf in the wait's prefactor: none, and that of a droplet whose edge fluctuates.
POWERS = {"classical": 0, "fluctuating": 3}

_LEAST_RATIO = 0.5  # below it most of the time is growth, and the tail says little of the wait
_FEWEST_TEMPERATURES = 3
_TIMES = ["mean", "stderr", "dispersion", "ratio", "wait", "wait_error"]
_COLUMNS = ["point", *SERIES, "temperature", "size", "method", "inverse_undercooling", *_TIMES]
_COLUMNS += ["plateau", "driving_force", "fitted", "barrier", "barrier_error", "classical_barrier"]
_COLUMNS += ["critical_size", "critical_size_error", "area", "area_error", "classical_size"]
_COLUMNS += ["estimate", "lower_bound", "warning"]
_FIT_COLUMNS = [*SERIES, "fit", "temperatures", "A", "A_error", "classical_A", "over_theory"]
_FIT_COLUMNS += ["over_theory_error", "ln_B", "chi2", "dof", "p_value", "note"]


def quench_points(campaign: Campaign, points: pd.DataFrame, droplets: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each point that starts from disorder."""
    chosen = timed(points[points["start"] == "disordered"])
    areas = droplets.set_index("point")[["area", "area_error"]].to_dict("index")
    rows = [
        {
            **point,
            **_from_theory(point),
            **areas.get(point["point"], {}),
            "plateau": _plateau(campaign, point["point"]),
        }
        for point in chosen.to_dict("records")
    ]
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
    if q > first_order.LAST_CONTINUOUS_Q and point["field"] == 0:
        force = first_order.driving_force(q, temperature)
        barrier = first_order.classical_amplitude(q) / force
        row.update(driving_force=force, classical_barrier=barrier, classical_size=barrier / force)
    return row


def _plateau(campaign: Campaign, point: int) -> float:
    """The median share of like bonds in the first half of a run's wait, averaged over traces."""
    runs = rows_of(campaign.runs, point)
    times = dict(zip(runs["replica"], runs["time"], strict=True))
    medians = []
    for replica in (r for number, r in campaign.traces if number == point and r in times):
        trace = campaign.trace(point, replica)
        # Samples crowd where the run moves, so they are spread evenly first.
        sweeps = np.linspace(0, times[replica] / 2, 501)
        medians.append(np.median(np.interp(sweeps, trace["sweep"], trace["like_bonds"])))
    return float(np.mean(medians)) if medians else np.nan


def _to_fit(quenches: pd.DataFrame) -> pd.DataFrame:
    """The points that measure the wait for one droplet; of any that share streams, the best."""
    one_droplet = is_rate(quenches) | (quenches["ratio"] >= _LEAST_RATIO)
    known = (quenches["wait"] > 0) & (quenches["wait_error"] > 0) & (quenches["warning"] == "")
    sound = quenches[one_droplet & known & quenches["driving_force"].notna()]
    best_first = sound.iloc[np.argsort((sound["wait_error"] / sound["wait"]).to_numpy())]
    return best_first.drop_duplicates([*SERIES, "temperature", "size", "method"])


def _fit(series: pd.DataFrame, power: int) -> Row:
    count = series["temperature"].nunique()
    if count < _FEWEST_TEMPERATURES:
        need = f"needs the wait for one droplet at {_FEWEST_TEMPERATURES} temperatures"
        return {"temperatures": count, "note": f"{NOT_DETERMINED}: {need}; go nearer to Tc"}
    force, size, wait, error = (
        series[key].to_numpy(float) for key in ("driving_force", "size", "wait", "wait_error")
    )
    found = solve([1 / force, force**0], np.log(size**2 * wait * force**power), error / wait)
    amplitude = {"A": found.values[0], "A_error": found.errors[0], "ln_B": found.values[1]}
    return {"temperatures": count, **amplitude, **found.quality()}
