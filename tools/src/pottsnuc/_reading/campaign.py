"""The public class Campaign, and the function that loads it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from pottsnuc._reading.files import CampaignError, read_file
from pottsnuc._reading.layout import read_lattice
from pottsnuc._reading.part import Location, read_part
from pottsnuc._reading.pooling import pool
from pottsnuc._types import Array

_Name = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Campaign:
    """The contents of a campaign file. Traces and lattices are read on demand."""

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
    growth_estimates: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    origins: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    paths: list[Path] = field(repr=False, default_factory=list)
    notes: list[str] = field(default_factory=list)
    _locations: list[list[Location]] = field(repr=False, default_factory=list)
    _other_tables: dict[str, pd.DataFrame] = field(repr=False, default_factory=dict)

    def table(self, name: str) -> pd.DataFrame:
        """Return a stored table by its path in the file, such as "ffs/estimates"."""
        if name in self._other_tables:
            return self._other_tables[name]
        if isinstance(table := getattr(self, name.replace("/", "_"), None), pd.DataFrame):
            return table
        raise KeyError(f"a campaign has no table '{name}'")

    def stored_lattice(self, name: str) -> Array:
        """Return the L x L array that a point's `lattice` or `pinned` column names."""
        for path in self.paths or [self.path]:
            if (array := read_file(path, lambda file: read_lattice(file, name))) is not None:
                return array
        raise KeyError(f"{self.path} has no lattice '{name}'")

    def trace(self, point: int, replica: int = 0) -> pd.DataFrame:
        """Return `sweep`, the shares `m1` to `mq` and any `like_bonds` of a run in `traces`."""
        return pd.DataFrame(self._read("traces", point, replica))

    def snapshot(self, point: int, replica: int = 0) -> Array:
        """Return the L x L lattice at nucleation of one of the runs listed in `snapshots`."""
        return self._read("snapshots", point, replica)

    def critical_lattices(self, point: int, replica: int = 0) -> Array:
        """Return the n x L x L lattices that `ffs_droplets` lists for one estimate."""
        return self._read("ffs/lattices", point, replica)

    def _read(self, group: str, point: int, replica: int) -> Array:
        locations = self._locations or read_part(self.path).locations
        for location in locations[point] if point in range(len(locations)) else ():
            if (array := location.read(group, int(replica))) is not None:
                return array
        raise KeyError(f"{self.path} has no {group} for point {point}, replica {replica}")


def load(path: _Name | Iterable[_Name], *more: _Name) -> Campaign:
    """Read a campaign, finished or not, without disturbing a job that is working on it.

    Several files, such as the parts of a job array, are pooled as `pottsnuc merge` pools them.
    """
    names = [path, *more] if isinstance(path, str | os.PathLike) else [*path, *more]
    if not names:
        raise CampaignError("there is no file to read: the list is empty")
    parts = [read_part(Path(name)) for name in names]
    whole = parts[0] if len(parts) == 1 else pool(parts)
    attributes = {one.name for one in fields(Campaign)}
    named = {name for name in whole.tables if name.replace("/", "_") in attributes}
    return Campaign(
        path=whole.paths[0],
        complete=whole.complete,
        has_journal=whole.has_journal,
        attributes=whole.attributes,
        traces=whole.arrays["traces"],
        snapshots=whole.arrays["snapshots"],
        paths=whole.paths,
        notes=whole.notes,
        _locations=whole.locations,
        _other_tables={name: table for name, table in whole.tables.items() if name not in named},
        **{name.replace("/", "_"): whole.tables[name] for name in named},
    )
