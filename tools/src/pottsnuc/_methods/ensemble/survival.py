"""The survival curve of a weighted ensemble. Each replica measures it up to its own time `end`."""

import numpy as np
import pandas as pd

from pottsnuc._frames import rows_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._types import Row

_TAIL_SAMPLES = 200
_TAIL_LIFETIMES = 12


def mean_curve(campaign: Campaign, point: Row) -> pd.DataFrame:
    """Average the replicas' curves, and continue them at a constant rate if the point has a τ."""
    estimates = rows_of(campaign.table("ensemble/estimates"), point["point"]).set_index("replica")
    samples = rows_of(campaign.table("ensemble/survival"), point["point"])
    if estimates.empty:
        return pd.DataFrame({"time": [], "survival": [], "error": []})
    end, last, rate = (estimates[n].to_numpy(float)[:, None] for n in ("end", "survival", "rate"))
    wait = point["wait"]
    times = np.unique(np.append(samples["time"].to_numpy(float), [end.min(), end.max()]))
    if wait > 1:
        later = np.linspace(0, _TAIL_LIFETIMES * wait, _TAIL_SAMPLES + 1)
        times = np.unique(np.append(times, times[-1] + np.rint(later)))
    else:
        times = times[times <= end.min()]

    # Samples that the program left out are 1 to six decimals.
    table = samples.pivot(index="replica", columns="time", values="survival")
    measured = table.rename(columns=float).reindex(index=estimates.index, columns=times)
    beyond = np.maximum(times - end, 0)
    continued = last * np.exp(beyond * np.log1p(-1 / wait) if wait > 1 else beyond)
    curves = np.where(times >= end, continued, measured.ffill(axis=1).fillna(1.0).to_numpy(float))
    # To first order, each replica also moves the tail through its share in the rate.
    excess = rate - 1 / wait if wait > 1 else rate
    error = pd.DataFrame(curves - continued * beyond * excess).sem().to_numpy()
    return pd.DataFrame({"time": times, "survival": curves.mean(axis=0), "error": error})
