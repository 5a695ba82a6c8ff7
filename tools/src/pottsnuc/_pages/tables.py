"""Tables as people read them: values joined with their errors, and nothing said twice."""

import math

import pandas as pd

from pottsnuc._settings import IDENTITY, SETTINGS

_SETTINGS = ["sign", *(name for name in IDENTITY if name != "field")]
_ERRORS = {"mean": "stderr", "value": "error", "crossover_field": "error"}
_HEADINGS = {
    **{name: setting.heading for name, setting in SETTINGS.items() if setting.heading},
    "inverse_field": "1/|h|",
    "sign": "sign of h",
    "mean": "⟨t⟩",
    "dispersion": "D[t]",
    "ratio": "D[t]/⟨t⟩",
    "wait": "wait τ",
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
    """Return the table as text, and the settings that were left out as the same in every row."""
    errors = {name: _ERRORS.get(name, f"{name}_error") for name in table}
    errors = {name: error for name, error in errors.items() if error in table}
    columns, common = {}, []
    for name in table.columns.drop(list(errors.values())):
        if name in errors:
            cells = list(map(with_error, table[name], table[errors[name]]))
        elif name == "sign":
            cells = ["0+\N{MINUS SIGN}"[sign] for sign in table[name]]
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
