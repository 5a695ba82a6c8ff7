"""The figure of the amplitude A and the droplet's shape against q."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._frames import grouped
from pottsnuc._pages.figures import style
from pottsnuc._settings import FAMILY


def against_q_figure(amplitudes: pd.DataFrame) -> Figure:
    """Draw A relative to the circle's, and the squareness if it was measured, against q."""
    shaped = amplitudes["squareness"].notna().any()
    figure, panels = style.panels(1 + shaped, 4.6, 4)
    relative = {key: amplitudes[key] / amplitudes["circle"] for key in ("A", "A_error", "wulff")}
    table = amplitudes.assign(**relative)
    groups = grouped(table, [key for key in FAMILY if key not in ("q", "coupling")])
    title, names = style.series_names([labels for labels, _ in groups])
    figure.suptitle(title, fontsize="medium")
    for index, (_, series) in enumerate(groups):
        marks = style.open_mark(index)
        apart = series.assign(q=series["q"] * 1.025 ** (index - (len(groups) - 1) / 2))
        for axes, name in zip(panels, ("A", "squareness"), strict=False):
            style.mark(
                axes, apart, ("q", name, f"{name}_error"), label=names[index] or "measured", **marks
            )
    exact = table.dropna(subset=["wulff"])
    for axes, name in zip(
        panels if len(exact) else [], ("wulff", "wulff_squareness"), strict=False
    ):
        axes.plot(exact["q"], exact[name], "_", color="black", markersize=26, label="Wulff")
    ticks = np.unique(table["q"])
    ticks = ticks[:: -(-len(ticks) // 10)]
    scales = ((r"$A\,/\,4\pi K^2$", 1, 4 / np.pi), ("squareness", 0, 1))
    for axes, (ylabel, *levels) in zip(panels, scales, strict=False):
        for name, level in zip(("circle", "square"), levels, strict=True):
            axes.axhline(level, color=style.GREY, linewidth=0.7, linestyle="--")
            axes.text(0.02, level, name, va="bottom", transform=axes.get_yaxis_transform())
        axes.set(
            xscale="log",
            xlabel="$q$",
            ylabel=ylabel,
            xlim=(ticks[0] / 1.4, table["q"].max() * 1.25),
        )
        axes.set_xticks(ticks, [str(q) for q in ticks])
        axes.set_xticks([], minor=True)
        axes.margins(y=0.1)
        style.legend(axes)
    return figure
