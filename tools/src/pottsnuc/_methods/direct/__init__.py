"""Direct runs: each replica is simulated from the initial state until it decays."""
