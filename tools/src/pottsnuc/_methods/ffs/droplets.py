"""Finds, centres and measures the critical droplets that forward flux stored."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from pottsnuc import theory
from pottsnuc._frames import row_at, rows_of
from pottsnuc._geometry import GEOMETRIES, Geometry
from pottsnuc._reading.campaign import Campaign
from pottsnuc._settings import FAMILY, beyond_theory, inhomogeneity, initial_state
from pottsnuc._types import NOT_DETERMINED, Array, Row

_SQUARE = 3 / 7  # -<Re z^4>/<|z|^4> of a square whose sides lie along the axes
_PIXELS_PER_SITE = 8
_PIXELS_PER_SITE_IN_3D = 2
_SECTORS = 6
_MIN_ESTIMATES = 4
_COLUMNS = ["point", *FAMILY, "size", "field", "droplets", "committor", "area", "area_error"]
_COLUMNS += ["wulff_area", "squareness", "squareness_error", "wulff_squareness", "warning", "note"]


def largest_droplet(
    lattice: Array, field: float | None, boundary: str = "helical", geometry: str = "square"
) -> Array | None:
    """Return the indices of the sites of the largest droplet, with its holes filled.

    A droplet is a connected set of sites in one stable state. Where it crosses the boundary, the
    indices run on. The result is None if it spans the lattice. If the field is None, as after a
    quench from disorder, every state counts as stable.
    """
    shape, steps = lattice.shape, np.array(GEOMETRIES[geometry].steps)
    sites = _largest_cluster(lattice, field, boundary, GEOMETRIES[geometry])
    # Translate an empty column, row and layer to the edge, so that the droplet does not cross it.
    origin = np.zeros(len(shape), int)
    for axis in reversed(range(len(shape))):
        empty = np.flatnonzero(np.bincount(sites[:, axis], minlength=shape[axis]) == 0)
        if len(empty) in (0, shape[axis]):
            return None
        origin[axis] = empty[0]
        sites = _translated(sites, -origin * (np.arange(len(shape)) == axis), shape, boundary)
    mask = np.zeros(np.ptp(sites, axis=0) + 1, bool)
    mask[tuple((sites - sites.min(axis=0)).T)] = True
    bonds = np.zeros((3,) * len(shape), bool)
    bonds[tuple(1 + np.vstack([steps, 0 * steps, -steps]).T)] = True
    filled = np.argwhere(ndimage.binary_fill_holes(mask, bonds))
    return np.asarray(filled + sites.min(axis=0) + origin)


def centred(sites: Array) -> Array:
    """Return a square lattice's sites as x + iy about their centre of mass."""
    return np.asarray((sites - sites.mean(axis=0)) @ [1j, 1])


def _translated(sites: Array, step: Array, shape: tuple[int, ...], boundary: str) -> Array:
    moved = sites + step
    if boundary == "helical":  # The end of a row leads on to the next row.
        moved[:, 0] += moved[:, 1] // shape[1]
    return np.asarray(moved % shape)


def _largest_cluster(
    lattice: Array, field: float | None, boundary: str, geometry: Geometry
) -> Array:
    stable = lattice > 0
    if field is not None:
        stable = lattice == 2 if field > 0 else lattice != initial_state(field)
    sites, numbers, states = np.argwhere(stable), np.flatnonzero(stable), lattice.ravel()
    if len(sites) == 0:
        return sites
    ends = []
    for step in geometry.steps:
        moved = _translated(sites, np.array(step), lattice.shape, boundary)
        others = np.ravel_multi_index(tuple(moved.T), lattice.shape)
        bonds = (states[others] == states[numbers]) & geometry.has_step(step, sites)
        ends.append([np.flatnonzero(bonds), np.searchsorted(numbers, others[bonds])])
    first, second = np.hstack(ends)
    graph = sparse.coo_matrix((np.ones(len(first)), (first, second)), shape=(len(sites),) * 2)
    labels = csgraph.connected_components(graph, directed=False)[1]
    return np.asarray(sites[labels == np.bincount(labels).argmax()])


