"""Limits what is drawn, so that the page of a large campaign stays short."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from pottsnuc._pages.page import Page

MAX_PANELS = 9

_Item = TypeVar("_Item")
_MAX_FIGURES = 24


def limited(page: Page, items: Sequence[_Item], most: int = _MAX_FIGURES) -> list[_Item]:
    """Return the items to draw, and say on the page if some are left out."""
    if len(items) > most:
        page.text(f"{most} of {len(items)} are drawn. The tables have all of them.", "small")
    return spread(items, most)


def omitted(drawn: int, available: int, what: str) -> str:
    """Return a sentence for the end of a caption, if the figure leaves something out."""
    return f" The figure shows {drawn} of {available} {what}." if drawn < available else ""


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """Return evenly spaced items, with the first and the last."""
    return [items[round(i)] for i in np.linspace(0, len(items) - 1, min(most, len(items)))]
