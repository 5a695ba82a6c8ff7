"""Selecting and grouping the rows of DataFrames."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pottsnuc._types import Row


def rows_of(table: pd.DataFrame, point: int) -> pd.DataFrame:
    """Return one point's rows of a table that is sorted by point, as all stored tables are."""
    column = table["point"].to_numpy()
    key = column.dtype.type(point)  # With any other type, NumPy converts the whole column.
    return table.iloc[np.searchsorted(column, key) : np.searchsorted(column, key, "right")]


def grouped(table: pd.DataFrame, columns: list[str]) -> list[tuple[Row, pd.DataFrame]]:
    """Return each combination of the columns' values with its rows. NaN is a value too."""
    groups = table.groupby(columns, dropna=False)
    return [(dict(zip(columns, key, strict=True)), rows) for key, rows in groups]


def matching(table: pd.DataFrame, settings: Mapping[str, object]) -> pd.DataFrame:
    """Return the rows that have these values."""
    keep = np.ones(len(table), dtype=bool)
    for column, value in settings.items():
        values = table[column].to_numpy()
        keep &= pd.isna(values) if pd.isna(value) else values == value
    return table[keep]


def row_at(table: pd.DataFrame, position: int) -> Row:
    """Return one row as a dict. Unlike `iloc`, this keeps the type of each column."""
    return dict(table.iloc[[position]].to_dict("records")[0])
