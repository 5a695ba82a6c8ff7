"""Weighted linear least squares with errors and goodness of fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from pottsnuc._types import Array, Row

POOR_FIT = 0.01


@dataclass(frozen=True)
class Solution:
    """Fitted coefficients. If the fit is poor, the errors are widened by sqrt(chi2/dof)."""

    values: Array
    errors: Array
    chi2: float
    dof: int
    p_value: float
    covariance: Array

    def quality(self) -> Row:
        """Return the goodness of fit as table columns."""
        note = "poor fit: error widened by √(χ²/dof)" if self.p_value < POOR_FIT else ""
        return {"chi2": self.chi2, "dof": self.dof, "p_value": self.p_value, "note": note}


def solve(terms: Sequence[Array], y: Array, error: Array) -> Solution:
    """Fit y to a linear combination of the terms."""
    design = np.column_stack(terms) / error[:, None]
    inverse = np.linalg.pinv(design)
    values = inverse @ (y / error)
    chi2 = float(np.sum((design @ values - y / error) ** 2))
    dof = len(y) - len(terms)
    p_value = float(stats.chi2.sf(chi2, dof)) if dof else np.nan
    widening = np.sqrt(chi2 / dof) if p_value < POOR_FIT else 1
    covariance = inverse @ inverse.T * widening**2
    return Solution(values, np.sqrt(np.diag(covariance)), chi2, dof, p_value, covariance)
