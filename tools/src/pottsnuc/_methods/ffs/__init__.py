"""Forward flux sampling: each replica is one independent estimate of the nucleation rate."""
