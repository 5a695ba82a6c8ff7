"""Free energy: each replica is one independent estimate of ΔG(n) and of the attachment rate."""
