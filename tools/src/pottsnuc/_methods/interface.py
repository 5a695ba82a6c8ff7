"""What the package needs to know about a simulation method.

A method is a folder that `registry.py` lists. It contains:

- `method.py`, which defines `METHOD`. The reader imports it, so it may only use `_statistics`
  and the modules at the top of the package.
- `report.py`, which defines `SECTIONS`: functions `(page, results)` that add to the report.
  It is imported only when a report is made, because Matplotlib is slow to load.
- Optionally `figures.py`, and modules that derive further tables from the campaign.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum

import pandas as pd

from pottsnuc._settings import Setting
from pottsnuc._types import Array, Row

# Given the path of a stored table, such as "ffs/estimates", returns one point's rows of it.
PointRows = Callable[[str], pd.DataFrame]


class Quantity(Enum):
    """What the `mean` of a point is. Only the first two enter regimes, fits and predictions."""

    DECAY_TIME = "the nucleation time, including growth"
    INVERSE_RATE = "the inverse nucleation rate, which excludes growth"
    OTHER = "not a time"


@dataclass(frozen=True, kw_only=True)
class Method:
    """How one method's results are stored, pooled and estimated."""

    name: str  # The value in the column `method`.
    label: str  # The name in sentences and legends.
    replica_noun: str  # What one replica is called, as in "20 forward-flux estimates".
    marker: str  # The Matplotlib marker of its points.
    measures: Quantity

    # The first file format that has the tables. In older files their names belong to the user.
    since: int
    # The path of each stored table, with the columns that must be present besides `point` and
    # `replica`. The first table has exactly one row for each finished replica.
    tables: Mapping[str, str]
    # The first format of each table that was added after `since`.
    later_tables: Mapping[str, int] = field(default_factory=dict)
    # The groups that hold integer lattices as GROUP/POINT/REPLICA, with their dimension.
    lattices: Mapping[str, int] = field(default_factory=dict)
    # The method's own columns of /points. They distinguish points of this method only.
    settings: tuple[Setting, ...] = ()

    # Columns of the first table in which two files must agree if both contain a replica.
    reproducible: tuple[str, ...]
    # Given the first table and /points, marks the replicas that ended only because of
    # `max_sweeps`. They count as unfinished when pooled with a file that has a higher limit.
    cut_off: Callable[[pd.DataFrame, pd.DataFrame], Array] | None = None

    # Given a row of /points, returns `decays` (the number of independent samples), a list of
    # `warnings`, and whichever of `_results.points.ESTIMATES` the data determine.
    estimate: Callable[[Row, PointRows], Row]
    # Returns the columns `time`, `survival` and `error`, if the method has a survival curve.
    survival: Callable[[Row, PointRows], pd.DataFrame] | None = None

    @property
    def finished_table(self) -> str:
        """The path of the table that has one row for each finished replica."""
        return next(iter(self.tables))
