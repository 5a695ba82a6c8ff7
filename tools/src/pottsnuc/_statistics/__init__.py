"""Estimates, regimes and fits, from the tables that `_reading` gives."""
