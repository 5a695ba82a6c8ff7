"""Reads campaign files into tables. No other folder uses HDF5."""
