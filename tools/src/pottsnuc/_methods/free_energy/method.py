"""How free-energy results are stored, pooled and estimated."""

import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Method, PointRows, Quantity
from pottsnuc._settings import Setting
from pottsnuc._statistics import cluster_energy
from pottsnuc._types import Array, Row

ESTIMATES = "free_energy/estimates"
SIZES = "free_energy/sizes"

# The shares of the sites in supercritical clusters from which they shift ΔG(n), and from which the
# lattice is not in the metastable state at all. The program has the same limits.
_NOTICEABLE_SHARE = 0.02
_NO_BARRIER_SHARE = 0.2
# One replica's barrier normally scatters by 0.1 to 0.2 kT.
_WIDEST_SPREAD = 0.75


def tallies_of(sizes: pd.DataFrame) -> Array:
    """Turn one point's rows of the table of sizes into a tally array."""
    common = sizes[sizes["n"] <= sizes.groupby("replica")["n"].max().min()]
    values = common.sort_values(["replica", "n"])[cluster_energy.TALLIES].to_numpy(float)
    return np.reshape(values, (common["replica"].nunique(), -1, len(cluster_energy.TALLIES)))


def _sampling_fault(estimates: pd.DataFrame, error: float) -> str:
    """Return the main reason to distrust the standard error of the barrier, or ""."""
    if estimates["decayed"].any():
        return "the lattice decayed in some replicas"
    if not estimates["complete"].all():
        return "the sampling was cut short"
    return "the replicas scatter widely" if error * len(estimates) ** 0.5 > _WIDEST_SPREAD else ""


def _estimate(point: Row, rows: PointRows) -> Row:
    estimates = rows(ESTIMATES)
    if estimates.empty:
        return {"decays": 0}
    tallies = tallies_of(rows(SIZES))
    energies, errors, peak_error = cluster_energy.pooled_curve(tallies)
    peak = cluster_energy.peak_size(energies)
    share = cluster_energy.supercritical_share(energies)
    row: Row = {"decays": len(estimates)}
    decayed = (estimates["decayed"] != 0).mean()
    if share > _NO_BARRIER_SHARE or decayed >= 0.5 or point["temperature"] >= 1:
        return {**row, "warnings": ["no barrier"]}

    passed = cluster_energy.passes_peak(energies)
    # Beyond a quarter of the sites, a band around the lattice has a shorter edge than a square.
    too_large = 4 * (tallies.shape[1] - 1) > point["free_sites"]
    spanning = 10 * estimates["spanning"].sum() > estimates["trials"].sum()
    flags = {
        "the curve ends before its peak": not passed,
        "the clusters are too large for the lattice": too_large or spanning,
        "supercritical clusters crowd the lattice": share > _NOTICEABLE_SHARE,
    }
    row["warnings"] = [text for text, flag in flags.items() if flag]
    if fault := _sampling_fault(estimates, errors[peak]):
        row["warnings"].append(fault)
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
