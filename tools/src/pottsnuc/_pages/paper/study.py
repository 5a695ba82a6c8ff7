"""The paper's cases, and where to find them in a campaign."""

import numpy as np
import pandas as pd

from pottsnuc._frames import matching
from pottsnuc._results.fits import time_ratios, usable
from pottsnuc._results.laws import log_error
from pottsnuc._results.points import independent
from pottsnuc._results.regimes import NUCLEATION
from pottsnuc._results.results import Results
from pottsnuc._settings import USUAL_FAMILY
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


def family(q: int, sign: int, rule: str = "glauber") -> Row:
    """Return the labels of one of the paper's cases."""
    return {"q": q, "sign": sign, "rule": rule, **USUAL_FAMILY}


def case_name(q: int, sign: int) -> str:
    """Return a case in words."""
    return f"q = {q}, h {'>' if sign > 0 else '<'} 0"


def points_of(results: Results, **settings: object) -> pd.DataFrame:
    """Return the direct points that have the paper's settings, and these."""
    usual = {"method": "direct", **USUAL_FAMILY}
    points = matching(results.points, {**usual, **settings})
    return points[points["size"].isin([SMALL, LARGE])]


def nucleating(results: Results, labels: Row) -> pd.DataFrame:
    """Return a case's points in the nucleation regime of the small lattice."""
    return independent(usable(points_of(results, **labels, size=SMALL, regime=NUCLEATION)))


def over_line(results: Results, q: int, sign: int, rule: str) -> pd.DataFrame:
    """Return ln of the measured times over the paper's line, with its error."""
    points = nucleating(results, family(q, sign, rule))
    amplitude, constant = LINES[q, sign]
    log = np.log(points["mean"]) - constant - amplitude * points["inverse_field"]
    return points[["inverse_field"]].assign(log=log, error=log_error(points, "mean"))


def generator_pairs(results: Results) -> pd.DataFrame:
    """Return ln of the times with the paper's generator over those with the default one."""
    old, new = (usable(points_of(results, rng=rng)) for rng in ("lcg16807", "counter"))
    pairs = time_ratios(old, new, ["q", "size", "field", "rule"])
    return pairs.sort_values(["q", "size", "field"])
