"""The settings of a point, one row each.

Reading, pooling, the grouping for fits, and all titles and table headings follow from this table.
Settings that only one method uses are listed in that method's definition.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from pottsnuc._types import Row


class Scope(IntEnum):
    """What a setting distinguishes. Each scope includes the ones before it."""

    DYNAMICS = 1  # The setting changes how fast a droplet grows.
    FAMILY = 2  # Points that differ in it are never fitted together.
    POINT = 3  # Points that differ in it are never pooled.
    EFFORT = 4  # It only says how much of a point to run, or how to record it.


def _first(values: pd.Series, point: pd.Series) -> pd.Series:
    return values.groupby(point).first()


def _largest(values: pd.Series, point: pd.Series) -> pd.Series:
    return values.groupby(point).max()


def _smallest(values: pd.Series, point: pd.Series) -> pd.Series:
    return values.groupby(point).min()


def _highest_limit(values: pd.Series, point: pd.Series) -> pd.Series:
    """The value 0 means that there is no limit."""
    return _largest(values, point).where(_smallest(values, point) > 0, 0)


def _tightest(values: pd.Series, point: pd.Series) -> pd.Series:
    """The value 0 means that no precision was requested."""
    return _smallest(values.where(values > 0), point).fillna(0.0)


def _all_sites(points: pd.DataFrame) -> pd.Series:
    return points["size"].astype(np.int64) ** 2


def _only_chooser(points: pd.DataFrame) -> pd.Series:
    return (points["automatic"] != 0).map({True: "auto", False: ""}).astype(object)


@dataclass(frozen=True)
class Setting:
    """One column of /points."""

    name: str
    scope: Scope = Scope.POINT
    # The first file format that has the column. Files of that format or later must contain it.
    since: int = 1
    # The value in files of an older format, or a function that computes it from their /points.
    # Figure titles and file names omit a setting that has its default.
    default: Any = None
    heading: str = ""  # The heading in tables, if it is not the name.
    phrase: str = "{}"  # The format of a value in a sentence.
    symbol: str = ""  # The format of a value in a figure, if it is not the phrase.
    # Given each file's value and the number of its pooled point, returns the pooled values.
    pool: Callable[[pd.Series, pd.Series], pd.Series] = _first


# fmt: off
SETTINGS = {setting.name: setting for setting in (
    Setting("q", Scope.DYNAMICS, phrase="q = {}", symbol="$q = {}$"),
    Setting("size", heading="L", phrase="L = {}", symbol="$L = {}$"),
    Setting("temperature", Scope.DYNAMICS, default=0.5, heading="T/Tc", phrase="T/Tc = {:g}",
            symbol="$T/T_c = {:g}$"),
    Setting("field", heading="h", phrase="h = {:.4g}", symbol="$h = {{{:.4g}}}$"),
    Setting("rule", Scope.DYNAMICS),
    Setting("order", Scope.DYNAMICS, default="sequential", phrase="{} order"),
    Setting("method"),
    Setting("threshold", Scope.FAMILY, default=0.5, phrase="threshold {:g}"),
    Setting("until"),
    Setting("kernel"),
    Setting("rng", Scope.DYNAMICS, default="counter", phrase="generator {}", symbol="{}"),
    Setting("traces", Scope.EFFORT, pool=_largest),
    Setting("snapshots", Scope.EFFORT, pool=_largest),
    Setting("trace_every", Scope.EFFORT),
    Setting("max_sweeps", Scope.EFFORT, pool=_highest_limit),
    Setting("start", Scope.FAMILY, 2, "ordered", phrase="{} start"),
    Setting("precision", Scope.EFFORT, 2, 0.0, pool=_tightest),
    Setting("max_replicas", Scope.EFFORT, 2, 0),
    Setting("automatic", Scope.EFFORT, 2, False),
    Setting("dropped", Scope.EFFORT, 2, False, pool=_smallest),
    Setting("boundary", Scope.FAMILY, 3, "helical", phrase="{} boundaries"),
    # These are "lattice-" or "pinned-" and a hash of the contents, of which 8 digits are shown.
    Setting("lattice", Scope.FAMILY, 3, "", phrase="{:.16}"),
    Setting("pinned", Scope.FAMILY, 3, "", phrase="{:.15}"),
    Setting("free_sites", Scope.EFFORT, 3, _all_sites),
    Setting("seed_sites", Scope.EFFORT, 3, 0),
    Setting("exposed_sites", Scope.EFFORT, 3, 0),
    Setting("chooser", Scope.EFFORT, 3, _only_chooser),
    Setting("policy", Scope.EFFORT, 3, 1),
    Setting("ising_units", Scope.EFFORT, 3, False, pool=_largest),
)}
# fmt: on


def _names(scope: Scope) -> list[str]:
    return [name for name, setting in SETTINGS.items() if setting.scope <= scope]


IDENTITY = _names(Scope.POINT)
# A family is a set of points that follow one law in the size and the strength of the field.
# The sign of the field is derived, not stored, and its column follows q.
FAMILY = ["q", "sign", *_names(Scope.FAMILY)[1:]]
DYNAMICS = ["q", "sign", *_names(Scope.DYNAMICS)[1:]]
USUAL_FAMILY = {
    name: SETTINGS[name].default
    for name in _names(Scope.FAMILY)
    if SETTINGS[name].default is not None
}


def initial_state(field: float) -> int:
    """Return the metastable state, which fills an ordered lattice at sweep 0."""
    return 2 if field < 0 else 1


def inhomogeneity(settings: Row) -> str:
    """Name what makes some sites differ from others, or return "" if all sites are equivalent.

    Droplet theory, and the scaling of the nucleation rate with L², assume equivalent sites.
    """
    if settings["pinned"]:
        return "pinned sites"
    if settings["lattice"]:
        return "a given initial lattice"
    return "open boundaries" if settings["boundary"] == "open" else ""
