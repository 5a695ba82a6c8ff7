"""The survival curve of a weighted ensemble. Each replica measures it up to its own time `end`."""

import numpy as np
import pandas as pd
from scipy import special

from pottsnuc._frames import rows_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._types import Row

_TAIL_SAMPLES = 200
_TAIL_LIFETIMES = 12


def mean_curve(campaign: Campaign, point: Row) -> pd.DataFrame:
    """Average the replicas' curves, and continue them at a constant rate where that is valid."""
    estimates = rows_of(campaign.table("ensemble/estimates"), point["point"]).set_index("replica")
    samples = rows_of(campaign.table("ensemble/survival"), point["point"])
    if estimates.empty:
        return pd.DataFrame({"time": [], "survival": [], "error": []})
    end, last, rate = (estimates[n].to_numpy(float)[:, None] for n in ("end", "survival", "rate"))
    pooled = point["wait"] > 1
    # Each arrangement of vacancies has a rate of its own, and so has the field at a ramp's end.
    own = point["mean"] > 0 and (point["vacancies"] > 0 or point["waveform"] == "ramp")
    tail_rate = np.full_like(rate, 1 / point["wait"]) if pooled else own * np.minimum(rate, 1)
    times = np.unique(np.append(samples["time"].to_numpy(float), [end.min(), end.max()]))
    if (tail_rate > 0).all():
        later = np.linspace(0, _TAIL_LIFETIMES * np.mean(1 / tail_rate), _TAIL_SAMPLES + 1)
        times = np.unique(np.append(times, times[-1] + np.rint(later)))
    else:
        times = times[times <= end.min()]

    # Samples that the program left out are 1 to six decimals.
    table = samples.pivot(index="replica", columns="time", values="survival")
    measured = table.rename(columns=float).reindex(index=estimates.index, columns=times)
    beyond = np.maximum(times - end, 0)
    continued = last * np.exp(special.xlog1py(beyond, -tail_rate))
    curves = np.where(times >= end, continued, measured.ffill(axis=1).fillna(1.0).to_numpy(float))
    # To first order, each replica also moves the tail through its share in the rate.
    error = pd.DataFrame(curves - continued * beyond * (rate - tail_rate)).sem().to_numpy()
    return pd.DataFrame({"time": times, "survival": curves.mean(axis=0), "error": error})
