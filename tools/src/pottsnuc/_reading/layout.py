"""Reads the tables and attributes of a campaign file of any format version."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Quantity
from pottsnuc._methods.registry import METHODS
from pottsnuc._reading.files import DAMAGE, CampaignError
from pottsnuc._settings import IDENTITY, SETTINGS, Setting
from pottsnuc._types import Array, Row

FORMAT_VERSION = 3

Tables = dict[str, pd.DataFrame]

_ROWS_PER_READ = 1 << 18
# The tables that belong to no single method, with the columns that must be present.
_SHARED_TABLES = {
    "unfinished": "point replica sweeps time",
    "origins": "point first_replica replicas seed",
}
_POINT_COUNTS = ["point", "replicas", "finished", "censored"]
_ATTRIBUTES = (
    "format format_version complete seed campaign comment version commit generator jobs "
    "revision previous_revision"
)
# A value that is not above its bound shows that the file is damaged.
_LOWER_BOUNDS = (
    ("points", "q", 1),
    ("points", "size", 2),
    ("points", "temperature", 0),
    ("runs", "time", 0),
)


def read_attributes(file: h5py.File, path: Path) -> dict[str, Any]:
    """Return the file's attributes, after checking that it is a campaign of a known format."""
    attributes = {}
    try:
        names = list(file.attrs)
    except DAMAGE:  # A user may have added an attribute with a newer HDF5.
        names = _ATTRIBUTES.split()
    for name in names:
        try:
            attributes[name] = _plain(file.attrs[name])
        except DAMAGE:
            continue  # A user may have added one of a type that h5py cannot read.
    if attributes.get("format") != "pottsnuc":
        raise CampaignError(f"{path} is an HDF5 file, but not a pottsnuc campaign")
    version = attributes["format_version"]
    if version > FORMAT_VERSION:
        raise CampaignError(
            f"{path} has format version {version}, and this package reads up to {FORMAT_VERSION}. "
            "Install the package from the release that wrote the file"
        )
    return attributes


def all_settings() -> list[Setting]:
    """Return the general settings, followed by those of each method."""
    return [*SETTINGS.values(), *(one for method in METHODS.values() for one in method.settings)]


def read_points(file: h5py.File) -> pd.DataFrame:
    """Return /points, with the columns of the newest format."""
    version = file.attrs["format_version"]
    required = [setting.name for setting in all_settings() if setting.since <= version]
    points = _table(file, "points", [*_POINT_COUNTS, *required])
    # A user may have added a column whose name a later format gave to a setting.
    taken = {one.name: f"user_{one.name}" for one in all_settings() if one.since > version}
    return with_defaults(points.rename(columns=taken))


def with_defaults(points: pd.DataFrame) -> pd.DataFrame:
    """Add the settings that an older format lacks, with the values that it implied."""
    return points.assign(
        **{one.name: one.default for one in all_settings() if one.name not in points}
    )


def read_tables(file: h5py.File) -> Tables:
    """Return every table. One that an older format lacks, or that a user deleted, has no rows."""
    wanted = [(name, columns, 1) for name, columns in _SHARED_TABLES.items()]
    for method in METHODS.values():
        for name, columns in method.tables.items():
            since = method.later_tables.get(name, method.since)
            wanted.append((name, f"point replica {columns}", since))
    tables = {"points": read_points(file)}
    for name, columns, since in wanted:
        if file.attrs["format_version"] >= since and _exists(file, name):
            tables[name] = _table(file, name, columns.split())
        else:
            tables[name] = pd.DataFrame({column: np.zeros(0, int) for column in columns.split()})
    _check_values(tables)
    return {name: _in_order(table) for name, table in tables.items()}


