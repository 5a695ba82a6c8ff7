"""Formats tables for reading: each value is joined with its error, and constants are omitted."""

import math

import numpy as np
import pandas as pd

from pottsnuc._pages.words import in_ising_units, shown
from pottsnuc._settings import IDENTITY, USUAL_FAMILY
from pottsnuc._statistics import ising

_SETTINGS = ["sign", *(name for name in IDENTITY if name != "field")]
_SETTINGS += ["ising_temperature", "ising_beta"]
_OPTIONS = ("geometry", "vacancies", "waveform", "period")
_ERRORS = {"mean": "stderr", "value": "error", "crossover_field": "error"}
_HEADINGS = {
    "size": "L",
    "temperature": "T/Tc",
    "coupling": "K",
    "period": "P",
    "field": "h",
    "inverse_field": "1/|h|",
    "sign": "sign of h",
    "mean": "⟨t⟩",
    "dispersion": "D[t]",
    "ratio": "D[t]/⟨t⟩",
    "wait": "τ",
    "rate": "rate per site",
    "ising_temperature": "kT/J",
    "ising_beta": "J/kT",
    "ising_field": "H/J",
    "absolute_q": "⟨|Q|⟩",
    "q_squared": "⟨Q²⟩",
    "chi2": "χ²",
    "p_value": "p",
    "from": "1/|h| from",
    "A_fixed_exponent": "A with b+c = 3",
}


def number(value: object) -> str:
    """Return a cell's text, which is empty for a missing value."""
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e6 else f"{value:.4g}"


def with_error(value: float, error: float) -> str:
    """Return the value rounded to two digits of its error."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(float(value))
    power = math.floor(math.log10(max(abs(value), error)))
    if not -4 < power < 6:
        return f"({with_error(value / 10.0**power, error / 10.0**power)})e{power}"
    decimals = 1 - math.floor(math.log10(error))
    return " ± ".join(f"{round(part, decimals):.{max(decimals, 0)}f}" for part in (value, error))


def readable(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the table as text, and the omitted settings, which are the same in every row."""
    table = _without_repeats(_with_ising_columns(table))
    errors = {name: _ERRORS.get(name, f"{name}_error") for name in table}
    errors = {name: error for name, error in errors.items() if error in table}
    columns, common = {}, []
    for name in table.columns.drop(list(errors.values())):
        if name in errors:
            cells = list(map(with_error, table[name], table[errors[name]]))
        elif name == "sign":
            cells = ["0+\N{MINUS SIGN}"[sign] for sign in table[name]]
        elif name in ("lattice", "pinned"):
            cells = [str(shown(name, value)) for value in table[name]]
        else:
            cells = list(map(number, table[name]))
        heading = _HEADINGS.get(name, name.replace("_", " "))
        if not any(cells):
            continue
        if name in _SETTINGS and len(set(cells)) == 1:
            common.append(f"{heading} = {cells[0]}")
        else:
            columns[heading] = cells
    return pd.DataFrame(columns), ", ".join(common)


def _without_repeats(table: pd.DataFrame) -> pd.DataFrame:
    """Show unequal sides as the size, K only for want of T/Tc, and no option that is not in use."""
    if "sides" in table:
        sides = table["sides"].str.replace("x", " × ")
        table = table.assign(size=sides.where(sides != "", table.get("size", "")))
    unused = [name for name in _OPTIONS if np.all(table.get(name) == USUAL_FAMILY[name])]
    if "temperature" in table and table["temperature"].notna().all():
        unused.append("coupling")
    return table.drop(columns=["sides", "shape", *unused], errors="ignore")


def _with_ising_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Insert each Ising value after the setting that it converts."""
    table = table.drop(columns=ising.COLUMNS, errors="ignore").reset_index(drop=True)
    values = in_ising_units(table)
    for name in reversed(values.columns):
        converts = "field" if name == "ising_field" else "temperature"
        table.insert(table.columns.get_loc(converts) + 1, name, values[name])
    return table
