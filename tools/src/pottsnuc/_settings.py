"""Which columns of /points tell points apart, for grouping them in fits and figures."""

from collections.abc import Iterable

from pottsnuc._geometry import GEOMETRIES
from pottsnuc._types import Row

# `sign` and `sides` are derived, not stored. `sides` is the shape where the sides differ, and
# otherwise empty, so that within a family `size` tells the lattices apart. `temperature` is NaN
# where Tc is not known, so `coupling` goes with it.

# These settings decide how fast a droplet grows in a given field.
DYNAMICS = ["q", "sign", "temperature", "coupling", "rule", "order", "rng", "geometry"]
# A family is a set of points that follow one law in the size and the strength of the field.
FAMILY = ["q", "sign", "temperature", "coupling", "rule", "order", "threshold", "rng", "start"]
FAMILY += ["geometry", "sides", "boundary", "lattice", "pinned", "vacancies", "waveform", "period"]
# These, with a seed and a replica number, determine a direct run.
IDENTITY = ["q", "geometry", "size", "shape", "temperature", "coupling", "field", "waveform"]
IDENTITY += ["period", "rule", "order", "method", "threshold", "until", "kernel", "rng", "start"]
IDENTITY += ["boundary", "lattice", "pinned", "vacancies"]
# Titles and file names omit these values, and a format that lacks the column implies them.
USUAL_FAMILY = {
    "geometry": "square",
    "sides": "",
    "temperature": 0.5,
    "waveform": "constant",
    "period": 0,
    "order": "sequential",
    "threshold": 0.5,
    "rng": "counter",
    "start": "ordered",
    "boundary": "helical",
    "lattice": "",
    "pinned": "",
    "vacancies": 0.0,
}

_WITH = {"temperature": "coupling"}


def without(settings: Iterable[str], *names: str) -> list[str]:
    """Return the settings that points can share although they differ in those named."""
    dropped = {*names, *(_WITH.get(name) for name in names)}
    return [name for name in settings if name not in dropped]


def initial_state(field: float) -> int:
    """Return the metastable state, which fills an ordered lattice at sweep 0."""
    return 2 if field < 0 else 1


def dimensions(settings: Row) -> int:
    """Return the number of the lattice's axes."""
    return GEOMETRIES[settings["geometry"]].dimensions


def inhomogeneity(settings: Row) -> str:
    """Name what makes some sites differ from others, or return "" if all sites are equivalent.

    Only with equivalent sites is the nucleation rate proportional to their number.
    """
    if settings["pinned"]:
        return "pinned sites"
    if settings["lattice"]:
        return "a given initial lattice"
    if settings["vacancies"]:
        return "vacancies"
    return "open boundaries" if settings["boundary"] == "open" else ""


def beyond_theory(settings: Row) -> str:
    """Name what keeps the theory of the square lattice from applying, or return "" if it does."""
    if settings["geometry"] != "square":
        return f"the {settings['geometry']} lattice"
    return "a varying field" if settings["waveform"] != "constant" else inhomogeneity(settings)
