"""The public class Campaign, and the function that loads it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from pottsnuc._engine.simulation import Simulation
from pottsnuc._reading.files import CampaignError, read_file
from pottsnuc._reading.layout import read_lattice
from pottsnuc._reading.part import Location, read_part
from pottsnuc._reading.pooling import pool
from pottsnuc._settings import IDENTITY, SETTINGS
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

    def replay(self, point: int, replica: int = 0) -> Simulation:
        """Return the Simulation of a direct run, at sweep 0. This needs pottsnuc-engine.

        The run follows from its seed, so it need not have a trace, a snapshot or even a result.
        """
        if point not in range(len(self.points)):
            last = len(self.points) - 1
            raise KeyError(f"{self.path} has no point {point}; its points are 0 to {last}")
        keys = self.points[IDENTITY].iloc[[point]].to_dict("records")[0]
        if keys["method"] != "direct":
            raise ValueError(
                f"point {point} has the method {keys['method']}, and only direct runs can be "
                "replayed; choose another point"
            )
        seed, origin_replica = self._origin(point, replica)
        keys = {key: value for key, value in keys.items() if value != SETTINGS[key].default}
        for grid in keys.keys() & {"lattice", "pinned"}:
            keys[grid] = self.stored_lattice(keys[grid])
        return Simulation(**keys, seed=seed, replica=origin_replica)

    def _origin(self, point: int, replica: int) -> tuple[int, int]:
        """Return a run's seed and its number under that seed, which differs in a merged file."""
        for block in self.origins[self.origins["point"] == point].itertuples():
            if replica - block.first_replica in range(block.replicas):
                return block.seed, replica - block.first_replica
        # A user may have deleted /origins, but each finished run records its origin too.
        runs = self.runs[(self.runs["point"] == point) & (self.runs["replica"] == replica)]
        for run in runs.itertuples():
            return run.seed, run.origin_replica
        count = self.points["replicas"].iloc[point]
        raise KeyError(
            f"point {point} of {self.path} has no replica {replica}; they are 0 to {count - 1}"
        )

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
