"""Checks that errors cover the truth as often as they claim."""

import numpy as np
from scipy import stats

# Each check has about this chance to fail by luck, at a seed that nobody chose.
FALSE_ALARM = 1e-4


def assert_covers(values, errors, truth):
    """One error holds the truth 68% of the time and two errors 95%, and there is no bias."""
    pulls = (np.asarray(values, float) - truth) / np.asarray(errors, float)
    assert np.isfinite(pulls).all()
    for width in (1, 2):
        claimed = 2 * stats.norm.cdf(width) - 1
        low, high = stats.binom.interval(1 - FALSE_ALARM, len(pulls), claimed)
        assert low <= np.sum(np.abs(pulls) <= width) <= high, (width, pulls.std())
    # A bias of a fifth of the error costs under one point of coverage.
    assert abs(pulls.mean()) < 0.2 + stats.norm.isf(FALSE_ALARM / 2) / np.sqrt(len(pulls))
