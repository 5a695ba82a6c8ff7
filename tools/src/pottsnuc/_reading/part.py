"""The contents of one file, and the locations of the arrays that are read only on demand."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from pottsnuc._reading import layout
from pottsnuc._reading.files import journal_of, read_file
from pottsnuc._types import Array

Run = tuple[int, int]


@dataclass(frozen=True)
class Location:
    """Where a block of a point's replicas is stored. In the file they are numbered from `first`."""

    replicas: range
    path: Path
    revision: object
    point: int
    identity: tuple[object, ...]
    first: int = 0

    def read(self, group: str, replica: int) -> Array | None:
        """Return a replica's array, if the file has it."""

        def array_in(file: h5py.File) -> Array | None:
            stored = self.first + replica - self.replicas.start
            found = layout.stored_array(file, group, self._number_in(file), stored)
            return None if found is None else np.asarray(found[()])

        return read_file(self.path, array_in) if replica in self.replicas else None

    def _number_in(self, file: h5py.File) -> int:
        """Find the point again if a job has replaced the file, which may renumber the points."""
        if file.attrs.get("revision") == self.revision:
            return self.point
        present = _keys(layout.read_points(file))
        return present.index(self.identity) if self.identity in present else -1


@dataclass(frozen=True)
class Part:
    """One file, or several that are pooled. `locations` has a list for each point."""

    paths: list[Path]
    attributes: dict[str, Any]
    tables: layout.Tables
    arrays: dict[str, list[Run]]
    locations: list[list[Location]]
    complete: bool
    has_journal: bool
    notes: list[str]


def read_part(path: Path) -> Part:
    """Read all of a file but its traces and lattices."""
    return read_file(path, lambda file: _part_of(file, path))


def _keys(points: pd.DataFrame) -> list[tuple[object, ...]]:
    """One file can list a point twice: with a method that the user chose, and with `auto`."""
    return list(zip(layout.identities(points), points["automatic"] != 0, strict=True))


def _part_of(file: h5py.File, path: Path) -> Part:
    attributes = layout.read_attributes(file, path)
    tables = layout.read_tables(file)
    recorded = tables["points"]["finished"].sum()
    points = tables["points"] = layout.with_counts(tables)
    if "dispersion" in points:  # Format 1 stores 0 for a single run.
        points["dispersion"] = points["dispersion"].where(points["finished"] > 1)
    lost = recorded - points["finished"].sum()
    all_finished = (points["finished"] >= points["replicas"]).all()
    notes = []
    if lost > 0:
        notes.append(
            f"{lost:,} finished runs have been deleted from {path.name}. "
            "`pottsnuc resume` repeats them."
        )
    if has_journal := journal_of(path).exists():
        notes.append(
            f"{journal_of(path).name} exists, so newer results may not be in the campaign file "
            "yet. They are added when the running job ends, or by `pottsnuc resume`."
        )
    return Part(
        paths=[path.absolute()],
        attributes=attributes,
        tables=tables,
        arrays={name: layout.stored_runs(file, name, points) for name in ("traces", "snapshots")},
        locations=[
            [Location(range(2**62), path.resolve(), attributes.get("revision"), number, identity)]
            for number, identity in enumerate(_keys(points))
        ],
        complete=bool(attributes.get("complete", all_finished)) and lost <= 0,
        has_journal=has_journal,
        notes=notes,
    )
