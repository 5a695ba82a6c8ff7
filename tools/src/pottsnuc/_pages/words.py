"""Numbers and settings inside sentences."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pottsnuc._settings import SETTINGS
from pottsnuc._types import Row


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
    return ", ".join(_phrase(name, row[name]) for name in columns)


def _phrase(name: str, value: Any) -> str:
    if name == "sign":
        return f"h {'=><'[value]} 0"
    if name == "inverse_field":
        return f"1/|h| = {value:.4g}"
    return SETTINGS[name].phrase.format("none" if value == "" else value)


def at(row: Row, columns: Sequence[str]) -> str:
    """Return the settings in brackets, to follow a value, or nothing if there are none."""
    return f" ({settings(row, columns)})" if columns else ""
