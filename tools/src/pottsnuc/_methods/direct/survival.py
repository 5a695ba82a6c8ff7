"""The empirical survival curve of direct runs."""

import numpy as np
import pandas as pd

from pottsnuc._frames import rows_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._types import Row


def kaplan_meier(campaign: Campaign, point: Row) -> pd.DataFrame:
    """Return the share of runs that outlive each time, with Greenwood's error."""
    # Short runs finish first, so the unfinished ones must count too.
    runs, unfinished = (
        rows_of(one, point["point"]) for one in (campaign.runs, campaign.unfinished)
    )
    nucleated = unfinished["time"].to_numpy() >= 0
    last_seen = np.append(
        runs["time"], np.where(nucleated, unfinished["time"], unfinished["sweeps"])
    )
    decayed = np.append(runs["censored"].to_numpy() == 0, nucleated)[last_seen > 0]
    times, index = np.unique(last_seen[last_seen > 0].astype(float), return_inverse=True)
    decays, ended = (np.bincount(some, minlength=len(times)) for some in (index[decayed], index))
    at_risk = np.cumsum(ended[::-1])[::-1]
    survival = np.cumprod(1 - decays / at_risk)
    error = survival * np.sqrt(np.cumsum(decays / (at_risk * np.maximum(at_risk - decays, 1))))
    return pd.DataFrame({"time": times, "survival": survival, "error": error, "at_risk": at_risk})
