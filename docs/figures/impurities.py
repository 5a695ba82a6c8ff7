"""Draws impurities.png from the results of jobs/impurities.toml.

Usage: python3 docs/figures/impurities.py impurities.h5
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import pottsnuc

campaign = pottsnuc.load(sys.argv[1])
points = pottsnuc.Analysis(campaign).points
points["pinned_spins"] = [campaign.stored_lattice(n).sum() if n else 0 for n in points["pinned"]]
is_pore = (points["lattice"] != "") & (points["pinned"] == "")
pores = points[is_pore].copy()
pores["width"] = [(campaign.stored_lattice(name)[-2] > 0).sum() for name in pores["lattice"]]

plt.rcParams.update({"font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 11})
figure, (left, right) = plt.subplots(1, 2, figsize=(8.4, 3.4), layout="constrained")
for axes, table, x in ((left, points[~is_pore], "pinned_spins"), (right, pores, "width")):
    for (q, field, method), rows in table.groupby(["q", "field", "method"]):
        direct = method == "direct"
        axes.errorbar(
            rows[x],
            1 / rows["mean"],
            rows["stderr"] / rows["mean"] ** 2,
            fmt="ks" if direct else "o-",
            markersize=8 if direct else 4,
            fillstyle="none" if direct else "full",
            label=f"$q = {q}$, $h = {field}$" + ", direct runs" * direct,
        )
    axes.set(yscale="log", ylabel=r"$1/\langle t\rangle$ (per sweep)")
    axes.legend(loc="lower right")
left.set(xlabel="pinned spins", xticks=range(4))
right.set(xlabel="width of the pore (sites)")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
