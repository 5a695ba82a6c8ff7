"""Numbers and lists inside sentences."""


def counted(count: int, noun: str) -> str:
    """Return "1 point" or "1,200 points"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
