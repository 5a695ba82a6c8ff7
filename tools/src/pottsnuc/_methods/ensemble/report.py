"""The ensemble has no section of its own: its results appear beside those of direct runs."""

SECTIONS = ()
