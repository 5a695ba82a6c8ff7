"""Figures of forward flux: the mean critical droplet, and the inverse rate against the field."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._frames import grouped, row_at
from pottsnuc._geometry import GEOMETRIES
from pottsnuc._methods.ffs.droplets import coverage, droplets_of, folded_angle, radial_profile
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import lattice_colours, lattice_views, style
from pottsnuc._pages.figures.time_figures import draw_fit
from pottsnuc._results.laws import laws_of
from pottsnuc._results.results import Results
from pottsnuc._types import Array, Row

_SAMPLE_PIXELS = 500


def droplet_figure(results: Results, droplets: pd.DataFrame) -> Figure:
    """Draw each point's mean droplet, and below it its radius against the angle."""
    figure = style.new_figure(3 * len(droplets) + 0.6, 6)
    upper, lower = figure.subplots(
        2, len(droplets), squeeze=False, gridspec_kw={"height_ratios": [4, 3]}
    )
    for picture, profile, point in zip(upper, lower, droplets.to_dict("records"), strict=True):
        _draw_mean(picture, point, *results.mean_droplet(point["point"]))
        radii = radial_profile(droplets_of(results.campaign, point))
        style.mark(
            profile,
            radii,
            ("angle", "radius", "error"),
            marker="o",
            markersize=3,
            color="black",
            label="measured",
        )
        for index, (name, unit) in enumerate(_unit_shapes(point).items()):
            marks = {
                "linestyle": ("--", ":", "-")[index],
                "color": style.colour(index),
                "label": name,
            }
            outline = unit * np.sqrt(point["area"])
            picture.plot(outline.real, outline.imag, **marks)
            octant = unit[np.argsort(folded_angle(unit))]
            profile.plot(folded_angle(octant), np.abs(octant) * np.sqrt(np.pi), **marks)
        profile.set(xlim=(0, 45), xticks=[0, 15, 30, 45], xlabel="angle to the axis (degrees)")
    lower[0].set_ylabel("radius relative to a circle")
    style.legend(lower[0])
    return figure


def samples_figure(results: Results, droplets: pd.DataFrame) -> Figure:
    """Draw a critical droplet of median size of each point, and below it the mean droplet."""
    is_cubic = row_at(droplets, 0)["geometry"] == "cubic"
    figure = style.new_figure(3 * len(droplets) + 0.6, 3.9 if is_cubic else 6.4)
    panels = figure.subplots(1 if is_cubic else 2, len(droplets), squeeze=False)
    points = droplets.to_dict("records")
    samples = [_median_droplet(results, point) for point in points]
    # The boxes are all equal, so that the droplets can be compared.
    side = max(np.ptp(sites, axis=0).max() for sites in samples) + 3
    for column, point, sites in zip(panels.T, points, samples, strict=True):
        x, covered = results.mean_droplet(point["point"])
        if is_cubic:
            _draw_in_3d(column[0], side, sites, x, covered)
        else:
            _draw_in_2d(column, point, sites, x, covered)
        size = style.measured(point["area"], point["area_error"])
        column[0].set_title(f"{style.title_of(point, lines=2)}\nmean size {size} sites")
    return figure


