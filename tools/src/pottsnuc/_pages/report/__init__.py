"""The report of any campaign."""