def with_counts(tables: Tables) -> pd.DataFrame:
    """Return the points, with `finished` and `censored` counted from the rows that are present."""
    points = tables["points"]
    finished = points["finished"].to_numpy().copy()
    censored = np.zeros(len(points), int)
    for name, method in METHODS.items():
        rows = tables[method.finished_table]
        chosen = (points["method"] == name).to_numpy(bool)
        finished[chosen] = np.bincount(rows["point"], minlength=len(points))[chosen]
        if "censored" in rows:
            censored += np.bincount(rows["point"][rows["censored"] != 0], minlength=len(points))
    return points.assign(finished=finished, censored=censored)


def identities(points: pd.DataFrame) -> list[tuple[object, ...]]:
    """Return a key for each point that is equal only for the same point, in any file.

    The key has the method that was used, whether the user or the program chose it.
    """
    return [_identity(point) for point in points.to_dict("records")]


def stored_runs(file: h5py.File, name: str, points: pd.DataFrame) -> list[tuple[int, int]]:
    """List the (point, replica) that have an array in a group, ignoring what users added."""
    return sorted(
        (point, replica)
        for point in _numbered(file, name, len(points))
        for replica in _numbered(file, f"{name}/{point}", points["replicas"][point])
        if stored_array(file, name, point, replica) is not None
    )


def stored_array(file: h5py.File, group: str, point: int, replica: int) -> h5py.Dataset | None:
    """Return a run's trace or lattices. A dataset of another shape or type is a user's own."""
    found = file.get(f"{group}/{point}/{replica}")
    if not isinstance(found, h5py.Dataset):
        return None
    if group == "traces":
        return found if found.ndim == 1 and "sweep" in (found.dtype.names or ()) else None
    dimension = next(one.lattices[group] for one in METHODS.values() if group in one.lattices)
    is_lattice = found.ndim == dimension and found.dtype.kind in "iu"
    return found if is_lattice and found.shape[-1] == found.shape[-2] else None


def read_lattice(file: h5py.File, name: str) -> Array | None:
    """Return an initial lattice or a mask of pinned sites, if the file has it."""
    found = file.get(f"lattices/{name}")
    return np.asarray(found[()]) if isinstance(found, h5py.Dataset) else None


def _numbered(file: h5py.File, name: str, count: int) -> list[int]:
    group = file.get(name)
    names = group if isinstance(group, h5py.Group) else ()
    numbers = [int(key) for key in names if key.isdecimal() and key == str(int(key))]
    return [number for number in numbers if number < count]


def _exists(file: h5py.File, name: str) -> bool:
    return isinstance(file.get(name.rpartition("/")[0] or "/"), h5py.Group) and name in file


def _identity(point: Row) -> tuple[object, ...]:
    # Until the program has chosen, the settings of any method that measures a time may matter.
    candidates = [one for one in METHODS.values() if one.measures != Quantity.OTHER]
    if point["method"] in METHODS:
        candidates = [METHODS[point["method"]]]
    own = [setting.name for method in candidates for setting in method.settings]
    return tuple(point[name] for name in (*IDENTITY, *own))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.item() if isinstance(value, np.generic) else value


def _table(file: h5py.File, name: str, required: list[str]) -> pd.DataFrame:
    dataset = file[name]
    names = dataset.dtype.names if isinstance(dataset, h5py.Dataset) else None
    if missing := set(required).difference(names or ()):
        raise ValueError(f"/{name} has no column {min(missing)}")
    # Reading in pieces avoids a second copy of the table, which may have 1e7 rows.
    columns = {key: np.empty(len(dataset), dataset.dtype[key]) for key in dataset.dtype.names}
    for start in range(0, len(dataset), _ROWS_PER_READ):
        rows = dataset[start : start + _ROWS_PER_READ]
        for key, column in columns.items():
            column[start : start + len(rows)] = rows[key]
    for key, column in columns.items():
        if column.dtype.kind in "SO":
            columns[key] = np.array(_plain(column), dtype=object)
    return pd.DataFrame(columns, copy=False)


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Sort the rows by point. Users may reorder them, and the program accepts that too."""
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
    for name, column, bound in _LOWER_BOUNDS:
        if not (tables[name][column] > bound).all():
            raise ValueError(f"/{name} has a {column} that is not above {bound}")
