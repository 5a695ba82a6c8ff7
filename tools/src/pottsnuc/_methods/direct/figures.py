"""Figures of single runs: traces, the Avrami law and snapshots."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc._methods.direct.avrami import avrami_law
from pottsnuc._pages.figures import lattice_colours, lattice_views, style
from pottsnuc._results.results import Results
from pottsnuc._settings import inhomogeneity, initial_state
from pottsnuc._types import Row

TRACE_AXES = ("time (sweeps)", r"$M(\sigma)$")
PERIODS_DRAWN = 8

_STATES_DRAWN = 4
_LONGEST_SIDE = {2: 1024, 3: 64}


def draw_trace(axes: Axes, trace: pd.DataFrame, field: float) -> None:
    """Draw the share of the initial state, or of like bonds, and of the largest other states."""
    if disordered := "like_bonds" in trace:
        axes.plot(trace["sweep"], trace["like_bonds"], color="black", label="like bonds")
    peaks = trace.filter(regex=r"^m\d+$").max().sort_values(ascending=False, kind="stable")
    drawn = sorted(peaks.index[:_STATES_DRAWN], key=lambda name: int(name[1:]))
    for index, name in enumerate(drawn):
        label = f"$M({name[1:]})$"
        width = 1.6 if name == f"m{initial_state(field)}" and not disordered else 1.2
        marks = {
            "color": lattice_colours.curve_colour(int(name[1:])),
            "linestyle": style.DASHES[index],
            "linewidth": width,
        }
        axes.plot(trace["sweep"], trace[name], label=label, **marks)
    if len(peaks) > _STATES_DRAWN:
        others = trace[peaks.index[_STATES_DRAWN:]].sum(axis=1)
        axes.plot(trace["sweep"], others, color="0.75", linewidth=0.8, label="the others")
    axes.set(ylim=(-0.03, 1.03), xlabel=TRACE_AXES[0])
    axes.ticklabel_format(axis="x", scilimits=(0, 5), useMathText=True)


def traces_figure(results: Results, runs: list[tuple[int, int]]) -> Figure:
    """Draw a panel for each of these traces."""
    figure, panels = style.panels(len(runs), 3.4, 2.9)
    for axes, run in zip(panels, runs, strict=True):
        point = _point(results, run[0])
        trace = results.campaign.trace(*run)
        if is_periodic := point["waveform"] in ("square", "sine"):
            trace = trace[trace["sweep"] >= trace["sweep"].max() - PERIODS_DRAWN * point["period"]]
        draw_trace(axes, trace, point["field"])
        axes.set(title=style.title_of(point, lines=2), ylabel="share")
        handles = axes.get_legend_handles_labels()[0]
        if "field" in trace:
            symbol, unit = style.field_unit(point)
            # A line through a few samples of a period would show another waveform.
            sparse = is_periodic & (trace["sweep"].diff() > max(point["period"] / 8, 1))
            line = style.field_curve(axes, trace["sweep"], trace["field"] * unit, symbol)
            if sparse.any():
                line.set(linestyle="none", marker=".", markersize=2)
            handles.append(line)
        style.legend(axes, handles)
    return figure


def snapshots_figure(results: Results, runs: list[tuple[int, int]]) -> Figure:
    """Draw a panel for each of these lattices."""
    points = [_point(results, run[0]) for run in runs]
    figure, panels = style.pictures([style.title_of(point, lines=2) for point in points], 3)
    for axes, run, point in zip(panels, runs, points, strict=True):
        lattice, metastable = results.campaign.snapshot(*run), initial_state(point["field"])
        step = lattice_views.thinning(point["geometry"], lattice.shape, _LONGEST_SIDE[lattice.ndim])
        lattice = lattice[(slice(None, None, step),) * lattice.ndim]
        solid = lattice_views.droplets_in(lattice, metastable)
        lattice_views.draw(
            axes,
            point["geometry"],
            lattice,
            lattice_colours.COLOURS,
            solid,
            through=lattice_views.centre_of(solid),
            centred=not inhomogeneity(point),
            step=step,
        )
        key = lattice_colours.colour_key(np.bincount(lattice.ravel()), metastable)
        style.legend(axes, key, handlelength=1)
    return figure


def avrami_figure(results: Results, fits: pd.DataFrame) -> Figure:
    """Draw the first trace of each fitted point with its Avrami law."""
    figure, panels = style.panels(len(fits), 3.4, 2.9)
    for axes, fit in zip(panels, fits.to_dict("records"), strict=True):
        run = next(run for run in results.campaign.traces if run[0] == fit["point"])
        trace = results.campaign.trace(*run)
        trace = trace[trace["sweep"] <= 2.5 * fit["time"]]
        sweeps, state = trace["sweep"].to_numpy(), initial_state(fit["field"])
        axes.plot(sweeps, trace[f"m{state}"], color=style.colour(5), linewidth=3, label="one run")
        law = avrami_law(sweeps, fit["plateau"], fit["time"], fit["exponent"])
        axes.plot(sweeps, law, "--", color="black", label=f"Avrami, $n$ = {fit['exponent']:.2f}")
        axes.set(title=style.title_of(fit, lines=2), xlabel=TRACE_AXES[0], ylabel=f"$M({state})$")
        style.legend(axes)
    return figure


def _point(results: Results, number: int) -> Row:
    return dict(results.points.loc[number])
