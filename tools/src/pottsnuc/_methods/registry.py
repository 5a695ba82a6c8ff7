"""What the package knows about each method, beyond the estimates that the program stores.

A method that is not listed still has its rows in `Analysis.points` and in the report.
"""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from pottsnuc._methods.direct.survival import kaplan_meier
from pottsnuc._methods.ensemble.survival import mean_curve
from pottsnuc._reading.campaign import Campaign
from pottsnuc._types import Row


@dataclass(frozen=True)
class Method:
    """How a method's points are named and drawn."""

    label: str  # The name in sentences and legends.
    replica_noun: str  # What one replica is called, as in "20 forward-flux estimates".
    marker: str  # The Matplotlib marker of its points.
    timed: bool = False  # Its `mean` is ⟨t⟩, so its points enter regimes, fits and predictions.
    own_errors: bool = False  # Each replica measures its own error, so one is enough for a fit.
    # Returns a point's `time`, `survival` and `error`, if the method has a survival curve.
    survival: Callable[[Campaign, Row], pd.DataFrame] | None = None


METHODS = {
    "direct": Method("direct runs", "direct run", "o", timed=True, survival=kaplan_meier),
    "ensemble": Method(
        "weighted ensemble",
        "weighted ensemble",
        "^",
        timed=True,
        own_errors=True,
        survival=mean_curve,
    ),
    "ffs": Method("forward flux", "forward-flux estimate", "s", timed=True),
    "large-lattice": Method(
        "large lattice", "large-lattice estimate", "p", timed=True, own_errors=True
    ),
    "rejection-free": Method(
        "rejection-free", "rejection-free estimate", "h", timed=True, own_errors=True
    ),
    "growth": Method("growth", "planted droplet", "v"),
    "committor": Method("committor", "committor estimate", "X"),
    "free-energy": Method("free energy", "free-energy estimate", "P"),
    "hysteresis": Method("hysteresis", "hysteresis estimate", "8"),
}
