"""Statistics of one point's nucleation times, some of which may be censored."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from pottsnuc._statistics import lifetime
from pottsnuc._types import Array, Row

_JACKKNIFE_BLOCKS = 64
_DECAYS_FOR_A_TEST = 20
_SHORTEST_TESTED_WAIT = 5  # Whole sweeps cannot resolve the distribution of a shorter time.


@dataclass(frozen=True)
class Sample:
    """Each run's time, and whether it decayed then or was censored."""

    times: Array
    decayed: Array

    @cached_property
    def onset(self) -> float:
        """The lower quartile of the decay times, after which growth no longer affects the rate."""
        decays = self.times[self.decayed]
        return float(np.sort(decays)[(len(decays) - 1) // 4]) if len(decays) else np.inf

    @cached_property
    def late(self) -> "Sample":
        """The remaining times of runs that outlive the onset: exponential at a constant rate."""
        outlived = self.times > self.onset
        return Sample(self.times[outlived] - self.onset, self.decayed[outlived])

    @cached_property
    def decays(self) -> int:
        """How many runs decayed."""
        return int(self.decayed.sum())

    def tally(self) -> lifetime.Tally:
        """Count the runs at each time."""
        times, index = np.unique(self.times, return_inverse=True)
        return _tally(times, index, self.decayed)


def moments(sample: Sample, *, whole: bool = False, may_be_trapped: bool = False) -> Row:
    """Return the mean, the dispersion and their ratio with errors, or else a lower bound.

    A single run gives a mean only if the sample is `whole`: no further runs were requested. If
    runs `may_be_trapped`, those that decayed say nothing about how long the censored ones last.
    """
    if len(sample.times) == 0:
        return {}
    decays = sample.times[sample.decayed]
    # Runs censored before the first decay carry no information, so the rest is an ordinary sample.
    if len(decays) >= (1 if whole else 2) and (sample.times[~sample.decayed] < decays.min()).all():
        return _plain_moments(decays)
    tally = sample.tally()
    if not may_be_trapped and (tail := lifetime.choose_tail(tally)):
        return _completed_moments(sample, tally, tail)
    return {"lower_bound": lifetime.lower_bound(tally)}


def waiting_time(sample: Sample) -> Row:
    """Return the inverse of the decay rate after the onset, and the test that it is constant."""
    late = sample.late
    if late.decays < lifetime.FEWEST_DECAYS:
        return {}
    wait = late.times.sum() / late.decays
    result = {"wait": wait, "wait_error": np.sqrt(wait * (wait - 1) / late.decays)}
    if late.decays >= _DECAYS_FOR_A_TEST and wait >= _SHORTEST_TESTED_WAIT:
        result["exponential_p"] = _constant_rate_p(late, wait)
    return result


def survival_curve(sample: Sample) -> pd.DataFrame:
    """Return the Kaplan-Meier share of runs that outlive each time, with Greenwood's error."""
    tally = sample.tally()
    at_risk, survival = tally.at_risk, tally.survival
    variance = np.cumsum(tally.decays / (at_risk * np.maximum(at_risk - tally.decays, 1)))
    error = survival * np.sqrt(variance)
    return pd.DataFrame(
        {"time": tally.times, "survival": survival, "error": error, "at_risk": at_risk}
    )


def _named(values: Array, errors: Array, extrapolated: float) -> Row:
    names = ["mean", "dispersion", "ratio", "stderr", "dispersion_error", "ratio_error"]
    return dict(zip(names, [*values, *errors], strict=True), extrapolated=extrapolated)


def _plain_moments(times: Array) -> Row:
    mean, spread, count = times.mean(), times.std(), len(times)
    if count == 1:
        return {"mean": mean, "extrapolated": 0.0}
    # The standard error of each statistic is the spread of its influence function over the runs.
    on_mean = times - mean
    on_spread = (on_mean**2 - spread**2) / (2 * spread) if spread > 0 else on_mean
    on_ratio = (on_spread - on_mean * spread / mean) / mean
    errors = np.array([influence.std() for influence in (on_mean, on_spread, on_ratio)]) / np.sqrt(
        count - 1
    )
    if count == 2:
        errors[1:] = np.nan  # Two runs are always equally far from their mean.
    return _named(np.array([mean, spread, spread / mean]), errors, 0.0)


def _completed_moments(sample: Sample, tally: lifetime.Tally, tail: lifetime.Tail) -> Row:
    """Add the errors of the dispersion and ratio, from a jackknife and the tail's uncertainty."""

    def shape(counts: lifetime.Tally, ending: lifetime.Tail) -> Array:
        mean, _, spread = lifetime.completed(counts, ending)
        return np.array([spread, spread / mean])

    index = np.searchsorted(tally.times, sample.times)
    blocks = min(_JACKKNIFE_BLOCKS, len(index))
    partial = []
    for block in range(blocks):
        out = _tally(tally.times, index[block::blocks], sample.decayed[block::blocks])
        rest = replace(tally, decays=tally.decays - out.decays, ended=tally.ended - out.ended)
        partial.append(shape(rest, tail))
    values = shape(tally, tail)
    systematic = (
        shape(tally, replace(tail, rate_factor=tail.rate_factor * (1 + tail.systematic_error)))
        - values
    )
    errors = np.hypot(np.std(partial, axis=0) * np.sqrt(blocks - 1), systematic)
    mean, error, _ = lifetime.completed(tally, tail)
    return _named(np.append(mean, values), np.append(error, errors), float(tally.survival[-1]))


def _tally(times: Array, index: Array, decayed: Array) -> lifetime.Tally:
    decays, ended = (np.bincount(some, minlength=len(times)) for some in (index[decayed], index))
    return lifetime.Tally(times, decays, ended)


def _constant_rate_p(sample: Sample, wait: float) -> float:
    """Test a constant rate by the total time on test.

    If time is summed over all runs at risk, decays at a constant rate are uniformly distributed,
    whatever the rate and the censoring. The test therefore needs no correction for a fitted rate.
    """
    # Ties in whole sweeps would fail the test, so each decay gets an instant within its sweep.
    uniform = np.random.default_rng(0).random(len(sample.times))
    within = np.log1p(-uniform / wait) / np.log1p(-1 / wait)
    instants = np.where(sample.decayed, sample.times - 1 + within, sample.times)
    order = np.argsort(instants)
    on_test = np.cumsum(np.diff(instants[order], prepend=0) * np.arange(len(order), 0, -1))
    at_decays = on_test[sample.decayed[order]]
    return float(stats.ks_1samp(at_decays[:-1] / at_decays[-1], stats.uniform.cdf).pvalue)
