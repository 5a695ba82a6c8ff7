"""Campaign files with made-up results, in the layout of docs/reference/file-format.md."""

import h5py
import numpy as np

import pottsnuc
from pottsnuc._methods.registry import METHODS

SETTINGS = {
    "q": 2,
    "size": 31,
    "temperature": 0.5,
    "field": 1.0,
    "rule": "glauber",
    "order": "sequential",
    "method": "direct",
    "threshold": 0.5,
    "until": "nucleation",
    "kernel": "fast",
    "rng": "counter",
    "replicas": 0,
    "finished": 0,
    "censored": 0,
    "max_sweeps": 0,
    "start": "ordered",
    "precision": 0.0,
    "automatic": False,
    "dropped": False,
    "max_replicas": 0,
    "traces": 0,
    "snapshots": 0,
    "trace_every": 0,
    "boundary": "helical",
    "lattice": "",
    "pinned": "",
    "free_sites": 0,
    "seed_sites": 0,
    "exposed_sites": 0,
    "chooser": "",
    "policy": 1,
    "ising_units": False,
    **{one.name: one.default or 0 for method in METHODS.values() for one in method.settings},
}
KINDS = {bool: "?", int: "i8", float: "f8", str: "S16"}
RUN = [("point", "i4"), ("replica", "i8")]
WARNINGS = ["no_barrier", "slow_growth", "large_droplet"]
TABLES = {
    "points": [("point", "i4"), *((key, KINDS[type(value)]) for key, value in SETTINGS.items())],
    "runs": [
        *RUN,
        *((key, "i8") for key in ("time", "sweeps", "winner", "relaxation_time")),
        ("censored", "?"),
    ],
    "unfinished": [*RUN, ("sweeps", "i8"), ("time", "i8")],
    "ffs/estimates": [
        *RUN,
        ("rate", "f8"),
        ("critical_size", "f8"),
        ("growth_time", "f8"),
        *((key, "?") for key in WARNINGS),
    ],
    "ffs/stages": [*RUN, ("stage", "i4"), ("probability", "f8")],
    "ffs/droplets": [*RUN, ("droplet", "i4"), ("committor", "f8")],
    "growth/estimates": [
        *RUN,
        *((key, "f8") for key in ("coefficient", "stall_width")),
        *((key, "?") for key in ("small_lattice", "crowded")),
    ],
}


def nucleation_times(rng, count, wait, growth=0):
    """Whole sweeps with the mean wait + growth; the growth time scatters by a fifth."""
    grown = np.rint(rng.gamma(25, growth / 25, count)).astype(int)
    return rng.geometric(1 / wait, count) + grown


def coalescence_times(rng, count, mean):
    return np.rint(rng.normal(mean, 0.03 * mean, count)).astype(int)


def rates(rng, count, time):
    """Forward-flux rates are skewed, as these are."""
    return rng.lognormal(-(0.3**2) / 2, 0.3, count) / time


def drawn_droplet(inside, size, shift=0, state=2, background=1):
    """The sites where inside(x + iy) holds, moved along the helix by `shift` sites."""
    y, x = np.indices((size, size)) - size // 2
    lattice = np.where(inside(x + 1j * y), state, background).astype("u1")
    return np.roll(lattice.ravel(), shift).reshape(size, size)


class MadeUp:
    def __init__(self, path):
        self.path = path
        self.tables = {name: [np.zeros(0, kind)] for name, kind in TABLES.items()}
        self.arrays = {}

    def direct(self, times, limit=np.inf, under_way=(), **settings):
        """Add a point. `under_way` has the (sweeps, time) of each unfinished run."""
        times = np.asarray(times)
        censored = times > limit
        counts = {"replicas": len(times) + len(under_way), "censored": censored.sum()}
        point = self._point({**counts, "finished": len(times), **settings})
        times = np.minimum(times, limit)
        self._rows("runs", point, len(times), time=times, sweeps=times, censored=censored)
        sweeps, time = np.reshape(under_way, (-1, 2)).T
        self._rows("unfinished", point, len(under_way), sweeps=sweeps, time=time)
        return point

    def ffs(self, rates, warnings=(), lattices=(), critical_size=np.nan, **settings):
        counts = {"replicas": len(rates), "finished": len(rates)}
        point = self._point({"method": "ffs", **counts, **settings})
        columns = {"rate": rates, "critical_size": critical_size, **dict.fromkeys(warnings, True)}
        self._rows("ffs/estimates", point, len(rates), **columns)
        for replica, stack in enumerate(lattices):
            self.arrays[f"ffs/lattices/{point}/{replica}"] = np.array(stack)
            self._rows("ffs/droplets", point, len(stack), replica=replica, committor=0.5)
        return point

    def growth(self, coefficients, warnings=(), **settings):
        count = len(coefficients)
        point = self._point({"method": "growth", "replicas": count, "finished": count, **settings})
        flags = dict.fromkeys(warnings, True)
        self._rows("growth/estimates", point, count, coefficient=coefficients, **flags)
        return point

    def trace(self, point, replica, sweeps, *shares, **others):
        names = ["sweep", *(f"m{state}" for state in range(1, len(shares) + 1)), *others]
        columns = [sweeps, *shares, *others.values()]
        self.arrays[f"traces/{point}/{replica}"] = np.rec.fromarrays(columns, names=names)

    def write(self, **attributes):
        tables = {name: np.concatenate(parts) for name, parts in self.tables.items()}
        points = tables["points"]
        complete = ((points["finished"] == points["replicas"]) | points["dropped"]).all()
        usual = {"format": "pottsnuc", "format_version": 3, "complete": complete, "seed": 1}
        with h5py.File(self.path, "w") as file:
            file.attrs.update({**usual, **attributes})
            file.update({**tables, **self.arrays})
        return self.path

    def analysis(self, ranges=None):
        return pottsnuc.Analysis(pottsnuc.load(self.write()), ranges)

    def _point(self, settings):
        point = len(self.tables["points"]) - 1
        free_sites = settings.get("size", SETTINGS["size"]) ** 2
        row = (point, *{**SETTINGS, "free_sites": free_sites, **settings}.values())
        self.tables["points"].append(np.array([row], TABLES["points"]))
        return point

    def _rows(self, table, point, count, **columns):
        rows = np.zeros(count, TABLES[table])
        for key, values in {"point": point, "replica": np.arange(count), **columns}.items():
            rows[key] = values
        self.tables[table].append(rows)
