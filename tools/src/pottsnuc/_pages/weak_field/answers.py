"""The four questions' numbers, and the rule that turns each into a verdict."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pottsnuc._pages.tables import with_error
from pottsnuc._results.results import Results
from pottsnuc._results.weak_field import RATE_METHODS
from pottsnuc._statistics.least_squares import solve

RULE = (
    "The answer is no if the result is more than 3 errors from theory. It is yes if the result is "
    "within 2 errors, and 3 errors are no more than the smallest deviation that matters, which is "
    "stated for each question. Otherwise the data cannot decide. A poor fit (p < 0.01) widens its "
    "error by √(χ²/dof). The models and ranges were fixed before the campaign was run: "
    "forward-flux, ensemble and growth points with no warning, whose critical droplet has "
    "A/h² ≥ 20 sites."
)
YES, NO, UNDECIDED = "yes", "no", "undecided"


@dataclass(frozen=True)
class Answer:
    """A measured value and its theoretical one. `seconds` is the CPU time of its points."""

    value: float
    error: float
    expected: float
    resolution: float
    seconds: float

    @property
    def verdict(self) -> str:
        """Yes, no or undecided, by RULE."""
        distance = abs(self.value - self.expected) / self.error
        if distance > 3:
            return NO
        return YES if distance <= 2 and 3 * self.error <= self.resolution else UNDECIDED

    @property
    def measured(self) -> str:
        """The value with its error."""
        return with_error(self.value, self.error)

    @property
    def remedy(self) -> str:
        """A sentence on the cost of deciding the question, if the data do not decide it."""
        if self.verdict != UNDECIDED:
            return ""
        # With twice the runs, a result 2 to 3 errors away either passes 3 or falls back.
        factor = max((3 * self.error / self.resolution) ** 2, 2)
        cost = f", about {factor * self.seconds / 3600:.2g} core-hours" if self.seconds > 0 else ""
        needed = self.error / math.sqrt(factor)
        return f" Deciding needs an error of {needed:.2g}: {factor:.2g} times the runs{cost}."


def weighted_mean(values: list[float], errors: list[float]) -> tuple[float, float]:
    """Return the mean and its error, which is widened if the values disagree."""
    solution = solve([np.ones(len(values))], np.array(values), np.array(errors))
    return float(solution.values[0]), float(solution.errors[0])


def seconds_of(results: Results, points: pd.Series) -> float:
    """Return the computing time of these forward-flux, ensemble or growth points."""
    tables = [results.campaign.table(f"{name}/estimates") for name in (*RATE_METHODS, "growth")]
    return float(sum(t["seconds"][t["point"].isin(points)].sum() for t in tables if "seconds" in t))
