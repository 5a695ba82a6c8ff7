"""The mean critical droplet beside the shapes that theory offers."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._pages.figures import style
from pottsnuc._statistics.droplets import droplets_of, folded_angle, radial_profile
from pottsnuc._statistics.results import Results
from pottsnuc._types import Array, Row


def droplet_figure(results: Results, droplets: pd.DataFrame) -> Figure:
    """Draw each point's mean droplet, and below it its radius against the angle."""
    figure = Figure(figsize=(3 * len(droplets) + 0.6, 6), layout="constrained")
    upper, lower = figure.subplots(
        2, len(droplets), squeeze=False, gridspec_kw={"height_ratios": [4, 3]}
    )
    for picture, profile, point in zip(upper, lower, droplets.to_dict("records"), strict=True):
        _draw_mean(picture, point, *results.mean_droplet(point["point"]))
        radii = radial_profile(droplets_of(results.campaign, point["point"]))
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
            look = {
                "linestyle": ("--", ":", "-")[index],
                "color": style.colour(index),
                "label": name,
            }
            outline = unit * np.sqrt(point["area"])
            picture.plot(outline.real, outline.imag, **look)
            octant = unit[np.argsort(folded_angle(unit))]
            profile.plot(folded_angle(octant), np.abs(octant) * np.sqrt(np.pi), **look)
        profile.set(xlim=(0, 45), xticks=[0, 15, 30, 45], xlabel="angle to the axis (degrees)")
    lower[0].set_ylabel("radius over the circle's")
    style.legend(lower[0], loc="upper left")
    return figure


def _draw_mean(axes: Axes, point: Row, x: Array, covered: Array) -> None:
    axes.imshow(covered, "Greys", vmin=0, vmax=2.5, extent=(x[0], x[-1], x[-1], x[0]))
    if covered.max() > 0.5:
        axes.contour(x, x, covered, [0.5], colors="black", linewidths=1)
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
        x, y = theory.wulff_shape(point["temperature"], q=point["q"])
        area = theory.wulff_area(point["temperature"], point["q"])
        shapes["Wulff shape"] = (x + 1j * y) / np.sqrt(area)
    return shapes
