"""The weighted ensemble: whole survival curves, one for each replica."""
