"""Limits what is drawn, so that a large campaign's page stays short, and names what is left out."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from pottsnuc._pages.page import Page
from pottsnuc._pages.words import numbered
from pottsnuc._types import Row

MAX_PANELS = 9

_Item = TypeVar("_Item")
_Group = tuple[Row, pd.DataFrame]
_MAX_FIGURES = 24


def limited(page: Page, groups: Sequence[_Group], most: int = _MAX_FIGURES) -> list[_Group]:
    """Return the groups of points to draw, and name the points of the others on the page."""
    kept = spread(range(len(groups)), most)
    if others := [rows for index, (_, rows) in enumerate(groups) if index not in kept]:
        page.text(
            f"{most} of {len(groups)} are drawn, which leaves out {numbered(pd.concat(others))}. "
            "The tables have all of them.",
            "small",
        )
    return [groups[index] for index in kept]


def limited_rows(page: Page, points: pd.DataFrame, most: int) -> pd.DataFrame:
    """Return the points to draw, and name the others on the page."""
    drawn = points.iloc[spread(range(len(points)), most)]
    if sentence := left_out(points, drawn, "for want of room"):
        page.text(sentence.strip(), "small")
    return drawn


def left_out(points: pd.DataFrame, drawn: pd.DataFrame, reason: str) -> str:
    """Return a sentence for the end of a caption, if some of the points are not drawn."""
    others = points[~points["point"].isin(drawn["point"])]
    return f" Not drawn, {reason}: {numbered(others)}." if len(others) else ""


def has_time(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points that have a mean or a lower bound to draw."""
    return points.dropna(subset=["mean", "lower_bound"], how="all")


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """Return evenly spaced items, with the first and the last."""
    return [items[round(i)] for i in np.linspace(0, len(items) - 1, min(most, len(items)))]
