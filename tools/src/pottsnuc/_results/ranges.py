"""Fit ranges that the user chooses."""

import re
from collections.abc import Mapping

Range = tuple[float, float]

FITS = ("line", "full", "fixed-exponent", "wulff", "coalescence", "sign-ratio", "avrami")


def check_ranges(ranges: Mapping[str, Range]) -> None:
    """Raise ValueError unless each key is FIT or FIT:qN and each range is valid."""
    for key, (low, high) in ranges.items():
        name = re.sub(r":q[1-9][0-9]*$", "", key)
        if name not in FITS:
            raise ValueError(
                f"there is no fit named '{key}'; use one of {', '.join(FITS)}, "
                "or one of them for a single q, as in line:q3"
            )
        if not 0 <= low < high:
            raise ValueError(f"the range {low:g}:{high:g} of '{key}' needs 0 <= LOW < HIGH")
        if name == "avrami" and (low == 0 or high > 1):
            raise ValueError(
                f"the range {low:g}:{high:g} of '{key}' is a share of the sites: "
                "it must be above 0 and at most 1"
            )


def range_for(ranges: Mapping[str, Range], fit: str, q: int) -> Range | None:
    """Return the user's range for a fit at this q, if there is one."""
    return ranges.get(f"{fit}:q{q}", ranges.get(fit))
