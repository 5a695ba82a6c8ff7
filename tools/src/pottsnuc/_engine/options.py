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
_FOLDER_PREFIX = "pottsnuc-arrays-"


@contextmanager
def as_options(keys: Mapping[str, Any]) -> Iterator[dict[str, str]]:
    """Give the text of each key that is not None.

    Arrays for `lattice` and `pinned` are written to files that last until the block ends.
    """
    options, folder = {}, None
    with ExitStack() as stack:
        for key, value in keys.items():
            if value is None:
                continue
            if key in _GRID_KEYS:
                folder = folder or Path(
                    stack.enter_context(tempfile.TemporaryDirectory(prefix=_FOLDER_PREFIX))
                )
                options[key] = ",".join(_grid_files(key, value, folder))
            else:
                options[key] = _text(value)
        yield options


def without_array_files(message: str) -> str:
    """Replace each temporary file in a message of the program by the argument that it holds."""
    file = rf"'?{re.escape(tempfile.gettempdir())}/{_FOLDER_PREFIX}\w+/([\w\[\]]+)\.npy'?"
    return re.sub(file, r"\1", message)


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
            file = folder / (f"{key}.npy" if len(grids) == 1 else f"{key}[{index}].npy")
            np.save(file, _as_array(key, grid))
            names.append(str(file))
    return names


def _is_several_grids(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 3
    if not isinstance(value, list | tuple) or not value:
        return False
    return isinstance(value[0], str | os.PathLike) or np.asarray(value[0], object).ndim == 2


def _as_array(key: str, grid: Any) -> Array:
    """Check only that the grid can be saved as numbers. The program checks its shape and values."""
    if isinstance(grid, list | tuple) and len({np.shape(row) for row in grid}) > 1:
        raise ValueError(f"the rows of {key} differ in length; give an L x L array")
    array = np.asarray(grid)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{key} has the type {array.dtype}; give an array of integers")
    return array
