"""Turns Python values into the text of the program's options. The program checks that text."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pottsnuc._types import Array

_GRID_KEYS = ("lattice", "pinned")


@contextmanager
def as_options(keys: Mapping[str, Any]) -> Iterator[dict[str, str]]:
    """Give the text of each key that is not None.

    Arrays for `lattice` and `pinned` are written to files that last until the block ends. If a
    ValueError from the block names such a file, the name is replaced by a description.
    """
    options, folder = {}, None
    with ExitStack() as stack:
        for key, value in keys.items():
            if value is None:
                continue
            if key in _GRID_KEYS:
                folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory()))
                options[key] = ",".join(_grid_files(key, value, folder))
            else:
                options[key] = _text(value)
        try:
            yield options
        except ValueError as error:
            if folder is None or str(folder) not in str(error):
                raise
            pattern = rf"'?{re.escape(str(folder))}/([\w-]+)\.npy'?"
            message = re.sub(pattern, lambda file: file[1].replace("-", " "), str(error))
            raise ValueError(message) from None


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Iterable) and not isinstance(value, str):
        # The space tells the program that the comma is not a decimal comma.
        return ", ".join(map(_text, value))
    return str(value)


def _grid_files(key: str, value: Any, folder: Path) -> list[str]:
    """Return the file names of one grid, or of a sequence of grids to scan."""
    grids = list(value) if _is_several_grids(value) else [value]
    names = []
    for index, grid in enumerate(grids):
        if isinstance(grid, str | os.PathLike):
            names.append(os.fspath(grid))
        else:
            file = folder / (
                f"the-{key}-array.npy" if len(grids) == 1 else f"{key}-array-{index}.npy"
            )
            np.save(file, _integer_grid(key, grid))
            names.append(str(file))
    return names


def _is_several_grids(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 3
    if not isinstance(value, list | tuple) or not value:
        return False
    return isinstance(value[0], str | os.PathLike) or np.asarray(value[0], object).ndim == 2


def _integer_grid(key: str, grid: Any) -> Array:
    """`np.ones` and `np.loadtxt` give floats, which are accepted if they are whole numbers."""
    if isinstance(grid, list | tuple) and len({np.size(row) for row in grid}) > 1:
        raise ValueError(f"the rows of {key} differ in length; give an L x L array")
    array = np.asarray(grid)
    if array.ndim != 2:
        raise ValueError(f"{key} has the shape {array.shape}; give an L x L array or a file name")
    if array.dtype.kind in "biu":
        return np.ascontiguousarray(array)
    if array.dtype.kind != "f":
        raise ValueError(f"{key} has the type {array.dtype}; give an array of integers")
    whole = (np.abs(array) < 2**15) & (array == np.round(array))
    if not whole.all():
        row, column = np.argwhere(~whole)[0]
        raise ValueError(
            f"{key}[{row}, {column}] is {array[row, column]}; give small whole numbers only"
        )
    return np.ascontiguousarray(array, np.int16)
