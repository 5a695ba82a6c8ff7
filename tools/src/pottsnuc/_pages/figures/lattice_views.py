"""Draws lattices: plane ones with their true angles, and cubic ones as cubes and three slices."""

import math
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from scipy import ndimage

from pottsnuc._geometry import GEOMETRIES
from pottsnuc._types import Array

AXIS_NAMES = ("layer", "row", "column")
SMALLEST_CLUSTER = 5  # Thermal clusters of fewer sites would hide the droplets behind them.

_RASTER_PIXELS = 640
_MOST_SHARP_PIXELS = 1024
_AZIMUTH, _ELEVATION = math.radians(32), math.radians(24)
# Unit vectors in (layer, row, column). The view is of the last layer, row and column.
_TOWARDS = np.array([math.tan(_ELEVATION), math.cos(_AZIMUTH), math.sin(_AZIMUTH)])
_TOWARDS /= np.linalg.norm(_TOWARDS)
_RIGHT = np.array([0, -math.sin(_AZIMUTH), math.cos(_AZIMUTH)])
_UP = np.cross(_RIGHT, _TOWARDS) * np.sign(np.cross(_RIGHT, _TOWARDS)[0])
_FACE_BRIGHTNESS = (1, 0.8, 0.6)


def draw(
    axes: Axes,
    geometry: str,
    values: Array,
    palette: Array,
    solid: Array,
    *,
    through: Array | None = None,
    centred: bool = False,
    step: int = 1,
) -> None:
    """Draw a lattice, in which each value has the RGB colour palette[value].

    In three dimensions the `solid` sites are drawn as cubes. The slices pass `through` a site, or
    else are the most varied ones. If `centred`, the lattice is shifted cyclically to bring their
    common site to the middle. `step` says that the array holds every n-th site along each axis.
    """
    if values.ndim == 2:
        draw_plane(axes, geometry, palette[values])
        return
    through = _most_varied(values) if through is None else through
    shift = centred * (np.array(values.shape) // 2 - through)
    values, solid = (np.roll(array, shift, (0, 1, 2)) for array in (values, solid))
    box = Box(axes, values.shape)
    box.cubes(values, palette, solid)
    for axis, place in enumerate(through):
        cut = values.take(place + shift[axis], axis)
        box.plane(axis, palette[cut], f"{AXIS_NAMES[axis]} {place * step}")


def draw_plane(axes: Axes, geometry: str, cells: Array, **options: Any) -> Any:
    """Draw the colours or the numbers of a plane lattice's sites, and return the image."""
    axes.set(xticks=[], yticks=[], anchor="N")
    if geometry == "square":
        # Above this size a site is smaller than a pixel, and must be averaged instead of skipped.
        sharp = max(cells.shape) <= _MOST_SHARP_PIXELS or cells.ndim == 2
        return axes.imshow(cells, interpolation="nearest" if sharp else "antialiased", **options)
    rows, columns, outside, extent = _raster(geometry, cells.shape[:2])
    pixels = cells[rows, columns].astype(float)
    pixels[outside] = 1 if cells.ndim == 3 else np.nan
    axes.set_frame_on(False)
    return axes.imshow(pixels, extent=extent, interpolation="nearest", **options)


def thinning(geometry: str, shape: tuple[int, ...], longest: int) -> int:
    """Return the n for which every n-th site makes a lattice of that type and at most this side."""
    return -(-max(shape) // longest) | bool(GEOMETRIES[geometry].buckling)


def droplets_in(lattice: Array, metastable_state: int | None) -> Array:
    """Mark the sites to draw as cubes: the larger clusters outside the metastable state."""
    if lattice.ndim == 2:
        return np.zeros(lattice.shape, bool)
    labels, _ = ndimage.label((lattice != metastable_state) & (lattice > 0))
    return np.asarray((labels > 0) & (np.bincount(labels.ravel())[labels] >= SMALLEST_CLUSTER))


def centre_of(solid: Array) -> Array | None:
    """Return the site whose three planes hold most of the largest cluster, if there is one."""
    labels, count = ndimage.label(solid)
    if count == 0:
        return None
    largest = labels == 1 + np.bincount(labels.ravel())[1:].argmax()
    return np.array([_fullest(largest, axis) for axis in range(3)])


def explanation(points: pd.DataFrame, cubes: str) -> str:
    """Return a sentence for the end of a caption, if some of the points' lattices are cubic."""
    if not (points["geometry"] == "cubic").any():
        return ""
    return (
        f" In three dimensions, cubes show {cubes}, with layer 0 at the bottom, above three slices."
    )


def face_colours(colours: Array, axis: int) -> Array:
    """Shade the faces across an axis. They are made paler first, so that black has shades."""
    return _FACE_BRIGHTNESS[axis] * (0.25 + 0.75 * colours)


class Box:
    """One panel with a view of a cubic lattice from above, and three planes below that."""

    def __init__(self, axes: Axes, shape: tuple[int, ...]) -> None:
        """Draw the edges of the lattice."""
        self._axes, self._shape = axes, np.array(shape)
        corners = np.array(list(product(*((-0.5, side - 0.5) for side in shape))))
        self._scale, self._offset = 1.0, np.zeros(2)
        outline = self.project(corners)
        self._scale = (np.array([0.98, 0.61]) / np.ptp(outline, axis=0)).min()
        self._offset = [0.5, 0.69] - self._scale * outline.mean(axis=0)
        edges = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
        # The edges at the nearest corner lie in front of all cubes.
        for order, own in (
            (1, [e for e in edges if 7 not in e]),
            (3, [e for e in edges if 7 in e]),
        ):
            lines = self.project(corners)[np.array(own)]
            axes.add_collection(LineCollection(lines, colors="0.5", linewidths=0.5, zorder=order))
        self._frame()

    def project(self, sites: Array) -> Array:
        """Return the x and y at which these (layer, row, column) are drawn."""
        return np.asarray(self._offset + self._scale * sites @ np.column_stack([_RIGHT, _UP]))

    def cubes(self, values: Array, palette: Array, solid: Array) -> None:
        """Draw the faces of the solid sites that look towards the viewer, the furthest first."""
        faces, colours, depths = [], [], []
        for axis in range(3):
            covered = np.roll(solid, -1, axis)
            np.moveaxis(covered, axis, 0)[-1] = False
            sites = np.argwhere(solid & ~covered)
            square = np.roll([[1, -1, -1], [1, -1, 1], [1, 1, 1], [1, 1, -1]], axis, 1) / 2
            faces.append(self.project(sites[:, None] + square))
            colours.append(face_colours(palette[values[tuple(sites.T)]], axis))
            depths.append(sites @ _TOWARDS)
        order = np.argsort(np.concatenate(depths), kind="stable")
        shades = np.concatenate(colours)[order]
        look = {"facecolors": shades, "edgecolors": shades, "linewidths": 0.1, "zorder": 2}
        # In a PDF, many faces take less room as an image.
        cubes = PolyCollection(np.concatenate(faces)[order], rasterized=len(order) > 5000, **look)
        self._axes.add_collection(cubes, autolim=False)

    def plane(self, axis: int, image: Array, label: str, **options: Any) -> Any:
        """Draw a plane across this axis, and return the image. Its rows run down, or layers up."""
        height, width = 0.3 * np.delete(self._shape, axis) / self._shape.max()
        left, bottom = 1 / 6 + axis / 3 - width / 2, 0.21 - height / 2
        drawn = self._axes.imshow(
            image,
            extent=(left, left + width, bottom, bottom + height),
            origin="lower" if axis else "upper",
            interpolation="nearest",
            **options,
        )
        x, y = left + width * np.array([0, 1, 1, 0, 0]), bottom + height * np.array([0, 0, 1, 1, 0])
        self._axes.plot(x, y, color="black", linewidth=0.5)
        self._axes.text(left + width / 2, bottom - 0.01, label, ha="center", va="top", fontsize=8)
        self._frame()
        return drawn

    def _frame(self) -> None:
        limits = {"xlim": (0, 1), "ylim": (0, 1), "aspect": 1}
        self._axes.set(xticks=[], yticks=[], frame_on=False, anchor="N", **limits)


def _most_varied(values: Array) -> Array:
    """Return for each axis the plane across it in which most neighbours differ."""
    edges = [values != np.roll(values, 1, axis) for axis in range(3)]
    return np.array(
        [_fullest(edges[axis - 1].astype(np.uint8) + edges[axis - 2], axis) for axis in range(3)]
    )


def _fullest(counts: Array, axis: int) -> int:
    sums = np.moveaxis(counts, axis, 0).sum(axis=(1, 2))
    planes = np.flatnonzero(sums == sums.max())
    return int(planes[len(planes) // 2])


@lru_cache(maxsize=4)
def _raster(geometry: str, shape: tuple[int, int]) -> tuple[Array, Array, Array, tuple[float, ...]]:
    """Return the row and the column that each pixel shows, the empty pixels, and their extent."""
    lattice = GEOMETRIES[geometry]
    corners = lattice.places(np.array(list(product(*((0, side - 1) for side in shape)))))
    low, high = corners.min(axis=0) - 1, corners.max(axis=0) + 1
    counts = np.ceil(_RASTER_PIXELS * (high - low) / (high - low).max()).astype(int)
    places = low + (np.moveaxis(np.indices(counts), 0, -1) + 0.5) * (high - low) / counts
    sites = lattice.nearest_sites(places)
    outside = ((sites < 0) | (sites >= shape)).any(axis=-1)
    sites[outside] = 0
    return sites[..., 0], sites[..., 1], outside, (low[1], high[1], high[0], low[0])
