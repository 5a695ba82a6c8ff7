"""Each quantitative claim of the paper, measured in a campaign."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from pottsnuc import theory
from pottsnuc._frames import matching, rows_of
from pottsnuc._pages.paper import study
from pottsnuc._pages.paper.study import LARGE, SMALL, case_name, family, points_of
from pottsnuc._pages.paper.verdicts import (
    TIME_TOLERANCE,
    UNKNOWN,
    Claim,
    Measured,
    near,
    printed,
    tested,
)
from pottsnuc._results.fits import mean_ratio, time_ratios, usable
from pottsnuc._results.laws import Law
from pottsnuc._results.points import independent
from pottsnuc._results.regimes import COALESCENCE, NUCLEATION, STRONG_FIELD
from pottsnuc._results.results import Results
from pottsnuc._settings import USUAL_FAMILY

TABLE_1 = {3: ("16.2", "12.7"), 5: ("22.1", "17.3"), 15: ("40.1", "31.5")}


def all_claims(results: Results) -> list[Claim]:
    """Return the claims; those that the campaign cannot measure are undecided."""
    measured = (
        _ising,
        _lines,
        _shapes,
        _slope_ratios,
        _sign_ratios,
        _sizes,
        _relaxation,
        _generator,
    )
    return [*_theory(), *(claim for group in measured for claim in group(results))]


def _theory() -> Iterator[Claim]:
    yield printed("Wulff area S, q = 2", "6.537", theory.wulff_area())
    yield printed("Magnetization M, q = 2", "0.998", theory.magnetization())
    yield printed("Wulff amplitude A, q = 2", "6.55", theory.wulff_amplitude())
    for q, (square, circle) in TABLE_1.items():
        yield printed(f"Square amplitude, q = {q}", square, theory.square_amplitude(q))
        yield printed(f"Circle amplitude, q = {q}", circle, theory.circle_amplitude(q))


def _ising(results: Results) -> Iterator[Claim]:
    points = independent(usable(points_of(results, **family(2, 1), size=SMALL)))
    weak = points[points["inverse_field"] > 1.15]
    lowest = _first(weak.sort_values("ratio"), "ratio", "ratio_error")
    yield near("Lowest D[t]/⟨t⟩ for 1/h > 1.15, q = 2", 1, lowest)
    tests = weak["exponential_p"].dropna()
    p_value = 1 - (1 - tests.min()) ** len(tests) if len(tests) else math.nan
    yield tested("Exponential law after the growth time there, p", "holds", p_value)
    for name, time, chosen in (
        ("⟨t⟩, 1/h > 1.15", "mean", weak),
        ("D[t], 1/h ≥ 0.8", "dispersion", points[points["inverse_field"] > 0.799]),
    ):
        ours = UNKNOWN
        if len(chosen) > 2:
            solution = Law(amplitude=theory.wulff_amplitude(), time=time).solve(chosen)
            ours = solution.values[0], solution.errors[0]
        yield Claim(f"b+c from {name}, q = 2", "3, not 2", 2.5, 3.5, ours)


def _lines(results: Results) -> Iterator[Claim]:
    for rule in ("glauber", "heat-bath"):
        for q, sign in study.LINES:
            ours = _mean(study.over_line(results, q, sign, rule))
            yield near(
                f"⟨t⟩ over the paper's line, {case_name(q, sign)}, {rule}", 1, ours, TIME_TOLERANCE
            )


def _shapes(results: Results) -> Iterator[Claim]:
    for q, sign in (*study.LINES, (15, -1), (15, 1)):
        shape, amplitude = ("square", TABLE_1[q][0]) if q == 15 else ("circle", TABLE_1[q][1])
        added = " (not run in the paper)" if (q, sign) == (15, 1) else ""
        subject = f"Slope of a {shape} droplet, {case_name(q, sign)}{added}"
        yield near(subject, float(amplitude), _fitted(results, q, sign, "line"))


def _slope_ratios(results: Results) -> Iterator[Claim]:
    # The paper divides the slope of its theoretical line, not a fitted one.
    for q, sign, ratio in ((2, 1, 1.9), (3, 1, 2.6), (5, -1, 2.1)):
        amplitude = theory.wulff_amplitude() if q == 2 else theory.circle_amplitude(q)
        slope, error = _fitted(results, q, sign, "coalescence")
        subject = f"R = {amplitude:.3g} / coalescence slope, {case_name(q, sign)}"
        yield near(subject, ratio, (amplitude / slope, amplitude * error / slope**2))
    ratios = matching(results.fits, {"fit": "slope-ratio", "rule": "glauber", **USUAL_FAMILY})
    largest = _first(ratios.sort_values("value", ascending=False))
    yield Claim("Largest R of two fitted slopes, any q", "below 3", -math.inf, 3, largest)


def _sign_ratios(results: Results) -> Iterator[Claim]:
    for q, ratio in ((3, 2.0), (5, 4.5)):
        yield near(f"t₁/t₂, q = {q}", ratio, _fitted(results, q, 1, "sign-ratio"))
    for q in TABLE_1:
        yield near(f"t₁/t₂ ≈ q − 1, q = {q}", q - 1, _fitted(results, q, 1, "sign-ratio"))


def _sizes(results: Results) -> Iterator[Claim]:
    small, large = (
        usable(points_of(results, rule="glauber", size=size)) for size in (SMALL, LARGE)
    )
    many_droplets = small[small["regime"].isin([STRONG_FIELD, COALESCENCE])]
    pairs = time_ratios(many_droplets, large, ["q", "field"])
    yield near("⟨t⟩ at L = 31 over L = 1001, strong field and coalescence", 1, _mean(pairs))
    widest = _first(large.sort_values("ratio", ascending=False), "ratio", "ratio_error")
    yield Claim("Largest D[t]/⟨t⟩ at L = 1001", "no nucleation regime", -math.inf, 0.5, widest)


def _relaxation(results: Results) -> Iterator[Claim]:
    def runs(sign: int, regime: str) -> pd.DataFrame:
        points = points_of(results, **family(3, sign), regime=regime, until="relaxation")
        found = rows_of(results.campaign.runs, points["point"].max() if len(points) else -1)
        return found[found["censored"] == 0]

    for sign, regime, ratio in ((1, NUCLEATION, 1), (-1, NUCLEATION, 1), (1, COALESCENCE, 2)):
        relaxed = runs(sign, regime)
        ours = _length_ratio(relaxed) if (relaxed["relaxation_time"] >= 0).all() else UNKNOWN
        yield near(f"t₀/t in {regime}, {case_name(3, sign)}", ratio, ours)
    # Runs that stop before they relax give a lower bound, which can only confirm this claim.
    bound = _length_ratio(runs(-1, COALESCENCE))
    subject = f"Lower bound of t₀/t in coalescence, {case_name(3, -1)}"
    yield Claim(subject, "another order", 10, math.inf, bound if bound[0] >= 10 else UNKNOWN)
    first = runs(-1, NUCLEATION)["winner"] == 1
    share = (first.mean(), first.sem()) if len(first) > 1 else UNKNOWN
    yield near(f"Share of runs that end in state 1, {case_name(3, -1)}", 0.5, share)


def _length_ratio(runs: pd.DataFrame) -> Measured:
    if len(runs) < 2:
        return UNKNOWN
    ratio = runs["sweeps"].mean() / runs["time"].mean()
    return ratio, (runs["sweeps"] - ratio * runs["time"]).sem() / runs["time"].mean()


def _generator(results: Results) -> Iterator[Claim]:
    pairs = study.generator_pairs(results)
    yield near("⟨t⟩ with the paper's generator over the default one", 1, _mean(pairs))
    chi2 = np.sum((pairs["log"] / pairs["error"]) ** 2)
    p_value = stats.chi2.sf(chi2, len(pairs)) if len(pairs) else math.nan
    yield tested("No point depends on the generator, p", "assumed", p_value)


def _first(table: pd.DataFrame, value: str = "value", error: str = "error") -> Measured:
    return (table[value].iloc[0], table[error].iloc[0]) if len(table) else UNKNOWN


def _fitted(results: Results, q: int, sign: int, fit: str) -> Measured:
    return _first(matching(results.fits, {**family(q, sign), "fit": fit}))


def _mean(pairs: pd.DataFrame) -> Measured:
    if pairs.empty:
        return UNKNOWN
    ratio = mean_ratio(pairs)
    return ratio["value"], ratio["error"]
