"""Which columns of /points tell points apart, for grouping them in fits and figures."""

from pottsnuc._types import Row

# The sign of the field is derived, not stored.
# These settings decide how fast a droplet grows in a given field.
DYNAMICS = ["q", "sign", "temperature", "rule", "order", "rng"]
# A family is a set of points that follow one law in the size and the strength of the field.
FAMILY = ["q", "sign", "temperature", "rule", "order", "threshold", "rng"]
FAMILY += ["start", "boundary", "lattice", "pinned"]
# These, with a seed and a replica number, determine a direct run.
IDENTITY = ["q", "size", "temperature", "field", "rule", "order", "method", "threshold", "until"]
IDENTITY += ["kernel", "rng", "start", "boundary", "lattice", "pinned"]
# Titles and file names omit these values, and a format that lacks the column implies them.
USUAL_FAMILY = {
    "temperature": 0.5,
    "order": "sequential",
    "threshold": 0.5,
    "rng": "counter",
    "start": "ordered",
    "boundary": "helical",
    "lattice": "",
    "pinned": "",
}


def initial_state(field: float) -> int:
    """Return the metastable state, which fills an ordered lattice at sweep 0."""
    return 2 if field < 0 else 1


def inhomogeneity(settings: Row) -> str:
    """Name what makes some sites differ from others, or return "" if all sites are equivalent.

    Droplet theory, and the scaling of the nucleation rate with L², assume equivalent sites.
    """
    if settings["pinned"]:
        return "pinned sites"
    if settings["lattice"]:
        return "a given initial lattice"
    return "open boundaries" if settings["boundary"] == "open" else ""
