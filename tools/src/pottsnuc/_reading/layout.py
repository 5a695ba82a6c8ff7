"""The tables and attributes of a campaign file, in any format version: see docs/file-format.md."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from pottsnuc._reading.files import DAMAGE, CampaignError
from pottsnuc._types import Row

FORMAT_VERSION = 2
_ROWS_A_READ = 1 << 18

Tables = dict[str, pd.DataFrame]

# The columns that the analysis relies on. A later release may add others.
_COLUMNS = {
    "points": "point q size temperature field rule order method threshold until kernel rng "
    "replicas finished censored",
    "runs": "point replica time censored sweeps winner relaxation_time",
    "unfinished": "point replica sweeps time",
    "ffs/estimates": "point replica rate no_barrier slow_growth large_droplet",
    "ffs/stages": "point replica stage probability",
    "ffs/droplets": "point replica droplet committor",
    "growth/estimates": "point replica coefficient stall_width small_lattice crowded",
    "origins": "point first_replica replicas seed",
}
_NOT_IN_FORMAT_1 = {
    "start": "ordered",
    "precision": 0.0,
    "max_replicas": 0,
    "automatic": False,
    "dropped": False,
}
_ATTRIBUTES = (
    "format format_version complete seed campaign comment version commit generator jobs "
    "revision previous_revision"
)
_DIMENSIONS = {"traces": 1, "snapshots": 2, "ffs/lattices": 3}
_FLOORS = (
    ("points", "q", 1),
    ("points", "size", 2),
    ("points", "temperature", 0),
    ("runs", "time", 0),
)
_IDENTITY = "q size temperature field rule order method threshold until kernel rng start automatic"
_FFS_IDENTITY = "ffs_order_parameter ffs_basin ffs_interfaces ffs_trials ffs_droplets"

# The table that has a row for each finished run of a method.
FINISHED_IN = {"direct": "runs", "ffs": "ffs/estimates", "growth": "growth/estimates"}


def read_attributes(file: h5py.File, path: Path) -> dict[str, Any]:
    """Return the file's attributes, after checking that it is a campaign which we can read."""
    attributes = {}
    try:
        names = list(file.attrs)
    except DAMAGE:  # a user's own, from a newer HDF5
        names = _ATTRIBUTES.split()
    for name in names:
        try:
            attributes[name] = _plain(file.attrs[name])
        except DAMAGE:
            continue  # a user's own, of a type that h5py lacks
    if attributes.get("format") != "pottsnuc":
        raise CampaignError(f"{path} is an HDF5 file, but not a pottsnuc campaign")
    version = attributes["format_version"]
    if version > FORMAT_VERSION:
        raise CampaignError(
            f"{path} has format version {version}, and this package reads up to {FORMAT_VERSION}. "
            "Install the package from the release that wrote the file"
        )
    return attributes


def read_points(file: h5py.File) -> pd.DataFrame:
    """Return /points, with the columns of the newest format."""
    points = _table(file, "points")
    return points.assign(**{key: v for key, v in _NOT_IN_FORMAT_1.items() if key not in points})


def read_tables(file: h5py.File) -> Tables:
    """Return every table. One that an older format lacks, or that a user deleted, has no rows."""
    tables = {"points": read_points(file)}
    for name, columns in _COLUMNS.items():
        if name not in tables:
            empty = {column: np.zeros(0, int) for column in columns.split()}
            tables[name] = _table(file, name) if _is_ours(file, name) else pd.DataFrame(empty)
    _check_values(tables)
    return {name: _in_order(table) for name, table in tables.items()}


def with_counts(tables: Tables) -> pd.DataFrame:
    """Return the points, with `finished` and `censored` counted from the rows that are there."""
    points, runs = tables["points"], tables["runs"]
    finished = points["finished"].to_numpy().copy()
    for method, name in FINISHED_IN.items():
        chosen = (points["method"] == method).to_numpy(bool)
        finished[chosen] = np.bincount(tables[name]["point"], minlength=len(points))[chosen]
    censored = np.bincount(runs["point"][runs["censored"] != 0], minlength=len(points))
    return points.assign(finished=finished, censored=censored)


