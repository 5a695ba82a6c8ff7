"""Reading a campaign file; docs/file-format.md has the layout."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from pottsnuc._types import Array

FORMAT_VERSION = 1
_ROWS_A_READ = 1 << 18

# The columns that the analysis relies on. A later release may add others.
_TABLES = {
    "points": "point q size temperature field rule order method threshold until kernel rng "
    "replicas finished censored",
    "runs": "point replica time censored sweeps winner relaxation_time",
    "unfinished": "point replica sweeps time",
    "ffs/estimates": "point replica rate no_barrier slow_growth large_droplet",
    "ffs/stages": "point replica stage probability",
    "ffs/droplets": "point replica droplet committor",
}
_FLOORS = (
    ("points", "q", 1),
    ("points", "size", 2),
    ("points", "temperature", 0),
    ("runs", "time", 0),
)


class CampaignError(Exception):
    """The file is missing, damaged, not a campaign, or from a newer release."""


@dataclass(frozen=True, eq=False)
class Campaign:
    """The contents of a campaign file. Traces and lattices are read when they are asked for."""

    path: Path
    complete: bool
    has_journal: bool
    attributes: dict[str, Any] = field(repr=False)
    points: pd.DataFrame = field(repr=False)
    runs: pd.DataFrame = field(repr=False)
    unfinished: pd.DataFrame = field(repr=False)
    ffs_estimates: pd.DataFrame = field(repr=False)
    ffs_stages: pd.DataFrame = field(repr=False)
    ffs_droplets: pd.DataFrame = field(repr=False)
    traces: list[tuple[int, int]] = field(repr=False)
    snapshots: list[tuple[int, int]] = field(repr=False)

    def trace(self, point: int, replica: int = 0) -> pd.DataFrame:
        """Return `sweep` and the shares `m1` to `mq` of one of the runs listed in `traces`."""
        return pd.DataFrame(self._read("traces", point, replica))

    def snapshot(self, point: int, replica: int = 0) -> Array:
        """Return the L x L lattice at nucleation of one of the runs listed in `snapshots`."""
        return self._read("snapshots", point, replica)

    def critical_lattices(self, point: int, replica: int = 0) -> Array:
        """Return the n x L x L lattices that `ffs_droplets` lists for one estimate."""
        return self._read("ffs/lattices", point, replica)

    def _read(self, group: str, point: int, replica: int) -> Array:
        name = f"{group}/{point}/{replica}"
        with _opened(self.path) as file:
            if name in file:
                return np.asarray(file[name][()])
        raise KeyError(f"{self.path} has no {group} for point {point}, replica {replica}")


def load(path: str | os.PathLike[str]) -> Campaign:
    """Read a campaign, finished or not, without disturbing a job that is working on it."""
    path = Path(path)
    with _opened(path) as file:
        attributes = {name: _plain(value) for name, value in file.attrs.items()}
        _check_format(path, attributes)
        tables = {name.replace("/", "_"): _table(file, name) for name in _TABLES}
        _check_values(tables)
        return Campaign(
            path=path.absolute(),
            complete=bool(attributes["complete"]),
            has_journal=_journal(path).exists(),
            attributes=attributes,
            traces=_stored_runs(file, "traces"),
            snapshots=_stored_runs(file, "snapshots"),
            **tables,
        )


def _journal(path: Path) -> Path:
    return Path(f"{path}.journal")


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    # Given a Python stream, HDF5 takes no lock and cannot clash with the user's own h5py handle.
    try:
        stream = path.open("rb")
    except OSError as error:
        hint = "; its job has not published results yet" if _journal(path).exists() else ""
        raise CampaignError(f"cannot read {path}: {error.strerror}{hint}") from error
    try:
        with stream, h5py.File(stream, "r") as file:
            yield file
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise CampaignError(
            f"{path} is damaged or is not a campaign file ({error}). "
            "Name the .h5 file that `pottsnuc run` wrote; if this is a copy, copy it again"
        ) from error


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.item() if isinstance(value, np.generic) else value


def _check_format(path: Path, attributes: dict[str, Any]) -> None:
    if attributes.get("format") != "pottsnuc":
        raise CampaignError(f"{path} is an HDF5 file, but not a pottsnuc campaign")
    version = attributes["format_version"]
    if version > FORMAT_VERSION:
        raise CampaignError(
            f"{path} has format version {version}, and this package reads up to {FORMAT_VERSION}. "
            "Install the package from the release that wrote the file"
        )


def _table(file: h5py.File, name: str) -> pd.DataFrame:
    dataset = file[name]
    names = dataset.dtype.names if isinstance(dataset, h5py.Dataset) else None
    if missing := set(_TABLES[name].split()).difference(names or ()):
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


def _check_values(tables: dict[str, pd.DataFrame]) -> None:
    count = len(tables["points"])
    if not np.array_equal(tables["points"]["point"], np.arange(count)):
        raise ValueError("/points is not numbered in order")
    for name, table in tables.items():
        if not table["point"].between(0, count - 1).all():
            raise ValueError(f"{name} refers to a point that /points does not list")
        if not table["point"].is_monotonic_increasing:
            raise ValueError(f"{name} is not sorted by point")
    for name, column, floor in _FLOORS:
        if not (tables[name][column] > floor).all():
            raise ValueError(f"/{name} has a {column} that is not above {floor}")


def _stored_runs(file: h5py.File, name: str) -> list[tuple[int, int]]:
    group = file.get(name, {})
    return sorted((int(point), int(replica)) for point in group for replica in group[point])
