"""Numbers and settings inside sentences."""

from collections.abc import Sequence

import pandas as pd

from pottsnuc._types import Row

_FORMS = {
    "q": "q = {}",
    "size": "L = {}",
    "temperature": "T/Tc = {:g}",
    "field": "h = {:.4g}",
    "inverse_field": "1/|h| = {:.4g}",
    "order": "{} order",
    "threshold": "threshold {:g}",
    "rng": "generator {}",
    "start": "{} start",
}


def counted(count: int, noun: str) -> str:
    """Return "1 point" or "1,200 points"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def varying(table: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """Return those of the columns that tell some rows apart."""
    return [name for name in columns if table[name].nunique() > 1]


def settings(row: Row, columns: Sequence[str]) -> str:
    """Return "q = 3, h < 0, glauber"."""
    return ", ".join(
        f"h {'=><'[row[name]]} 0" if name == "sign" else _FORMS.get(name, "{}").format(row[name])
        for name in columns
    )


def at(row: Row, columns: Sequence[str]) -> str:
    """Return the settings in brackets, to follow a value, or nothing if there are none."""
    return f" ({settings(row, columns)})" if columns else ""
