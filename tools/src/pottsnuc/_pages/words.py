"""Numbers and settings inside sentences, and the units in which a page shows them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import pandas as pd

from pottsnuc._statistics.ising import ising_values
from pottsnuc._types import Row

# How a setting's value is written in a sentence, if not alone.
PHRASES = {
    "q": "q = {}",
    "size": "L = {}",
    "temperature": "T/Tc = {:g}",
    "coupling": "K = {:g}",
    "field": "h = {:.4g}",
    "period": "P = {}",
    "geometry": "{} lattice",
    "vacancies": "{} vacancies",
    "order": "{} order",
    "threshold": "threshold {:g}",
    "rng": "generator {}",
    "start": "{} start",
    "boundary": "{} boundaries",
}

_WAVEFORMS = {"constant": "constant field", "square": "square wave", "sine": "sine wave"}
_MOST_RANGES_NAMED = 30
# The couplings of the points that were given in Ising units.
_ISING_COUPLINGS = ContextVar("ising_couplings", default=frozenset[float]())
_LATTICE_NAMES: ContextVar[dict[str, str]] = ContextVar("lattice_names")


@contextmanager
def units_of(points: pd.DataFrame) -> Iterator[None]:
    """Within this block, texts use the points' lattice names, and Ising units where they did."""
    units = _ISING_COUPLINGS.set(frozenset(points["coupling"][points["ising_units"]]))
    names = _LATTICE_NAMES.set(_lattice_names(points))
    try:
        yield
    finally:
        _ISING_COUPLINGS.reset(units)
        _LATTICE_NAMES.reset(names)


def _lattice_names(points: pd.DataFrame) -> dict[str, str]:
    """Map the name of each stored array to its part of a label, where that tells it from others."""
    names: dict[str, str] = {}
    # Older formats have no labels.
    columns = points.reindex(columns=["lattice", "pinned", "label"], fill_value="")
    for lattice, pinned, label in columns.drop_duplicates().to_numpy():
        arrays = [array for array in (lattice, pinned) if array]
        for array, name in zip(arrays, label.split(" with ", len(arrays) - 1), strict=False):
            if name and name not in names.values():
                names.setdefault(array, name)
    return names


def shown(name: str, value: Any) -> object:
    """Return a setting's value for readers, who know a lattice by its file and not by its hash."""
    if name == "waveform":
        return _WAVEFORMS.get(value, value)
    if name == "vacancies":
        return f"{100 * value:g}%" if value else "no"
    if name not in ("lattice", "pinned"):
        return value
    return _LATTICE_NAMES.get({}).get(str(value), str(value)[: len(name) + 9])


def is_ising(labels: Row | pd.DataFrame) -> bool:
    """Tell whether a figure of this family, or of these points, is drawn in Ising units."""
    couplings = list(_ISING_COUPLINGS.get())
    at_such_a_temperature = np.isin(labels.get("coupling", couplings), couplings).all()
    return bool(couplings and at_such_a_temperature and np.all(labels.get("q", 0) == 2))


def in_ising_units(table: pd.DataFrame) -> pd.DataFrame:
    """Return the Ising values of the rows with q = 2, or nothing if the page does not show them."""
    if not (_ISING_COUPLINGS.get() and {"q", "temperature", "coupling"}.issubset(table)):
        return pd.DataFrame(index=table.index)
    return ising_values(table).where(table["q"] == 2)


def ising_phrases(row: Row) -> dict[str, str]:
    """Return the Ising form of a row's `temperature` and `field`, if the page shows them."""
    if not (is_ising(row) and "coupling" in row):
        return {}
    values = ising_values(pd.DataFrame([row])).iloc[0]
    phrases = {"temperature": f"kT/J = {values['ising_temperature']:.5g}"}
    if "field" in row:
        phrases["field"] = f"H/J = {values['ising_field']:.4g}"
    return phrases


def counted(count: int, noun: str) -> str:
    """Return "1 point" or "1,200 points"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def numbered(points: pd.DataFrame) -> str:
    """Return "point 3" or "points 3, 5 and 8 to 12"."""
    numbers = np.unique(points["point"])
    ranges: list[str] = []
    for run in np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1):
        ranges += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if len(ranges) > _MOST_RANGES_NAMED:
        ranges[_MOST_RANGES_NAMED:] = [f"others, {len(numbers):,} in all"]
    return f"point{'s' * (len(numbers) > 1)} {listed(ranges)}"


def varying(table: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """Return those of the columns that differ between rows."""
    return [name for name in columns if table[name].nunique(dropna=False) > 1]


def settings(row: Row, columns: Sequence[str]) -> str:
    """Return "q = 3, h < 0, glauber"."""
    ising = ising_phrases(row)
    phrases = []
    for name in columns:
        phrases += [_phrase(*one) for one in spoken(row, [name]).items()]
        phrases.append(ising.get(name.removeprefix("inverse_"), ""))
    return ", ".join(dict.fromkeys(filter(None, phrases)))


def spoken(row: Row, columns: Sequence[str]) -> Row:
    """Return those of a row's settings that say something, with the shape in place of a size."""
    values = {name: row[name] for name in columns if name in row}
    if "sides" in values or "size" in values:
        size = str(row.get("sides", "")).replace("x", " × ") or values.get("size")
        values = {"size" if name == "sides" else name: one for name, one in values.items()}
        values["size"] = size
    # K is named only where T/Tc cannot be.
    values.pop("temperature" if math.isnan(row.get("temperature", 0)) else "coupling", None)
    return {name: one for name, one in values.items() if one or name not in ("size", "period")}


def _phrase(name: str, value: Any) -> str:
    if name == "sign":
        return f"h {'=><'[value]} 0"
    if name == "inverse_field":
        return f"1/|h| = {value:.4g}" if math.isfinite(value) else ""
    return f"no {name} file" if value == "" else PHRASES.get(name, "{}").format(shown(name, value))


def at(row: Row, columns: Sequence[str]) -> str:
    """Return the settings in brackets, to follow a value, or nothing if there are none."""
    return f" ({settings(row, columns)})" if columns else ""
