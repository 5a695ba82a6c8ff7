"""Counterparts of the paper's figures."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from pottsnuc._frames import matching
from pottsnuc._methods.direct import figures as run_figures
from pottsnuc._pages.figures import style, time_figures
from pottsnuc._pages.paper import study
from pottsnuc._results.points import independent
from pottsnuc._results.regimes import COALESCENCE, NUCLEATION
from pottsnuc._results.results import Results

_DECAYS = {
    "01": (1, NUCLEATION, "first nucleation"),
    "02": (1, COALESCENCE, "first coalescence"),
    "03": (-1, COALESCENCE, "second coalescence"),
}
_TIMES = {"06": (3, 1), "07": (3, -1), "08": (5, 1), "09": (5, -1), "10": (15, -1), "11": (15, 1)}


def numbered_figures(results: Results) -> Iterator[tuple[str, Figure | None, str]]:
    """Yield each figure's number, the figure if the campaign has its points, and its caption."""
    for number, (sign, regime, name) in _DECAYS.items():
        caption = f"Decay of the metastable state in the {name} regime."
        yield number, _decay(results, sign, regime), caption
    yield "04", _times(results, 2, 1), "Nucleation time and dispersion in the Ising model."
    ising = time_figures.prefactor_families(study.points_of(results, **study.family(2, 1)))
    prefactor = time_figures.prefactor_figure(*ising[0]) if ising else None
    yield "05", prefactor, "The same at L = 31, without the Wulff exponential."
    for number, (q, sign) in _TIMES.items():
        added = " The paper did not run this case." if number == "11" else ""
        caption = f"Nucleation time, {study.case_name(q, sign)}.{added}"
        yield number, _times(results, q, sign), caption


def _decay(results: Results, sign: int, regime: str) -> Figure | None:
    points = study.points_of(results, **study.family(3, sign), regime=regime, until="relaxation")
    runs = [run for run in results.campaign.traces if run[0] in points.index]
    if not runs:
        return None
    point = dict(points.loc[runs[0][0]])
    figure, axes = style.single(style.title_of(point), *run_figures.TRACE_AXES)
    run_figures.draw_trace(axes, results.campaign.trace(*runs[0]), point["field"])
    style.legend(axes)
    return figure


def _times(results: Results, q: int, sign: int) -> Figure | None:
    family = study.family(q, sign)
    points = study.points_of(results, **family).dropna(subset=["mean"])
    points = independent(points)
    if points.empty:
        return None
    fits = matching(results.fits, family)
    family["coupling"] = points["coupling"].iloc[0]
    return time_figures.times_figure(family, points, fits, "line")


def rules_figure(results: Results) -> Figure:
    """Draw the times under both rules against the paper's four lines."""
    figure, panels = style.panels(len(study.LINES), 3, 2.5)
    for axes, ((q, sign), (amplitude, constant)) in zip(panels, study.LINES.items(), strict=True):
        for index, rule in enumerate(("glauber", "heat-bath")):
            points = study.nucleating(results, study.family(q, sign, rule))
            marks = {"marker": "os"[index], "markersize": 4, "fillstyle": "none"}
            style.mark(
                axes,
                points,
                ("inverse_field", "mean", "stderr"),
                color=style.colour(index),
                label=rule,
                **marks,
            )
        x = np.array(axes.get_xlim())
        axes.plot(x, np.exp(constant + amplitude * x), color="black", label="the paper's line")
        title = f"$q = {q}$, $h {'=><'[sign]} 0$"
        axes.set(title=title, xlabel="$1/|h|$", ylabel=style.MEAN_TIME)
        axes.set(yscale="log", xlim=x)
    style.legend(panels[-2])
    return figure