def identities(points: pd.DataFrame) -> list[tuple[object, ...]]:
    """Return the settings that tell each point from all others, in whatever file it is."""
    return [_identity(point) for point in points.to_dict("records")]


def stored_runs(file: h5py.File, name: str, points: pd.DataFrame) -> list[tuple[int, int]]:
    """List the (point, replica) that have an array in a group, passing over what users added."""
    return sorted(
        (point, replica)
        for point in _numbered(file, name, len(points))
        for replica in _numbered(file, f"{name}/{point}", points["replicas"][point])
        if stored_array(file, name, point, replica) is not None
    )


def stored_array(file: h5py.File, group: str, point: int, replica: int) -> h5py.Dataset | None:
    """Return a run's trace or lattices. What has their name but not their form is a user's."""
    found = file.get(f"{group}/{point}/{replica}")
    if not isinstance(found, h5py.Dataset) or found.ndim != _DIMENSIONS[group]:
        return None
    if group == "traces":
        return found if "sweep" in (found.dtype.names or ()) else None
    return found if found.dtype.kind in "iu" and found.shape[-1] == found.shape[-2] else None


def _numbered(file: h5py.File, name: str, count: int) -> list[int]:
    group = file.get(name)
    names = group if isinstance(group, h5py.Group) else ()
    numbers = [int(key) for key in names if key.isdecimal() and key == str(int(key))]
    return [number for number in numbers if number < count]


def _is_ours(file: h5py.File, name: str) -> bool:
    """Format 1 left the name `growth` to its users."""
    if name == "growth/estimates" and file.attrs["format_version"] < 2:
        return False
    return isinstance(file.get(name.rpartition("/")[0] or "/"), h5py.Group) and name in file


def _identity(point: Row) -> tuple[object, ...]:
    names = f"{_IDENTITY} {_FFS_IDENTITY}" if point["method"] == "ffs" else _IDENTITY
    return tuple(point.get(name) for name in names.split())


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.item() if isinstance(value, np.generic) else value


def _table(file: h5py.File, name: str) -> pd.DataFrame:
    dataset = file[name]
    names = dataset.dtype.names if isinstance(dataset, h5py.Dataset) else None
    if missing := set(_COLUMNS[name].split()).difference(names or ()):
        raise ValueError(f"/{name} has no column {min(missing)}")
    # Filling the columns piecewise keeps one copy of 1e7 runs in memory, not two.
    columns = {key: np.empty(len(dataset), dataset.dtype[key]) for key in dataset.dtype.names}
    for start in range(0, len(dataset), _ROWS_A_READ):
        rows = dataset[start : start + _ROWS_A_READ]
        for key, column in columns.items():
            column[start : start + len(rows)] = rows[key]
    for key, column in columns.items():
        if column.dtype.kind in "SO":
            columns[key] = np.array(_plain(column), dtype=object)
    return pd.DataFrame(columns, copy=False)


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """A user may have sorted the rows otherwise, which the program does not mind either."""
    if table["point"].is_monotonic_increasing:
        return table
    keys = [key for key in ("point", "replica") if key in table]
    return table.sort_values(keys, kind="stable", ignore_index=True)


def _check_values(tables: Tables) -> None:
    count = len(tables["points"])
    if not np.array_equal(tables["points"]["point"], np.arange(count)):
        raise ValueError("/points is not numbered in order")
    for name, table in tables.items():
        if not table["point"].between(0, count - 1).all():
            raise ValueError(f"/{name} refers to a point that /points does not list")
    for name, column, floor in _FLOORS:
        if not (tables[name][column] > floor).all():
            raise ValueError(f"/{name} has a {column} that is not above {floor}")
