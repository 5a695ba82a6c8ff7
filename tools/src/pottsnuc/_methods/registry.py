"""The list of methods."""

from importlib import import_module
from types import ModuleType

import pandas as pd

from pottsnuc._methods.interface import Method, Quantity

# The folders, in the order of their sections in the report.
_FOLDERS = (
    "ffs",
    "growth",
    "ensemble",
    "committor",
    "free_energy",
    "direct",
)


def modules(name: str) -> list[ModuleType]:
    """Import the module of this name from each method's folder."""
    return [import_module(f"pottsnuc._methods.{folder}.{name}") for folder in _FOLDERS]


METHODS: dict[str, Method] = {module.METHOD.name: module.METHOD for module in modules("method")}


def measures(points: pd.DataFrame, *quantities: Quantity) -> pd.Series:
    """Mark the points whose method measures one of these quantities."""
    names = [name for name, method in METHODS.items() if method.measures in quantities]
    return points["method"].isin(names)