def _median_droplet(results: Results, point: Row) -> Array:
    found = [sites for group in droplets_of(results.campaign, point) for sites in group]
    return sorted(found, key=len)[len(found) // 2]


def _draw_in_2d(panels: Array, point: Row, sites: Array, x: Array, covered: Array) -> None:
    geometry = GEOMETRIES[point["geometry"]]
    places = geometry.places(sites)
    y, across = (places - places.mean(axis=0)).T
    reach = max(np.abs([y, across]).max() + 1.5, 1.6 * np.abs(x[covered.max(axis=0) > 0.3]).max())
    fine = np.linspace(-reach, reach, _SAMPLE_PIXELS)
    inside = coverage(sites, geometry, fine)
    extent = (-reach, reach, reach, -reach)
    colours = lattice_colours.COLOURS[1 + inside]
    panels[0].imshow(colours, extent=extent, interpolation="nearest")
    panels[0].plot(across, y, ".", color="white", markersize=min(30 / reach, 4))
    _draw_coverage(panels[1], x, covered)
    for axes in panels:
        axes.set(xlim=extent[:2], ylim=extent[2:], xlabel="distance (bonds)")


def _draw_in_3d(axes: Axes, side: int, sites: Array, x: Array, covered: Array) -> None:
    solid = np.zeros((side,) * 3, bool)
    solid[tuple((sites - sites.min(axis=0) + (side - 1 - np.ptp(sites, axis=0)) // 2).T)] = True
    box = lattice_views.Box(axes, solid.shape)
    box.cubes(1 + solid, lattice_colours.COLOURS, solid)
    # The slices are as wide as the box.
    half = round(side / 2 / (x[1] - x[0]))
    kept = slice(len(x) // 2, len(x) // 2 + 2 * half)
    covered = np.pad(covered, half)[kept, kept, kept]
    for axis, name in enumerate(lattice_views.AXIS_NAMES):
        cut = covered.take([half - 1, half], axis).mean(axis)
        box.plane(axis, cut, f"central {name}", cmap="Greys", vmin=0, vmax=1)
    axes.set_xlabel(f"box of ${side}^3$ sites", fontsize=9)


def _draw_coverage(axes: Axes, x: Array, covered: Array) -> None:
    axes.imshow(covered, "Greys", vmin=0, vmax=2.5, extent=(x[0], x[-1], x[-1], x[0]))
    if covered.max() > 0.5:
        axes.contour(x, x, covered, [0.5], colors="black", linewidths=1)


def _draw_mean(axes: Axes, point: Row, x: Array, covered: Array) -> None:
    _draw_coverage(axes, x, covered)
    reach = 0.85 * np.sqrt(point["area"])
    squareness = style.measured(point["squareness"], point["squareness_error"])
    title = f"{style.title_of(point, lines=2)}\nsquareness {squareness}"
    axes.set(xlim=(-reach, reach), ylim=(reach, -reach), title=title, xlabel="sites")


def _unit_shapes(point: Row) -> dict[str, Array]:
    """Closed outlines of area 1."""
    ray = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    shapes = {
        "circle": ray / np.sqrt(np.pi),
        "square": ray / (2 * np.maximum(np.abs(ray.real), np.abs(ray.imag))),
    }
    if not np.isnan(point["wulff_area"]):
        x, y = theory.wulff_shape(point["q"], point["temperature"])
        area = theory.wulff_area(point["q"], point["temperature"])
        shapes["Wulff shape"] = (x + 1j * y) / np.sqrt(area)
    return shapes


def inverse_rate_figure(family: Row, points: pd.DataFrame, fits: pd.DataFrame, law: str) -> Figure:
    """Draw Nτ from all methods and sizes with the fit of one law, and its residuals below."""
    title, ylabel = style.title_of(family), rf"${style.sites_symbol(family)}\tau$ (sweeps)"
    values = fits.loc[fits["fit"] == law, "value"].to_numpy()
    xlabel, points = style.on_field_axis(points)
    points = points.assign(
        y=1 / points["rate"], error=points["rate_error"] / points["rate"] / points["rate"]
    )
    if len(values) and np.isfinite(values).all():
        figure, axes, below = style.stacked(title, xlabel, ylabel, r"$\ln(\tau\,/\,\mathrm{fit})$")
        fitted = laws_of(family)[law].log_time(values, points["inverse_field"].to_numpy())
        residuals = points.assign(
            y=np.log(points["y"]) - fitted, error=points["error"] / points["y"]
        )
        _mark_methods(below, residuals)
        below.axhline(0, color="black", linewidth=0.9)
    else:
        figure, axes = style.single(title, xlabel, ylabel)
    _mark_methods(axes, points)
    draw_fit(axes, family, fits, law, color="black")
    axes.set_yscale("log")
    style.plain_log_ticks(axes.yaxis)
    style.legend(axes)
    return figure


def _mark_methods(axes: Axes, points: pd.DataFrame) -> None:
    columns = ("x", "y", "error")
    sizes = sorted(set(points["size"]))
    for labels, series in grouped(points, ["method", "size"]):
        index = sizes.index(labels["size"])
        method = METHODS[labels["method"]]
        label = f"{method.label}, {style.size_of(row_at(series, 0))}"
        marks = {**style.open_mark(index), "marker": method.marker, "markersize": 5}
        style.mark(axes, series, columns, label=label, **marks)
