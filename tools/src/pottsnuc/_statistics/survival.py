"""Statistics of one point's nucleation times, some of which may be cut off."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from pottsnuc._types import Array, Row

_JACKKNIFE_BLOCKS = 64
_DECAYS_FOR_A_RATE = 5
_DECAYS_FOR_A_TEST = 20
_SHORTEST_TESTED_WAIT = 5  # whole sweeps cannot resolve the law of a shorter one


@dataclass(frozen=True)
class Sample:
    """Each run's time, and whether it decayed then or was only known to have lasted so long."""

    times: Array
    decayed: Array

    @cached_property
    def onset(self) -> float:
        """The first quartile of the decays; later ones no longer feel the growth time."""
        decays = self.times[self.decayed]
        return float(np.quantile(decays, 0.25, method="lower")) if len(decays) else np.inf

    @cached_property
    def late(self) -> "Sample":
        """What the runs that outlived the onset had left; exponential if the rate is constant."""
        outlived = self.times > self.onset
        return Sample(self.times[outlived] - self.onset, self.decayed[outlived])

    @cached_property
    def decays(self) -> int:
        """How many runs decayed."""
        return int(self.decayed.sum())


def moments(sample: Sample) -> Row:
    """Return the mean, the dispersion and their ratio with errors, if they can be estimated."""
    if sample.decays == 0:
        return {}
    if sample.decays == len(sample.times):
        return _plain_moments(sample.times)
    return _censored_moments(sample)


def waiting_time(sample: Sample) -> Row:
    """Return the inverse of the decay rate after the onset, and the test that it is constant."""
    late = sample.late
    if late.decays < _DECAYS_FOR_A_RATE:
        return {}
    wait = late.times.sum() / late.decays
    result = {"wait": wait, "wait_error": np.sqrt(wait * (wait - 1) / late.decays)}
    if late.decays >= _DECAYS_FOR_A_TEST and wait >= _SHORTEST_TESTED_WAIT:
        result["exponential_p"] = _constant_rate_p(late, wait)
    return result


def survival_curve(sample: Sample) -> pd.DataFrame:
    """Return the Kaplan-Meier share of runs that outlive each time, with Greenwood's error."""
    times, index = np.unique(sample.times, return_inverse=True)
    decays, ended = _tally(index, sample.decayed, len(times))
    at_risk, survival = _kaplan_meier(decays, ended)
    variance = np.cumsum(decays / (at_risk * np.maximum(at_risk - decays, 1)))
    error = survival * np.sqrt(variance)
    return pd.DataFrame({"time": times, "survival": survival, "error": error, "at_risk": at_risk})


def _named(values: Array, errors: Array, extrapolated: float) -> Row:
    names = ["mean", "dispersion", "ratio", "stderr", "dispersion_error", "ratio_error"]
    return dict(zip(names, [*values, *errors], strict=True), extrapolated=extrapolated)


def _plain_moments(times: Array) -> Row:
    mean, spread, count = times.mean(), times.std(), len(times)
    if count == 1:
        return {"mean": mean, "extrapolated": 0.0}
    # How much each run moves each statistic; the spread of that gives the statistic's error.
    on_mean = times - mean
    on_spread = (on_mean**2 - spread**2) / (2 * spread) if spread > 0 else on_mean
    on_ratio = (on_spread - on_mean * spread / mean) / mean
    errors = np.array([pull.std() for pull in (on_mean, on_spread, on_ratio)]) / np.sqrt(count - 1)
    if count == 2:
        errors[1:] = np.nan  # two runs always lie equally far from their mean
    return _named(np.array([mean, spread, spread / mean]), errors, 0.0)


def _censored_moments(sample: Sample) -> Row:
    times, index = np.unique(sample.times, return_inverse=True)
    decays, ended = _tally(index, sample.decayed, len(times))
    horizon = _horizon(times, decays, ended, sample.onset)
    values, beyond = _completed_moments(times, decays, ended, sample.onset, horizon)
    if sample.decays < 2 or (beyond > 0 and sample.late.decays < _DECAYS_FOR_A_RATE):
        return {}
    blocks = min(_JACKKNIFE_BLOCKS, len(index))
    partial = []
    for block in range(blocks):
        out = _tally(index[block::blocks], sample.decayed[block::blocks], len(times))
        partial.append(
            _completed_moments(times, decays - out[0], ended - out[1], sample.onset, horizon)[0]
        )
    return _named(values, np.std(partial, axis=0) * np.sqrt(blocks - 1), beyond)


def _tally(index: Array, decayed: Array, length: int) -> tuple[Array, Array]:
    return np.bincount(index[decayed], minlength=length), np.bincount(index, minlength=length)


def _kaplan_meier(decays: Array, ended: Array) -> tuple[Array, Array]:
    at_risk = np.cumsum(ended[::-1])[::-1]
    return at_risk, np.cumprod(1 - decays / np.maximum(at_risk, 1))


def _horizon(times: Array, decays: Array, ended: Array, onset: float) -> int:
    """Count the times up to where half of the runs watched at the onset have been cut off.

    Beyond it, the Kaplan-Meier curve would rest on too few runs.
    """
    at_risk, survival = _kaplan_meier(decays, ended)
    watched = at_risk / np.concatenate([[1], survival[:-1]])
    return int(np.count_nonzero(watched >= watched[np.searchsorted(times, onset)] / 2))


def _completed_moments(
    times: Array, decays: Array, ended: Array, onset: float, horizon: int
) -> tuple[Array, float]:
    """Follow Kaplan-Meier to the horizon and a constant rate after it; also return that share."""
    survival = _kaplan_meier(decays, ended)[1][:horizon]
    late = times > onset
    wait = max(ended[late] @ (times[late] - onset) / max(decays[late].sum(), 1), 1)
    shares = -np.diff(survival, prepend=1, append=0)
    ends = np.append(times[:horizon], times[horizon - 1] + wait)
    mean = shares @ ends
    spread = np.sqrt(shares @ (ends - mean) ** 2 + shares[-1] * wait * (wait - 1))
    return np.array([mean, spread, spread / mean]), float(survival[-1])


def _constant_rate_p(sample: Sample, wait: float) -> float:
    """Test a constant rate by the total time on test.

    Measured in time summed over all runs still watched, decays at a constant rate fall uniformly,
    whatever the rate and the censoring. So no table for a fitted parameter is needed.
    """
    # Ties in whole sweeps would fail the test, so each decay gets an instant within its sweep.
    uniform = np.random.default_rng(0).random(len(sample.times))
    within = np.log1p(-uniform / wait) / np.log1p(-1 / wait)
    instants = np.where(sample.decayed, sample.times - 1 + within, sample.times)
    order = np.argsort(instants)
    on_test = np.cumsum(np.diff(instants[order], prepend=0) * np.arange(len(order), 0, -1))
    at_decays = on_test[sample.decayed[order]]
    return float(stats.ks_1samp(at_decays[:-1] / at_decays[-1], stats.uniform.cdf).pvalue)
