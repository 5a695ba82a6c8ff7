"""Reads the attributes, tables and arrays of one campaign file, of any format."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._settings import IDENTITY, USUAL_FAMILY
from pottsnuc._types import Array

FORMAT_VERSION = 4

# A file's path, or the contents of a temporary file that no longer exists.
Source = Path | bytes

# The exceptions that h5py and NumPy raise for a damaged file.
_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)
_ROWS_PER_READ = 1 << 18
_ATTRIBUTES = "format format_version complete seed campaign comment version commit jobs revision"
_GROUPS_OF_ARRAYS = ("traces", "snapshots", "checkpoints", "lattices")
# The columns that the package uses. Where a file lacks such a table, it has no rows.
_COLUMNS = {
    "runs": "point replica time censored sweeps winner relaxation_time",
    "unfinished": "point replica sweeps time",
    "origins": "point first_replica replicas seed",
    "nucleation_sites": "point replica row column",
    "ffs/estimates": "point replica",
    "ffs/stages": "point replica",
    "ffs/droplets": "point replica committor",
    "growth/estimates": "point replica",
    "ensemble/estimates": "point replica end survival rate",
    "ensemble/survival": "point replica time survival",
    "committor/trials": "point replica",
    "hysteresis/loops": "point sweep field magnetization stderr",
    "free_energy/estimates": "point replica",
    "free_energy/sizes": "point replica",
}


class CampaignError(Exception):
    """The file is missing, damaged, not a campaign, or needs a program that is not there."""


def journal_of(path: Path) -> Path:
    """Return the journal's path, which is next to the real file even if `path` is a link."""
    return Path(f"{os.path.realpath(path)}.journal")


@contextmanager
def opened(source: Source) -> Iterator[h5py.File]:
    """Open a campaign. Within the block, an error in reading it becomes a CampaignError."""
    name = source if isinstance(source, Path) else "the pooled campaign"
    try:
        # Through a Python stream HDF5 takes no lock, so the user's own h5py handle keeps working.
        stream = source.open("rb") if isinstance(source, Path) else io.BytesIO(source)
    except OSError as error:
        hint = "; its job has not published results yet" if journal_of(Path(name)).exists() else ""
        raise CampaignError(f"cannot read {name}: {error.strerror}{hint}") from None
    try:
        with stream, h5py.File(stream, "r") as file:
            if _plain(file.attrs.get("format")) != "pottsnuc":
                raise CampaignError(f"{name} is an HDF5 file, but not a pottsnuc campaign")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise CampaignError(
                    f"{name} has format version {version}, and this package reads up to "
                    f"{FORMAT_VERSION}. Install the package from the release that wrote the file"
                )
            yield file
    except _DAMAGE as error:
        raise CampaignError(
            f"{name} is damaged or is not a campaign file ({error}). Name the .h5 file that "
            "`pottsnuc run` wrote. If a job has just replaced it, try again"
        ) from error


def read_attributes(file: h5py.File) -> dict[str, Any]:
    """Return the file's attributes."""
    names, attributes = _ATTRIBUTES.split(), {}
    # A user's attribute may be too new for this HDF5 to list, or have a type that h5py lacks.
    with suppress(*_DAMAGE):
        names = list(file.attrs)
    for name in names:
        with suppress(*_DAMAGE):
            attributes[name] = _plain(file.attrs[name])
    return attributes


def read_points(file: h5py.File) -> pd.DataFrame:
    """Return /points."""
    points = _frame(file["points"])
    if "geometry" not in points:
        points["shape"] = [f"{size}x{size}" for size in points["size"]]
        points["coupling"] = list(map(theory.coupling, points["q"], points["temperature"]))
    implied = [key for key in IDENTITY if key in USUAL_FAMILY and key not in points]
    points = points.assign(**{key: USUAL_FAMILY[key] for key in implied})
    _require("points", points, [*IDENTITY, "replicas", "finished"])
    if not np.array_equal(points["point"], np.arange(len(points))):
        raise ValueError("/points is not numbered in order")
    return points


def read_tables(file: h5py.File) -> dict[str, pd.DataFrame]:
    """Return every table that has a column `point`, by its path."""
    paths = list(file)
    for name in paths.copy():
        if name not in _GROUPS_OF_ARRAYS and isinstance(file.get(name), h5py.Group):
            paths += [f"{name}/{member}" for member in file[name]]
    tables = {
        path: _frame(file[path])
        for path in paths
        if path != "points" and _is_table(file.get(path), "point")
    }
    tables["points"] = read_points(file)
    for name, columns in _COLUMNS.items():
        empty = pd.DataFrame(dict.fromkeys(columns.split(), np.zeros(0, int)))
        _require(name, tables.setdefault(name, empty), columns.split())
        if not tables[name]["point"].isin(tables["points"]["point"]).all():
            raise ValueError(f"/{name} refers to a point that /points does not list")
    return tables


def stored_runs(file: h5py.File, group: str, points: pd.DataFrame) -> list[tuple[int, int]]:
    """List the (point, replica) that have an array in a group, ignoring what users added."""
    return sorted(
        (point, replica)
        for point in _numbered(file.get(group), len(points))
        for replica in _numbered(file.get(f"{group}/{point}"), points["replicas"][point])
        if _is_array(file.get(f"{group}/{point}/{replica}"))
    )


def read_array(file: h5py.File, path: str) -> Array | None:
    """Return a trace or lattices, if the file has them."""
    return np.asarray(file[path][()]) if _is_array(file.get(path)) else None


def _is_table(item: object, column: str) -> bool:
    return isinstance(item, h5py.Dataset) and item.ndim == 1 and column in (item.dtype.names or ())


def _is_array(item: object) -> bool:
    is_lattice = isinstance(item, h5py.Dataset) and item.ndim > 1 and item.dtype.kind in "iu"
    return is_lattice or _is_table(item, "sweep")


def _numbered(group: object, count: int) -> list[int]:
    names = group if isinstance(group, h5py.Group) else ()
    return [
        int(key) for key in names if key.isdecimal() and key == str(int(key)) and int(key) < count
    ]


def _require(name: str, table: pd.DataFrame, columns: list[str]) -> None:
    if missing := set(columns).difference(table):
        raise ValueError(f"/{name} has no column {min(missing)}")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.item() if isinstance(value, np.generic) else value


def _frame(dataset: h5py.Dataset) -> pd.DataFrame:
    # Reading in pieces avoids a second copy of the table, which may have 1e7 rows.
    names = [name for name in dataset.dtype.names if not dataset.dtype[name].shape]
    columns = {name: np.empty(len(dataset), dataset.dtype[name]) for name in names}
    for start in range(0, len(dataset), _ROWS_PER_READ):
        rows = dataset[start : start + _ROWS_PER_READ]
        for name, column in columns.items():
            column[start : start + len(rows)] = rows[name]
    for name, column in columns.items():
        if column.dtype.kind in "SO":
            columns[name] = np.array(_plain(column), dtype=object)
    table = pd.DataFrame(columns, copy=False)
    if table["point"].is_monotonic_increasing:
        return table
    # Users may reorder the rows, and the program accepts that too.
    keys = [key for key in ("point", "replica") if key in table]
    return table.sort_values(keys, kind="stable", ignore_index=True)
