"""A claim, our measurement of it, and the rule that compares the two."""

import math
from dataclasses import dataclass

from pottsnuc._pages.tables import with_error
from pottsnuc._types import NOT_DETERMINED

RULE = (
    "The paper gives no errors, so each claim has an accepted interval: the rounding of a computed "
    "number; ±10% for a slope or a ratio; ±20% for a time, twice the error of its 100 runs; "
    "±0.5 for b+c; p ≥ 0.01 for a test. A claim agrees if our value ± 2 errors lies inside the "
    "interval, differs if it lies wholly outside, and is otherwise undecided."
)
RATIO_TOLERANCE = 0.1
TIME_TOLERANCE = 0.2

Measured = tuple[float, float]
UNKNOWN = (math.nan, math.nan)


@dataclass(frozen=True)
class Claim:
    """The paper puts `subject` between `low` and `high`; `ours` is our value and its error."""

    subject: str
    paper: str
    low: float
    high: float
    ours: Measured

    @property
    def verdict(self) -> str:
        """Agrees, differs or undecided, by RULE."""
        value, error = self.ours
        if self.low <= value - 2 * error and value + 2 * error <= self.high:
            return "agrees"
        if value + 2 * error < self.low or self.high < value - 2 * error:
            return "differs"
        return "undecided"

    def cells(self) -> dict[str, str]:
        """Return the claim as a row of text."""
        accepted = f"{self.low:.5g} to {self.high:.5g}"
        if math.isinf(self.high):
            accepted = f"≥ {self.low:g}"
        elif math.isinf(self.low):
            accepted = f"≤ {self.high:g}"
        return {
            "claim": self.subject,
            "paper": self.paper,
            "accepted": accepted,
            "ours": with_error(*self.ours) or NOT_DETERMINED,
            "verdict": self.verdict,
        }


def near(subject: str, value: float, ours: Measured, tolerance: float = RATIO_TOLERANCE) -> Claim:
    """Return the claim of a measured value."""
    return Claim(subject, f"{value:g}", value * (1 - tolerance), value * (1 + tolerance), ours)


def printed(subject: str, digits: str, ours: float) -> Claim:
    """Return the claim of a computed value, which holds to its last digit."""
    rounding = 0.5 * 10.0 ** -len(digits.partition(".")[2])
    return Claim(subject, digits, float(digits) - rounding, float(digits) + rounding, (ours, 0))


def tested(subject: str, paper: str, p_value: float) -> Claim:
    """Return a claim that stands unless a test rejects it."""
    return Claim(subject, paper, 0.01, math.inf, (p_value, 0))
