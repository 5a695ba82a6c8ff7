"""The public class Campaign, and the function that loads it."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from pottsnuc._engine.simulation import Simulation
from pottsnuc._frames import matching, row_at, rows_of
from pottsnuc._reading import files, program
from pottsnuc._reading.files import CampaignError
from pottsnuc._settings import IDENTITY
from pottsnuc._types import Array, Row

_Name = str | os.PathLike[str]

_FIRST_FORMAT_WITH_ESTIMATES = 4
# The tables that the program derives from the runs, with their names in `pottsnuc export`.
_DERIVED = {"estimates": "estimates", "free_energy/curves": "free-energy"}
# This release has every random stream of the formats 1 to 3.
_LAST_RELEASE_OF_FORMAT_3 = "1.2.0"


def _table(path: str) -> Any:
    return property(lambda campaign: campaign.table(path), doc=f"The table /{path}.")


@dataclass(frozen=True, eq=False)
class Campaign:
    """The contents of a campaign file. Traces and lattices are read on demand."""

    path: Path
    complete: bool
    has_journal: bool
    notes: list[str]
    paths: list[Path] = field(repr=False)
    attributes: dict[str, Any] = field(repr=False)
    traces: list[tuple[int, int]] = field(repr=False)
    snapshots: list[tuple[int, int]] = field(repr=False)
    _tables: dict[str, pd.DataFrame] = field(repr=False)
    _source: files.Source = field(repr=False)

    points = _table("points")
    estimates = _table("estimates")
    runs = _table("runs")
    unfinished = _table("unfinished")
    origins = _table("origins")
    ffs_estimates = _table("ffs/estimates")
    ffs_stages = _table("ffs/stages")
    ffs_droplets = _table("ffs/droplets")
    growth_estimates = _table("growth/estimates")

    def table(self, name: str) -> pd.DataFrame:
        """Return a stored table by its path in the file, such as "ffs/estimates".

        The program supplies "estimates" and "free_energy/curves" if the file lacks them.
        """
        if name in _DERIVED and name not in self._tables:
            self._tables[name] = program.exported(self.path, _DERIVED[name])
        if name not in self._tables:
            raise KeyError(f"{self.path} has no table '{name}'")
        return self._tables[name]

    @cached_property
    def settings(self) -> pd.DataFrame:
        """`points` with all columns of the current format, which the program adds to older ones."""
        return program.exported(self.path, "points") if _is_old(self.attributes) else self.points

    def stored_lattice(self, name: str) -> Array:
        """Return the array that a point's `lattice` or `pinned` column names."""
        with files.opened(self._source) as file:
            array = files.read_array(file, f"lattices/{name}")
        if array is None:
            raise KeyError(f"{self.path} has no lattice '{name}'")
        return array

    def trace(self, point: int, replica: int = 0) -> pd.DataFrame:
        """Return `sweep`, the shares `m1` to `mq`, and any `like_bonds` and `field` of a run."""
        return pd.DataFrame(self._read("traces", point, replica))

    def snapshot(self, point: int, replica: int = 0) -> Array:
        """Return the lattice at nucleation of one of the runs listed in `snapshots`."""
        return self._read("snapshots", point, replica)

    def critical_lattices(self, point: int, replica: int = 0) -> Array:
        """Return the lattices that `ffs_droplets` lists for one estimate, along the first axis."""
        return self._read("ffs/lattices", point, replica)

    def replay(self, point: int, replica: int = 0) -> Simulation:
        """Return the Simulation of a direct run, at sweep 0. This needs pottsnuc-engine.

        The run follows from its seed, so it need not have a trace, a snapshot or even a result.
        ValueError is raised if it was made with a random stream that this release does not have.
        """
        keys = {key: value for key, value in self._identity(point).items() if value != ""}
        if keys["method"] != "direct":
            raise ValueError(
                f"point {point} has the method {keys['method']}, and only direct runs can be "
                "replayed; choose another point"
            )
        seed, number, stream = self._origin(point, replica)
        for grid in keys.keys() & {"lattice", "pinned"}:
            keys[grid] = self.stored_lattice(keys[grid])
        keys |= {"size": keys.pop("shape"), "period": keys["period"] or None}
        del keys["temperature" if math.isnan(keys["temperature"]) else "coupling"]
        simulation = Simulation(**keys, seed=seed, replica=number)
        if stream == simulation.stream:
            return simulation
        release = (
            self.attributes["version"] if _is_old(self.attributes) else _LAST_RELEASE_OF_FORMAT_3
        )
        first, changed, _ = stream.partition(" then ")
        raise ValueError(
            f"replica {replica} of point {point} was made with the random stream '{stream}', and "
            f"this release has '{simulation.stream}', so a replay would show another run. "
            f"Release {release} can repeat {f'its part on {first!r}' if changed else 'it'}, as "
            f"replica {number} of seed {seed}"
        )

    def _identity(self, point: int) -> Row:
        if point not in range(len(self.points)):
            last = len(self.points) - 1
            raise KeyError(f"{self.path} has no point {point}; its points are 0 to {last}")
        return row_at(self.points[IDENTITY], int(point))

    def _origin(self, point: int, replica: int) -> tuple[int, int, str]:
        """Return a run's seed, its number under that seed, and its stream."""
        blocks = rows_of(self.origins, point)
        if _is_old(self.attributes):
            blocks = blocks.assign(origin_replica=0, stream=self.points["stream"][point])
        for block in blocks.itertuples():
            if (place := replica - block.first_replica) in range(block.replicas):
                return block.seed, block.origin_replica + place, block.stream
        last = blocks["replicas"].sum() - 1
        raise KeyError(
            f"point {point} of {self.path} has no replica {replica}; they are 0 to {last}"
        )

    def _read(self, group: str, point: int, replica: int) -> Array:
        identity, number = self._identity(point), int(point)
        with files.opened(self._source) as file:
            if file.attrs.get("revision") != self.attributes.get("revision"):
                # A job has replaced the file, and may have renumbered the points.
                if _is_old(self.attributes):
                    del identity["coupling"]  # It was derived here, and may differ in rounding.
                same = matching(files.read_points(file), identity).index
                number = number if number in same else same[0] if len(same) == 1 else -1
            array = files.read_array(file, f"{group}/{number}/{int(replica)}")
        if array is None:
            raise KeyError(f"{self.path} has no {group} for point {point}, replica {replica}")
        return array


