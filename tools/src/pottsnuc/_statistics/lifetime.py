"""The mean of times of which some are cut off, as docs/methods/censoring.md defines it.

The program has the same in methods/direct/lifetime.cpp. Both must pass tests/lifetime_cases.csv.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pottsnuc._types import Array

FEWEST_DECAYS = 5
_MOST_SURVIVING_FOR_A_RISING_RATE = 0.3
_ONE_SIDED_95 = 1.645
_SIGNIFICANT_FALL = 5  # standard deviations, so that chance does not cause it


@dataclass(frozen=True)
class Tally:
    """How many runs decayed at each time, and how many were last seen then, decayed or not."""

    times: Array
    decays: Array
    ended: Array

    @cached_property
    def at_risk(self) -> Array:
        """The runs that were watched at each time."""
        return np.asarray(np.cumsum(self.ended[::-1])[::-1])

    @cached_property
    def survival(self) -> Array:
        """The Kaplan-Meier share of runs that outlive each time."""
        return np.cumprod(1 - self.decays / np.maximum(self.at_risk, 1))

    def after(self, time: float) -> tuple[float, float]:
        """Return the decays after a time, and the sweeps for which runs were watched after it."""
        late = self.times > time
        return self.decays[late].sum(), self.ended[late] @ (self.times[late] - time)


@dataclass(frozen=True)
class Tail:
    """Kaplan-Meier up to `start`; then the rate seen after `window`, times `rate_factor`."""

    start: float
    window: float = np.inf
    rate_factor: float = 1
    systematic_error: float = 0  # the relative error of that rate, apart from counting
    hidden_share: float = (
        0  # a share of runs that may outlive the start although the curve lacks it
    )

    def wait(self, tally: Tally) -> tuple[float, float]:
        """Return the mean of what is left after the start, and its variance as an estimate."""
        decays, exposure = tally.after(self.window)
        if decays == 0:
            return 0, 0
        with np.errstate(divide="ignore"):  # all may have decayed in the window's first sweep
            wait = -1 / np.expm1(self.rate_factor * np.log1p(-decays / exposure))
        return wait, wait * (wait - 1) * (1 / decays + self.systematic_error**2)


def choose_tail(tally: Tally) -> Tail | None:
    """Return how the curve goes on past the data, if they show that."""
    if tally.decays.sum() < FEWEST_DECAYS:
        return None
    tail = _constant_rate(tally) or _rising_rate(tally)
    return None if tail is None or _rate_falls_after(tally, tail.window) else tail


def _rate_falls_after(tally: Tally, time: float) -> bool:
    """Test whether decays come early in the time summed over all runs at risk."""
    late = tally.times > time
    at_risk, decays = tally.at_risk[late], tally.decays[late]
    exposure = np.cumsum(at_risk * np.diff(tally.times[late], prepend=time))
    position = decays @ (exposure - at_risk / 2) / (decays.sum() * exposure[-1])
    return bool((0.5 - position) * np.sqrt(12 * decays.sum()) > _SIGNIFICANT_FALL)


def _constant_rate(tally: Tally) -> Tail | None:
    count = np.cumsum(tally.decays)
    first, median = tally.times[np.searchsorted(count, [1, count[-1] / 2])]
    onset = max(2 * first, min(median, 6 * first))
    decays, exposure = tally.after(onset)
    if decays < FEWEST_DECAYS or exposure < 2 * first * decays:
        return None
    return Tail(onset, onset, systematic_error=4 * (first / tally.times[-1]) ** 4)


def _rising_rate(tally: Tally) -> Tail | None:
    padded = np.cumprod(
        1 - tally.decays / (tally.at_risk + 2)
    )  # with two more runs that never decay
    if padded[-1] > _MOST_SURVIVING_FOR_A_RISING_RATE:
        return None
    end = tally.times[-1]
    window = tally.times[np.argmax(padded**2 <= padded[-1])] - 1
    decays, exposure = tally.after(window)
    rise = 0.45 * max(1 - 3 * (exposure / decays - 1) / end, 0)
    return Tail(end, window, 1 + rise, 0.05 + rise / 3, padded[-1] - tally.survival[-1])


def completed(tally: Tally, tail: Tail) -> tuple[float, float, float]:
    """Return the mean, its standard error and the dispersion of the curve with its tail."""
    wait, wait_variance = tail.wait(tally)
    seen = np.count_nonzero(tally.times <= tail.start)
    shares = -np.diff(tally.survival[:seen], prepend=1, append=0)
    ends = np.append(tally.times[:seen], tail.start + wait)
    mean = shares @ ends
    spread = shares @ (ends - mean) ** 2 + shares[-1] * wait * (wait - 1)
    # Greenwood: a decay more or less scales the area that lies beyond it.
    beyond = np.cumsum((tally.survival[:seen] * np.diff(ends))[::-1])[::-1]
    decays, at_risk = tally.decays[:seen], tally.at_risk[:seen]
    variance = beyond**2 @ (decays / np.maximum(at_risk * (at_risk - decays), 1))
    variance += shares[-1] ** 2 * wait_variance + (tail.hidden_share * wait) ** 2
    # A decay that also measures the rate lowers the curve and shortens the wait together.
    shared = tally.times[:seen] > tail.window
    if shared.any():
        per_decay = shares[-1] * (wait - 1) / tally.after(tail.window)[0]
        variance += 2 * per_decay * beyond[shared] @ (decays / np.maximum(at_risk, 1))[shared]
    return mean, np.sqrt(variance), np.sqrt(spread)


def lower_bound(tally: Tally) -> float:
    """Return the area under the curve so far, at its 95% lower limit."""
    area, error, _ = completed(tally, Tail(tally.times[-1]))
    decays, exposure = tally.after(0)
    # The most decays that a constant rate could be expected to give, by Wilson and Hilferty.
    shape = decays + 1
    most = shape * (1 - 1 / (9 * shape) + _ONE_SIDED_95 / (3 * np.sqrt(shape))) ** 3
    return float(max(min(area - _ONE_SIDED_95 * error, exposure / most), 1))
