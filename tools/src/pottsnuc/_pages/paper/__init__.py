"""The study of S. B. Rutkevich, "Monte-Carlo simulation of nucleation in the 2D Potts model"."""