def droplets_of(campaign: Campaign, settings: Row) -> list[list[Array]]:
    """Return the sites of a point's droplets, grouped by the estimate that found them.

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
        found = [
            largest_droplet(lattice, field, settings["boundary"], settings["geometry"])
            for lattice in lattices
        ]
        groups.append([sites for sites in found if sites is not None])
    return [group for group in groups if group]


def measure(groups: list[list[Array]], geometry: str = "square") -> Row:
    """Return the mean number of sites as `area`, and on the square lattice the squareness.

    That is 0 for a circle and 1 for a square.
    """
    count = sum(map(len, groups))
    if len(groups) < _MIN_ESTIMATES:
        need = f"needs droplets that fit the lattice from {_MIN_ESTIMATES} estimates"
        return {"droplets": count, "note": f"{NOT_DETERMINED}: {need}; raise replicas or size"}
    moments = _moments if geometry == "square" else lambda sites: [1, len(sites), np.nan, np.nan]
    sums = np.array([np.sum([moments(sites) for sites in group], axis=0) for group in groups])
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
    z = centred(sites)
    radius2 = np.abs(z) ** 2
    fourfold = np.sum((z**4).real - 1 / 60)
    return [1, len(sites), fourfold, np.sum(radius2**2 + 2 / 3 * radius2 + 7 / 180)]


def _shape(sums: Array) -> Array:
    return np.array([sums[1] / sums[0], -sums[2] / sums[3] / _SQUARE])


def outline_squareness(x: Array, y: Array) -> float:
    """Return the squareness of the region inside a closed curve about the origin."""
    z = x + 1j * y
    middle = (z[1:] + z[:-1]) / 2
    wedge = (z[:-1].conj() * z[1:]).imag
    return float(-(wedge @ (middle**4).real) / (wedge @ np.abs(middle) ** 4) / _SQUARE)


def average(droplets: list[Array], geometry: str) -> tuple[Array, Array]:
    """Return coordinates, and the share of the centred droplets that cover each place."""
    lattice = GEOMETRIES[geometry]
    places = [lattice.places(sites) for sites in droplets]
    reach = int(max(np.abs(one - one.mean(axis=0)).max() for one in places) + 2)
    pixels = _PIXELS_PER_SITE if lattice.dimensions == 2 else _PIXELS_PER_SITE_IN_3D
    x = (np.arange(-reach * pixels, reach * pixels) + 0.5) / pixels
    return x, np.sum([coverage(sites, lattice, x) for sites in droplets], axis=0) / len(droplets)


def coverage(sites: Array, geometry: Geometry, x: Array) -> Array:
    """Mark what a droplet covers of the grid with these coordinates about its centre of mass."""
    grid = np.stack(np.meshgrid(*[x] * geometry.dimensions, indexing="ij"), axis=-1)
    first = sites.min(axis=0) - 1
    mask = np.zeros(np.ptp(sites, axis=0) + 3, bool)
    mask[tuple((sites - first).T)] = True
    under = geometry.nearest_sites(grid + geometry.places(sites).mean(axis=0)) - first
    return np.asarray(mask[tuple(np.moveaxis(under.clip(0, np.subtract(mask.shape, 1)), -1, 0))])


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
    z = np.concatenate([centred(sites) for sites in droplets])
    return np.ravel(z[:, None] + (within + 1j * within[:, None]).ravel())


def _jackknife(statistic: Callable[[Array], Array], sums: Array) -> tuple[Array, Array]:
    """Droplets of one estimate may share ancestors, so errors come from leaving out estimates."""
    total = sums.sum(axis=0)
    return statistic(total), statistic((total - sums).T).std(axis=1) * np.sqrt(len(sums) - 1)


def droplet_table(campaign: Campaign, points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each point that has critical droplets."""
    rows = []
    for number, listed in campaign.ffs_droplets.groupby("point"):
        point = row_at(points, number)
        shape = measure(droplets_of(campaign, point), point["geometry"])
        if reason := inhomogeneity(point):
            shape["note"] = f"{NOT_DETERMINED}: droplets have no common shape with {reason}"
        elif np.isnan(point["critical_size"]):
            reason = point["note"] or "the point has no critical size"
            shape = {"droplets": shape["droplets"], "note": f"{NOT_DETERMINED}: {reason}"}
        elif not beyond_theory(point):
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