def load(path: _Name | Iterable[_Name], *more: _Name) -> Campaign:
    """Read a campaign, finished or not, without disturbing a job that is working on it.

    Several files, such as the parts of a job array, are pooled by `pottsnuc merge` in a temporary
    folder, which needs the program.
    """
    names = [path, *more] if isinstance(path, str | os.PathLike) else [*path, *more]
    if not (paths := [Path(name) for name in names]):
        raise CampaignError("there is no file to read: the list is empty")
    journals = [journal for journal in map(files.journal_of, paths) if journal.exists()]
    is_pool = len(paths) > 1
    requested = sum(map(_requested_runs, paths)) if is_pool else 0
    source = program.merged(paths) if is_pool else paths[0]
    with files.opened(source) as file:
        attributes, tables = files.read_attributes(file), files.read_tables(file)
        points = tables["points"]
        traces, snapshots = (
            files.stored_runs(file, one, points) for one in ("traces", "snapshots")
        )
    if _is_old(attributes):
        if is_pool:
            raise CampaignError("the program pottsnuc is older than this package; update it")
        # In these formats the names were free for the user's own tables.
        tables = {name: table for name, table in tables.items() if name not in _DERIVED}
    notes = []
    if (repeated := requested - points["replicas"].sum()) > 0:
        notes.append(
            f"{repeated:,} runs are in more than one file, and count once. "
            "Parts add runs only if their seeds differ."
        )
    if journals and not is_pool:  # merge reads the journals too
        notes.append(
            f"{journals[0].name} exists, so newer results may not be in the campaign file yet. "
            "They are added when the running job ends, or by `pottsnuc resume`."
        )
    return Campaign(
        path=paths[0].absolute(),
        paths=[one.absolute() for one in paths],
        complete=bool(attributes.get("complete", (points["finished"] >= points["replicas"]).all())),
        has_journal=bool(journals),
        notes=notes,
        attributes=attributes,
        traces=traces,
        snapshots=snapshots,
        _tables=tables,
        _source=source.resolve() if isinstance(source, Path) else source,
    )


def _is_old(attributes: Row) -> bool:
    return bool(attributes["format_version"] < _FIRST_FORMAT_WITH_ESTIMATES)


def _requested_runs(path: Path) -> int:
    with files.opened(path) as file:
        return int(file["points"]["replicas"].sum())
