"""Finds, centres and measures the critical droplets that forward flux stored."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from pottsnuc import theory
from pottsnuc._frames import row_at, rows_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._settings import FAMILY, inhomogeneity, initial_state
from pottsnuc._types import NOT_DETERMINED, Array, Row

_SQUARE = 3 / 7  # -<Re z^4>/<|z|^4> of a square whose sides lie along the axes
_PIXELS_PER_SITE = 8
_SECTORS = 6
_MIN_ESTIMATES = 4
_COLUMNS = ["point", *FAMILY, "size", "field", "droplets", "committor", "area", "area_error"]
_COLUMNS += ["wulff_area", "squareness", "squareness_error", "wulff_squareness", "warning", "note"]


def largest_droplet(lattice: Array, field: float | None, boundary: str = "helical") -> Array | None:
    """Return the sites x + iy of the largest droplet, holes filled, about its centre of mass.

    A droplet is a connected set of sites in one stable state. The result is None if it spans the
    lattice. If the field is None, as after a quench from disorder, every state counts as stable.
    """
    size = len(lattice)
    sites = _largest_cluster(lattice.ravel(), size, field, boundary)
    # Translate an empty column, and then an empty row, to the edge, so that the droplet does not
    # cross the boundary.
    for stride in (1, size):
        empty = np.flatnonzero(np.bincount(sites // stride % size, minlength=size) == 0)
        if len(empty) in (0, size):
            return None
        sites = _translated(sites, -empty[0], stride, size, boundary)
    rows, columns = np.divmod(sites, size)
    mask = np.zeros((np.ptp(rows) + 1, np.ptp(columns) + 1), dtype=bool)
    mask[rows - rows.min(), columns - columns.min()] = True
    y, x = np.nonzero(ndimage.binary_fill_holes(mask))
    return np.asarray(x - x.mean() + 1j * (y - y.mean()))


def _translated(sites: Array, steps: int, stride: int, size: int, boundary: str) -> Array:
    """Move sites along the rows (stride 1) or the columns (stride L)."""
    if boundary == "periodic" and stride == 1:
        return np.asarray(sites - sites % size + (sites + steps) % size)
    return np.asarray((sites + steps * stride) % size**2)


def _largest_cluster(states: Array, size: int, field: float | None, boundary: str) -> Array:
    sites = np.arange(len(states))
    if field is not None:
        sites = sites[states == 2 if field > 0 else states != initial_state(field)]
    if len(sites) == 0:
        return sites
    neighbours = np.column_stack([_translated(sites, 1, way, size, boundary) for way in (1, size)])
    bonds = states[neighbours] == states[sites, None]
    ends = (np.nonzero(bonds)[0], np.searchsorted(sites, neighbours[bonds]))
    graph = sparse.coo_matrix((np.ones(bonds.sum()), ends), shape=(len(sites),) * 2)
    labels = csgraph.connected_components(graph, directed=False)[1]
    return np.asarray(sites[labels == np.bincount(labels).argmax()])


def droplets_of(campaign: Campaign, settings: Row) -> list[list[Array]]:
    """Return a point's centred droplets, grouped by the estimate that found them.

    Droplets at a wall or a defect have no common shape, so such lattices give none.
    """
    point = settings["point"]
    if inhomogeneity(settings):
        return []
    field = settings["field"] if settings["start"] == "ordered" else None
    groups = []
    for replica in rows_of(campaign.ffs_droplets, point)["replica"].unique():
        try:
            lattices = campaign.critical_lattices(point, replica)
        except KeyError:
            continue  # The user has deleted the lattices to shrink the file.
        found = [largest_droplet(lattice, field, settings["boundary"]) for lattice in lattices]
        groups.append([sites for sites in found if sites is not None])
    return [group for group in groups if group]


def measure(groups: list[list[Array]]) -> Row:
    """Return the mean area and the squareness, which is 0 for a circle and 1 for a square."""
    count = sum(map(len, groups))
    if len(groups) < _MIN_ESTIMATES:
        need = f"needs droplets that fit the lattice from {_MIN_ESTIMATES} estimates"
        return {"droplets": count, "note": f"{NOT_DETERMINED}: {need}; raise replicas or size"}
    sums = np.array([np.sum([_moments(sites) for sites in group], axis=0) for group in groups])
    (area, squareness), errors = _jackknife(_shape, sums)
    return {
        "droplets": count,
        "area": area,
        "area_error": errors[0],
        "squareness": squareness,
        "squareness_error": errors[1],
        "note": "",
    }


def _moments(sites: Array) -> list[float]:
    """Return 1, and the integrals of 1, Re z^4 and |z|^4 over the unit cells of the sites."""
    radius2 = np.abs(sites) ** 2
    fourfold = np.sum((sites**4).real - 1 / 60)
    return [1, len(sites), fourfold, np.sum(radius2**2 + 2 / 3 * radius2 + 7 / 180)]


def _shape(sums: Array) -> Array:
    return np.array([sums[1] / sums[0], -sums[2] / sums[3] / _SQUARE])


def outline_squareness(x: Array, y: Array) -> float:
    """Return the squareness of the region inside a closed curve about the origin."""
    z = x + 1j * y
    middle = (z[1:] + z[:-1]) / 2
    wedge = (z[:-1].conj() * z[1:]).imag
    return float(-(wedge @ (middle**4).real) / (wedge @ np.abs(middle) ** 4) / _SQUARE)


def average(droplets: list[Array]) -> tuple[Array, Array]:
    """Return coordinates in sites, and at [y, x] the share of the droplets that cover it."""
    pixels = _pixels(droplets)
    reach = int(np.abs([pixels.real, pixels.imag]).max() + 2) * _PIXELS_PER_SITE
    edges = np.arange(-reach, reach + 1) / _PIXELS_PER_SITE
    covered = np.histogram2d(pixels.imag, pixels.real, [edges, edges])[0]
    return (edges[1:] + edges[:-1]) / 2, covered / len(droplets)


def radial_profile(groups: list[list[Array]]) -> pd.DataFrame:
    """Return the radius, over that of a circle of equal area, from an axis to the diagonal."""
    edges = np.linspace(0, 45, _SECTORS + 1)
    areas = np.array([np.histogram(folded_angle(_pixels(group)), edges)[0] for group in groups])
    radius, error = _jackknife(lambda sums: np.sqrt(sums / sums.mean(axis=0)), areas)
    return pd.DataFrame({"angle": (edges[1:] + edges[:-1]) / 2, "radius": radius, "error": error})


def folded_angle(z: Array) -> Array:
    """Return the angle to the nearest axis, in degrees."""
    return np.asarray(45 - np.abs(np.degrees(np.angle(z)) % 90 - 45))


def _pixels(droplets: list[Array]) -> Array:
    within = (np.arange(_PIXELS_PER_SITE) + 0.5) / _PIXELS_PER_SITE - 0.5
    return np.ravel(np.concatenate(droplets)[:, None] + (within + 1j * within[:, None]).ravel())


def _jackknife(statistic: Callable[[Array], Array], sums: Array) -> tuple[Array, Array]:
    """Droplets of one estimate may share ancestors, so errors come from leaving out estimates."""
    total = sums.sum(axis=0)
    return statistic(total), statistic((total - sums).T).std(axis=1) * np.sqrt(len(sums) - 1)


def droplet_table(campaign: Campaign, points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each point that has critical droplets."""
    rows = []
    for number, listed in campaign.ffs_droplets.groupby("point"):
        point = row_at(points, number)
        shape = measure(droplets_of(campaign, point))
        if reason := inhomogeneity(point):
            shape["note"] = f"{NOT_DETERMINED}: droplets have no common shape with {reason}"
        elif np.isnan(point["critical_size"]):
            reason = point["note"] or "the point has no critical size"
            shape = {"droplets": shape["droplets"], "note": f"{NOT_DETERMINED}: {reason}"}
        else:
            shape.update(_wulff(point))
        rows.append({**point, "committor": listed["committor"].mean(), **shape})
    return pd.DataFrame(rows, columns=_COLUMNS)


def _wulff(point: Row) -> Row:
    temperature, q = point["temperature"], point["q"]
    if not theory.has_wulff(q, temperature) or point["field"] == 0 or point["start"] != "ordered":
        return {}
    scale = theory.magnetization(q, temperature) * point["field"]
    return {
        "wulff_area": theory.wulff_area(q, temperature) / scale / scale,
        "wulff_squareness": outline_squareness(*theory.wulff_shape(q, temperature, 4000)),
    }
