"""Hysteresis: each replica is one independent estimate of the periodic steady state."""
