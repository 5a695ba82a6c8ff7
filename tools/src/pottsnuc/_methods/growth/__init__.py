"""Growth: each replica plants one droplet and measures how fast its area grows."""
