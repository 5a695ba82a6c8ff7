"""Turns Python values into the text of the program's options. The program checks that text."""

import json
import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pottsnuc._types import Array

# The words of each key's option. Only a list of files has more than one.
Options = dict[str, list[str]]

GRID_KEYS = ("lattice", "pinned")

_FOLDER_PREFIX = ".pottsnuc-input-"
_LONG_LISTS = "lists.toml"
# Linux limits one argument to 128 KiB, and launchers pass all of them on as one variable.
_LONGEST_OPTION = 10_000


class InputFiles(ExitStack):
    """Temporary files for the arguments that the program reads from files.

    They last until the `with` block ends. Their folder is made in `parent` when it is first needed.
    """

    def __init__(self, parent: Path | None = None) -> None:
        super().__init__()
        self._parent = parent

    def options(self, keys: Mapping[str, Any]) -> Options:
        """Return the words of each key that is not None."""
        return {
            key: self._grid_files(key, value) if key in GRID_KEYS else [_text(value)]
            for key, value in keys.items()
            if value is not None
        }

    def move_long_lists(self, options: Options) -> list[str]:
        """Move options that are too long for a command into a TOML file, and return its name."""
        lines = []
        for key in [key for key in options if sum(map(len, options[key])) > _LONGEST_OPTION]:
            words = options.pop(key)
            if key in GRID_KEYS:  # In a TOML file, a name is relative to that file.
                words = [
                    str(Path(one).absolute()) if os.access(one, os.F_OK) else one for one in words
                ]
            text = json.dumps(words if key in GRID_KEYS else words[0], ensure_ascii=False)
            lines.append(f"{key} = {text}\n")
        if not lines:
            return []
        (self._folder / _LONG_LISTS).write_text("".join(lines), "utf-8")
        return [str(self._folder / _LONG_LISTS)]

    @cached_property
    def _folder(self) -> Path:
        try:
            folder = tempfile.TemporaryDirectory(prefix=_FOLDER_PREFIX, dir=self._parent)
        except OSError as error:
            raise ValueError(
                f"cannot write in {self._parent or 'the temporary folder'}: {error.strerror}; "
                "name a writable folder that exists"
            ) from None
        return Path(self.enter_context(folder))

    def _grid_files(self, key: str, value: Any) -> list[str]:
        """Return the file names of one grid, or of several grids to scan."""
        grids, names = _grids_in(value), []
        if not grids:
            raise ValueError(f"{key} is an empty list; give at least one file or array")
        for index, grid in enumerate(grids):
            if grid is None:
                names.append("none")
            elif isinstance(grid, str | os.PathLike):
                names.append(file_argument(grid))
            else:
                file = self._folder / (f"{key}.npy" if len(grids) == 1 else f"{key}[{index}].npy")
                np.save(file, _as_array(key, grid))
                names.append(str(file))
        return names

    def without_names(self, message: str) -> str:
        """Replace each temporary file in a message of the program by the argument that it holds."""
        if "_folder" not in vars(self):
            return message
        folder = re.escape(str(self._folder))
        message = re.sub(rf"{folder}/{_LONG_LISTS}(:\d+)?: ", "", message)
        return re.sub(rf"'?{folder}/([\w\[\]]+)\.npy'?", r"\1", message)


def file_argument(path: str | os.PathLike[str]) -> str:
    """A name that begins with a hyphen must not be taken for an option."""
    name = os.fspath(path)
    return f"./{name}" if name.startswith("-") else name


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Iterable) and not isinstance(value, str):
        # The space tells the program that the comma is not a decimal comma.
        return ", ".join(map(_text, value))
    return str(value)


def _grids_in(value: Any) -> list[Any]:
    """Tell one grid, which may be a list of rows, from a collection of grids."""
    if isinstance(value, str | os.PathLike) or not isinstance(value, Iterable):
        return [value]
    if getattr(value, "ndim", 1) not in (1, 3):  # Iterating over a DataFrame would give no rows.
        return [value]
    items = list(value)
    is_grid = (
        item is None or isinstance(item, str | os.PathLike) or np.asarray(item, object).ndim == 2
        for item in items[:1]
    )
    return items if all(is_grid) else [items]


def _as_array(key: str, grid: Any) -> Array:
    """Check only that the grid can be saved as numbers. The program checks its shape and values."""
    if isinstance(grid, list | tuple) and len({np.shape(row) for row in grid}) > 1:
        raise ValueError(f"the rows of {key} differ in length; give an L x L array")
    array = np.asarray(grid)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{key} has the type {array.dtype}; give an array of integers")
    return array
