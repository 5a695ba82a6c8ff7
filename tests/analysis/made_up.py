"""Campaign files with made-up results, in the layout of docs/reference/file-format.md.

Their /estimates hold textbook statistics of whole samples, so that fits and reports can be tested
against known laws. A keyword that names a column of /estimates sets it.
"""

import math

import h5py
import numpy as np

import pottsnuc
from pottsnuc._pages.opening import new_page

SETTINGS = {
    "q": 2,
    "geometry": "square",
    "size": 31,
    "shape": "",
    "temperature": 0.5,
    "coupling": 0.0,
    "field": 1.0,
    "waveform": "constant",
    "period": 0,
    "vacancies": 0.0,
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
    "start": "ordered",
    "precision": 0.0,
    "automatic": False,
    "dropped": False,
    "boundary": "helical",
    "lattice": "",
    "pinned": "",
    "free_sites": 0,
    "seed_sites": 0,
    "chooser": "",
    "ising_units": False,
}
MEASURED = ["dispersion", "ratio", "wait", "rate", "critical_size", "stall_width"]
MEASURED += ["switching_field", "switching_spread", "loop_area", "absolute_q", "q_squared"]
MEASURED += ["cumulant"]
ESTIMATES = {
    "estimate": "none",
    "decays": 0,
    **dict.fromkeys(["mean", "stderr", "lower_bound", "upper_bound"], np.nan),
    **{name + end: np.nan for name in MEASURED for end in ("", "_error")},
    **dict.fromkeys(["growth_share", "extrapolated", "exponential_p"], np.nan),
    "note": "",
    "warning": "",
}
KINDS = {bool: "?", int: "i8", float: "f8", str: "S64"}
RUN = [("point", "i4"), ("replica", "i8")]
TABLES = {
    **{
        name: [("point", "i4"), *((key, KINDS[type(value)]) for key, value in columns.items())]
        for name, columns in {"points": SETTINGS, "estimates": ESTIMATES}.items()
    },
    "runs": [
        *RUN,
        *((key, "i8") for key in ("time", "sweeps", "winner", "relaxation_time")),
        ("censored", "?"),
    ],
    "unfinished": [*RUN, ("sweeps", "i8"), ("time", "i8")],
    "ffs/droplets": [*RUN, ("droplet", "i4"), ("committor", "f8")],
}
# What the program stores for a lattice that is too small for its droplet.
NO_RATE = {"rate": np.nan, "rate_error": np.nan, "note": "the lattice is too small"}


def _sem(values):
    return np.std(values, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan


def _of_times(times):
    if len(times) < 3:
        return {"mean": times.mean(), "stderr": _sem(times)} if len(times) else {}
    mean, spread = times.mean(), times.std()
    on_spread = (times - mean) ** 2 / (2 * max(spread, 1e-9))
    found = {"mean": mean, "stderr": _sem(times), "dispersion": spread, "ratio": spread / mean}
    found["dispersion_error"] = _sem(on_spread)
    found["ratio_error"] = _sem(on_spread - times * spread / mean) / mean
    onset = np.quantile(times, 0.25)
    late = times[times > onset] - np.floor(onset)
    if spread >= mean / 2 and len(late) >= 5:
        found.update(wait=late.mean(), wait_error=late.mean() / np.sqrt(len(late)))
    return found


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


def figures_of(analysis, *sections):
    """Only these sections' figures, without the layout, which takes most of a report's time."""
    with new_page(analysis, "") as page:
        for section in sections:
            section(page, analysis)
    return page._figures


class MadeUp:
    def __init__(self, path):
        self.path = path
        self.tables = {name: [np.zeros(0, kind)] for name, kind in TABLES.items()}
        self.arrays = {}

    def direct(self, times, under_way=(), **columns):
        """Add a point. `under_way` has the (sweeps, time) of each unfinished run."""
        times = np.asarray(times)
        point = self._point(len(times), {**_of_times(times), **columns})
        self._rows("runs", point, len(times), time=times, sweeps=times)
        sweeps, time = np.reshape(under_way, (-1, 2)).T
        self._rows("unfinished", point, len(under_way), sweeps=sweeps, time=time)
        return point

    def ffs(self, rates, lattices=(), **columns):
        """Add a point whose droplets grow in no time."""
        wait = 1 / np.mean(rates)
        error = wait * _sem(np.multiply(rates, wait))
        found = {"mean": wait, "stderr": error, "wait": wait, "wait_error": error}
        found["critical_size"] = 50 if len(lattices) else np.nan
        point = self._point(len(rates), {"method": "ffs", **found, **columns})
        for replica, stack in enumerate(lattices):
            self.arrays[f"ffs/lattices/{point}/{replica}"] = np.array(stack)
            self._rows("ffs/droplets", point, len(stack), replica=replica, committor=0.5)
        return point

    def growth(self, coefficients, **columns):
        found = {"mean": np.mean(coefficients), "stderr": _sem(coefficients), "stall_width": 0}
        return self._point(len(coefficients), {"method": "growth", **found, **columns})

    def hysteresis(self, cumulant, error, **columns):
        found = dict.fromkeys(("mean", "loop_area", "absolute_q", "q_squared"), 0.5)
        found |= {"cumulant": cumulant, "cumulant_error": error, "waveform": "square"}
        return self._point(1, {"method": "hysteresis", **found, **columns})

    def trace(self, point, replica, sweeps, *shares, **others):
        names = ["sweep", *(f"m{state}" for state in range(1, len(shares) + 1)), *others]
        columns = [sweeps, *shares, *others.values()]
        self.arrays[f"traces/{point}/{replica}"] = np.rec.fromarrays(columns, names=names)

    def write(self, **attributes):
        tables = {name: np.concatenate(parts) for name, parts in self.tables.items()}
        points = tables["points"]
        complete = ((points["finished"] == points["replicas"]) | points["dropped"]).all()
        usual = {"format": "pottsnuc", "format_version": 4, "complete": complete, "seed": 1}
        with h5py.File(self.path, "w") as file:
            file.attrs.update({**usual, **attributes})
            file.update({**tables, **self.arrays})
        return self.path

    def analysis(self, ranges=None):
        return pottsnuc.Analysis(pottsnuc.load(self.write()), ranges)

    def _point(self, count, columns):
        point = len(self.tables["points"]) - 1
        counts = dict.fromkeys(("replicas", "finished", "decays"), count)
        row = {**SETTINGS, **ESTIMATES, **counts, **columns}
        assert len(row) == len(SETTINGS) + len(ESTIMATES), columns
        row["shape"] = row["shape"] or "x".join(
            [str(row["size"])] * (2 + (row["geometry"] == "cubic"))
        )
        row["coupling"] = row["coupling"] or pottsnuc.theory.coupling(row["q"], row["temperature"])
        row["free_sites"] = row["free_sites"] or math.prod(map(int, row["shape"].split("x")))
        rate = 1 / (row["wait"] * row["free_sites"])
        row.update(
            rate=rate,
            rate_error=rate * row["wait_error"] / row["wait"],
            growth_share=np.maximum(1 - row["wait"] / row["mean"], 0),
            estimate="complete" if row["mean"] > 0 else "none",
        )
        row.update(columns, point=point)
        for table in ("points", "estimates"):
            values = tuple(row[name] for name, _ in TABLES[table])
            self.tables[table].append(np.array([values], TABLES[table]))
        return point

    def _rows(self, table, point, count, **columns):
        rows = np.zeros(count, TABLES[table])
        for key, values in {"point": point, "replica": np.arange(count), **columns}.items():
            rows[key] = values
        self.tables[table].append(rows)
