"""The committor: the probability that a given lattice decays."""
