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

from pottsnuc._geometry import GEOMETRIES, Geometry
from pottsnuc._types import Array

# The words of each key's option. Only a list of files has more than one.
Options = dict[str, list[str]]

GRID_KEYS = ("lattice", "pinned")

_FOLDER_PREFIX = ".pottsnuc-input-"
_TOML_FILE = "options.toml"
# Linux limits one argument to 128 KiB, and launchers pass all of them on as one variable.
_LONGEST_OPTION = 10_000


class InputFiles(ExitStack):
    """Temporary files for the arguments that the program reads from files.

    They last until the `with` block ends. Their folder is made in `parent` when it is first needed.
    """

    def __init__(self, parent: Path | None = None) -> None:
        super().__init__()
        self._parent = parent
        self._arrays: dict[str, str] = {}  # The name of each array's file, by its path.

    def options(self, keys: Mapping[str, Any]) -> Options:
        """Return the words of each key that is not None."""
        geometry = GEOMETRIES.get(_text(keys.get("geometry")), GEOMETRIES["square"])
        return {
            key: self._grid_files(key, value, geometry) if key in GRID_KEYS else [_text(value)]
            for key, value in keys.items()
            if value is not None
        }

    def move_to_toml(self, options: Options) -> list[str]:
        """Move the arrays and the long lists into a TOML file, and return its name, if any.

        There an array's file has a relative name, so no temporary folder gets into its `label`.
        """
        lines = []
        for key, words in list(options.items()):
            if sum(map(len, words)) > _LONGEST_OPTION or self._arrays.keys() & words:
                value = list(map(self._in_toml, words)) if key in GRID_KEYS else words[0]
                lines.append(f"{key} = {json.dumps(value, ensure_ascii=False)}\n")
                del options[key]
        if not lines:
            return []
        (self._folder / _TOML_FILE).write_text("".join(lines), "utf-8")
        return [str(self._folder / _TOML_FILE)]

    def _in_toml(self, name: str) -> str:
        if name in self._arrays:
            return self._arrays[name]
        return str(Path(name).absolute()) if os.access(name, os.F_OK) else name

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

    def _grid_files(self, key: str, value: Any, geometry: Geometry) -> list[str]:
        """Return the file names of one grid, or of several grids to scan."""
        grids, names = _grids_in(value, geometry.dimensions), []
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
                self._arrays[str(file)] = file.name
        return names

    def without_names(self, message: str) -> str:
        """Replace each temporary file in a message of the program by the argument that it holds."""
        if "_folder" not in vars(self):
            return message
        folder = re.escape(str(self._folder))
        message = re.sub(rf"{folder}/{_TOML_FILE}(:\d+)?: ", "", message)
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


def _grids_in(value: Any, dimensions: int) -> list[Any]:
    """Tell one grid, which may be a list of rows, from a collection of grids."""
    if isinstance(value, str | os.PathLike) or not isinstance(value, Iterable):
        return [value]
    # Iterating over a DataFrame would give no rows.
    if 1 < getattr(value, "ndim", 1) <= dimensions:
        return [value]
    items = list(value)
    is_grid = (
        item is None
        or isinstance(item, str | os.PathLike)
        or np.asarray(item, object).ndim >= dimensions
        for item in items[:1]
    )
    return items if all(is_grid) else [items]


def _as_array(key: str, grid: Any) -> Array:
    """Check only that the grid can be saved as numbers. The program checks its shape and values."""
    if isinstance(grid, list | tuple) and len({np.shape(row) for row in grid}) > 1:
        raise ValueError(f"the rows of {key} differ in length; give a rectangular array")
    array = np.asarray(grid)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{key} has the type {array.dtype}; give an array of integers")
    return array
