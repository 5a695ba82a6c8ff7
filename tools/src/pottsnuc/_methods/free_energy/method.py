"""How free-energy results are stored, pooled and estimated."""

import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Method, PointRows, Quantity
from pottsnuc._settings import Setting
from pottsnuc._statistics import cluster_energy
from pottsnuc._types import Array, Row

ESTIMATES = "free_energy/estimates"
SIZES = "free_energy/sizes"
PAIRS_WARNING = "rare pairs of clusters make the error too small"

# The shares of the sites in supercritical clusters from which they shift ΔG(n), and from which the
# lattice is not in the metastable state at all. The program has the same limits.
_NOTICEABLE_SHARE = 0.02
_NO_BARRIER_SHARE = 0.2
# One replica's barrier normally scatters by 0.1 to 0.2 kT.
_WIDEST_SPREAD = 0.75


def usable_replicas(rows: PointRows) -> tuple[pd.DataFrame, Array]:
    """Return the rows of `ESTIMATES` and the tally array of the replicas that are pooled.

    Replicas whose lattice decayed do not describe the metastable state, and are left out. If most
    have decayed there is no such state, and all are kept.
    """
    estimates, sizes = rows(ESTIMATES).sort_values("replica"), rows(SIZES)
    if (estimates["decayed"] != 0).mean() < 0.5:
        estimates = estimates[estimates["decayed"] == 0]
    common = sizes["n"] <= sizes.groupby("replica")["n"].max().min()
    kept = sizes[common & sizes["replica"].isin(estimates["replica"])]
    values = kept.sort_values(["replica", "n"])[cluster_energy.TALLIES].to_numpy(float)
    return estimates, np.reshape(values, (len(estimates), -1, len(cluster_energy.TALLIES)))


def _estimate(point: Row, rows: PointRows) -> Row:
    if rows(ESTIMATES).empty or rows(SIZES).empty:
        return {"decays": 0}
    estimates, tallies = usable_replicas(rows)
    energies, errors, peak_error = cluster_energy.pooled_curve(tallies)
    peak = cluster_energy.peak_size(energies)
    share = cluster_energy.supercritical_share(energies)
    row: Row = {"decays": len(estimates)}
    if share > _NO_BARRIER_SHARE or estimates["decayed"].any() or point["temperature"] >= 1:
        return {**row, "warnings": ["no barrier"]}

    passed = cluster_energy.passes_peak(energies)
    # Beyond a quarter of the sites, a band around the lattice has a shorter edge than a square.
    too_large = 4 * (tallies.shape[1] - 1) > point["free_sites"]
    spanning = 10 * estimates["spanning"].sum() > estimates["trials"].sum()
    # Clusters of two stable states save about half a barrier by sharing an edge. Few replicas meet
    # such a pair. This is the program's estimate of how much they lower the barrier.
    pairs = 100 * (point["q"] - 2) * np.exp(-energies[peak] / 2) if point["field"] < 0 else 0
    # Clusters form at the exposed sites, if there are any, and one cluster fills a small defect.
    room = max(point["exposed_sites"], peak) if point["exposed_sites"] else point["free_sites"]
    crowding = share * point["free_sites"] / room
    flags = {
        "the curve ends before its peak": not passed,
        "the clusters are too large for the lattice": too_large or spanning,
        "supercritical clusters crowd the lattice": crowding > _NOTICEABLE_SHARE,
        "the sampling was cut short": not estimates["complete"].all(),
        "the replicas scatter widely": errors[peak] * len(estimates) ** 0.5 > _WIDEST_SPREAD,
        PAIRS_WARNING: passed and pairs > max(errors[peak], 0.01),
        "replicas whose lattice decayed are left out": len(estimates) < len(rows(ESTIMATES)),
    }
    row["warnings"] = [text for text, flag in flags.items() if flag]
    if not passed:
        return {**row, "lower_bound": energies[peak]}
    row.update(mean=energies[peak], stderr=errors[peak])
    return {**row, "critical_size": peak, "critical_size_error": peak_error}


METHOD = Method(
    name="free-energy",
    label="free energy",
    replica_noun="free-energy estimate",
    marker="P",
    measures=Quantity.OTHER,
    since=3,
    tables={
        ESTIMATES: "complete decayed trials trial_sweeps squared_change unfinished spanning",
        SIZES: "n time growth shrinkage",
    },
    settings=(Setting("largest_cluster", since=3, default=0),),
    reproducible=("trial_sweeps", "squared_change"),
    estimate=_estimate,
)
