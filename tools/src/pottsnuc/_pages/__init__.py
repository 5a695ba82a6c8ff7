"""Builds HTML pages and figures from the tables of `_results`."""
