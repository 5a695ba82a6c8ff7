"""The tables derived from a whole campaign: estimates, regimes, fits and predictions."""
