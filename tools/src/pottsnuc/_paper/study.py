"""The paper's cases, and where to find them in a campaign."""

import numpy as np
import pandas as pd

from pottsnuc._analysis import Analysis
from pottsnuc._estimates import independent, matching
from pottsnuc._fits import time_ratios, usable
from pottsnuc._laws import log_error
from pottsnuc._regimes import NUCLEATION
from pottsnuc._types import Row

SMALL, LARGE = 31, 1001

# The paper's lines t = exp(c + A/|h|) at L = 31, as (q, sign of h): (A, c). The A are its circle
# amplitudes, and the c the exponents in its ratios t1/t2.
LINES = {
    (3, 1): (12.7, -2.95),
    (3, -1): (12.7, -3.64),
    (5, 1): (17.3, -1.29),
    (5, -1): (17.3, -2.8),
}

_SETTINGS = {"temperature": 0.5, "order": "sequential", "threshold": 0.5}


def family(q: int, sign: int, rule: str = "glauber") -> Row:
    """Return the labels of one of the paper's cases."""
    return {"q": q, "sign": sign, "rule": rule, "rng": "counter", **_SETTINGS}


def case_name(q: int, sign: int) -> str:
    """Return a case in words."""
    return f"q = {q}, h {'>' if sign > 0 else '<'} 0"


def points_of(analysis: Analysis, **settings: object) -> pd.DataFrame:
    """Return the direct points that have the paper's settings, and these."""
    usual = {"method": "direct", "rng": "counter", **_SETTINGS}
    points = matching(analysis.points, {**usual, **settings})
    return points[points["size"].isin([SMALL, LARGE])]


def nucleating(analysis: Analysis, labels: Row) -> pd.DataFrame:
    """Return a case's points in the nucleation regime of the small lattice."""
    return independent(usable(points_of(analysis, **labels, size=SMALL, regime=NUCLEATION)))


def over_line(analysis: Analysis, q: int, sign: int, rule: str) -> pd.DataFrame:
    """Return ln of the measured times over the paper's line, with its error."""
    points = nucleating(analysis, family(q, sign, rule))
    amplitude, constant = LINES[q, sign]
    log = np.log(points["mean"]) - constant - amplitude * points["inverse_field"]
    return points[["inverse_field"]].assign(log=log, error=log_error(points, "mean"))


def generator_pairs(analysis: Analysis) -> pd.DataFrame:
    """Return ln of the times with the paper's generator over those with the default one."""
    old, new = (usable(points_of(analysis, rng=rng)) for rng in ("lcg16807", "counter"))
    pairs = time_ratios(old, new, ["q", "size", "field", "rule"])
    return pairs.sort_values(["q", "size", "field"])
