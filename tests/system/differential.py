#!/usr/bin/python3
"""Compares every method with plain uncensored runs on random lattices: differential.py FIRST COUNT

Each case follows from its number alone. Its reference values come from the raw times of direct
runs, and from no estimator of the program. Where a seed droplet rarely dissolves, the reference is
the share of the runs that dissolve times the lifetime of the lattice without the seed.
"""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass

import numpy as np
from harness import Program, table

KINDS = ["uniform", "seed", "rare seed", "wall", "pore", "compartments", "vacancies"]
KINDS += ["drawn vacancies", "ramp", "wave"]
GEOMETRIES = ["square", "square", "cubic", "triangular", "honeycomb"]
# The mean of 50 skewed times strays this many of its own errors about once in a thousand samples.
# Any other estimate does so far more rarely.
SIGMAS = 4.5
REFERENCE_RUNS = 2000
SEED_RUNS = 20_000
# Only a method that cannot answer comes near this limit.
TIME_LIMIT = "6s"


@dataclass
class Verdict:
    case: int
    kind: str
    method: str
    quantity: str
    outcome: str  # right, withheld or wrong
    detail: str


def draw_lattice(rng, kind, size, q):
    """The states and the mask, for a positive field."""
    states, pinned = np.ones((size, size), int), np.zeros((size, size), int)
    row, width = size // 2, rng.integers(2, max(3, size // 3))
    if kind in ("seed", "rare seed"):
        states[1 : 1 + rng.integers(2, row), 1 : 1 + rng.integers(2, row)] = 2
    elif kind == "wall":
        states[0], pinned[0] = rng.choice([0, 1, 2, q]), 1
    elif kind == "pore":
        states[row:] = 0
        states[row : row + rng.integers(2, row), 2 : 2 + width] = 1
    elif kind == "compartments":
        cut = rng.integers(3, size - 3)
        pinned[[0, cut]] = 1
        if rng.random() < 0.5:  # a gap in the wall
            states[cut, 1:width] = rng.choice([0, 1])
            pinned[cut, 1:width] = 0
    elif kind == "vacancies":
        states[rng.random(states.shape) < rng.uniform(0.02, 0.25)] = 0
    return states, pinned * (states > 0)


class Case:
    def __init__(self, pottsnuc, number):
        self.pottsnuc, self.number, self.files = pottsnuc, number, 0
        rng = np.random.default_rng(number)
        self.kind = KINDS[number % len(KINDS)]
        geometry, q = rng.choice(GEOMETRIES), rng.choice([2, 2, 3, 5])
        size = 2 * round(4 * (1.6 if geometry == "cubic" else 4) ** rng.random())
        states, pinned = draw_lattice(rng, self.kind, size, q)
        if geometry == "cubic":
            layers = rng.integers(5, size + 1)
            states, pinned = np.array([states] * layers), np.array([pinned] * layers)
            if "seed" in self.kind:
                states[rng.integers(2, layers) :] = 1
        elif rng.random() < 0.25:
            states, pinned = states[:, :-2], pinned[:, :-2]
        self.sign = rng.choice([1, 1, -1])
        bare = np.where((states > 0) & (pinned == 0), 1, states)
        self.free_sites = int(((states > 0) & (pinned == 0)).sum())
        self.has_seed = (bare != states).any()
        self.lattice = self.layout("start", states, pinned)
        self.bare = self.layout("bare", bare, pinned)
        if self.kind in ("uniform", "drawn vacancies", "ramp", "wave"):
            self.lattice = self.bare = ["--size", "x".join(map(str, states.shape))]
        temperature = round(rng.uniform(0.35, 0.85), 2)
        rule = rng.choice(["heat-bath", "heat-bath", "glauber", "metropolis"])
        boundary = rng.choice(["periodic", "periodic", "helical", "open"])
        if boundary == "helical" and (geometry != "square" or len(set(states.shape)) > 1):
            boundary = "periodic"
        # On the cubic lattice at q = 5 the transition is near K = 0.345.
        by_coupling = geometry == "cubic" and q == 5
        self.model = [
            *("--geometry", geometry, "--q", q, "--rule", rule, "--boundary", boundary),
            *(
                ("--coupling", 0.345 / temperature)
                if by_coupling
                else ("--temperature", temperature)
            ),
            *("--order", rng.choice(["sequential", "sequential", "random"])),
            *("--threshold", rng.choice([0.3, 0.5, 0.5, 0.6, 0.7])),
        ]
        if self.kind == "drawn vacancies":
            self.model += ["--vacancies", round(rng.uniform(0.01, 0.15), 3)]
        if self.kind in ("ramp", "wave"):
            waveform = "ramp" if self.kind == "ramp" else rng.choice(["square", "sine"])
            self.model += ["--waveform", waveform, "--period", round(10 * 30 ** rng.random())]
        self.methods = ["fastest"]
        if q < 5 or rule != "heat-bath" or geometry in ("square", "honeycomb"):
            self.methods.append("ensemble")
        if self.kind == "uniform" and boundary != "open":
            self.methods.append("large-lattice")
        self.censoring = rng.choice([0.5, 0.9, 0.99])
        self.field = self.field_for(30 * 40 ** rng.random())
        if self.kind == "rare seed":
            self.field *= rng.uniform(0.55, 0.8)

    def layout(self, name, states, pinned):
        if self.sign < 0:
            states = np.where((states == 1) | (states == 2), 3 - states, states)
        for suffix, values in (("states", states), ("pinned", pinned)):
            np.save(self.pottsnuc.folder / f"{name}-{suffix}.npy", values)
        mask = ["--pinned", f"{name}-pinned.npy"] if pinned.any() else []
        return ["--lattice", f"{name}-states.npy", *mask]

    def run(self, lattice, fields, *options):
        self.files += 1
        path = self.pottsnuc.folder / f"{self.files}.h5"
        listed = ", ".join(f"{self.sign * field:.4f}" for field in np.atleast_1d(fields))
        seed = 100 * self.number + self.files
        done = self.pottsnuc(
            *("run", *self.model, *lattice, f"--fields={listed}", "--seed", seed, *options),
            *("-o", path),
            expect=None,
        )
        assert done.returncode == 0 or "forward flux at" in done.stderr, done.stderr
        return path

    def field_for(self, time):
        """The weakest field of a list in which the lattice without a seed lasts about that long."""
        fields = 6 * 0.87 ** np.arange(36)
        runs = table(
            self.run(self.bare, fields, "--replicas", 4, "--max-sweeps", int(2 * time)), "runs"
        )
        means = runs["time"].reshape(len(fields), -1).mean(axis=1)
        return fields[max(np.argmax(np.append(means, np.inf) > time) - 1, 0)]

    def reference(self):
        """Maps each quantity to its value and standard error, and gives a limit for censoring."""
        if self.kind == "rare seed":
            return self.rare_reference()
        runs = SEED_RUNS // 4 if self.has_seed else REFERENCE_RUNS
        path = self.run(self.lattice, self.field, "--replicas", runs, "--max-sweeps", 10**6)
        runs = table(path, "runs")
        if runs["censored"].any():
            return {}, 1000
        times = runs["time"].astype(float)
        root, spread = np.sqrt(len(times)), times.std()
        truth = {
            "mean": (times.mean(), spread / root),
            "dispersion": (
                spread,
                ((times - times.mean()) ** 2).std() / (2 * spread + 1e-9) / root,
            ),
        }
        if self.has_seed:
            # Dissolving seeds that no run showed would still add to the mean and the dispersion.
            bare = table(self.run(self.bare, self.field, "--replicas", 50), "runs")["time"].mean()
            truth["mean"] = (times.mean(), np.hypot(truth["mean"][1], bare / len(times)))
            unseen = np.sqrt(spread**2 + 2 * bare**2 / len(times)) - spread
            truth["dispersion"] = (spread, np.hypot(truth["dispersion"][1], unseen))
            return truth, int(np.quantile(times, self.censoring)) + 1
        if self.kind == "ramp":
            period = self.model[-1]
            fields = self.sign * round(self.field, 4) * np.minimum(times / period, 1)
            truth["switching_field"] = (fields.mean(), max(fields.std(), 1 / root) / root)
        late = times[times > np.quantile(times, 0.7)] - np.floor(np.quantile(times, 0.7))
        if len(late) > 100:
            rate = 1 / late.mean() / self.free_sites
            truth["rate"] = (rate, rate / np.sqrt(len(late)))
        return truth, int(np.quantile(times, self.censoring)) + 1

    def rare_reference(self):
        options = ("--method", "fastest", "--precision", "3%", "--time-limit", TIME_LIMIT)
        bare = table(self.run(self.bare, self.field, *options), "estimates")[0]
        first = table(
            self.run(self.lattice, self.field, "--replicas", 40, "--max-sweeps", 3000), "runs"
        )
        grown = first["time"][~first["censored"]]
        limit = int(8 * np.median(grown)) if len(grown) else 200
        if not bare["mean"] > 100 * limit:
            return {}, limit
        count = SEED_RUNS if len(grown) > 36 else REFERENCE_RUNS
        runs = table(
            self.run(self.lattice, self.field, "--replicas", count, "--max-sweeps", limit), "runs"
        )
        left = runs["censored"].sum()
        share, share_error = left / count, np.sqrt((left + 1) * (1 - left / count) + 1) / count
        mean = runs["time"].mean() + share * bare["mean"]
        error = np.hypot(share_error * bare["mean"], share * bare["stderr"])
        truth = {"mean": (mean, error), "seed_growth_probability": (1 - share, share_error)}
        return truth, limit

    def verdicts(self):
        truth, limit = self.reference()
        limit_on_time = ("--time-limit", TIME_LIMIT)
        precision = ("--precision", "5%", *limit_on_time)
        methods = {
            "censored": ("--replicas", 1000, "--max-sweeps", limit),
            **({} if self.kind == "rare seed" else {"direct": ("--replicas", 400)}),
            "ffs": ("--method", "ffs", "--ffs-droplets", 0, "--precision", "10%", *limit_on_time),
            **{name: ("--method", name, *precision) for name in self.methods},
        }
        if self.kind in ("drawn vacancies", "ramp", "wave"):
            del methods["ffs"]
        for method, options in methods.items() if truth else ():
            found = table(self.run(self.lattice, self.field, *options), "estimates")[0]
            for quantity, expected in truth.items():
                outcome, detail = judge(found, quantity, *expected)
                detail += f" for {expected[0]:.4g} ± {expected[1]:.2g}: {self.command(options)}"
                yield Verdict(self.number, self.kind, method, quantity, outcome, detail)

    def command(self, options):
        words = [*self.model, *self.lattice, f"--fields={self.sign * self.field:.4f}", *options]
        return " ".join(map(str, words))


def judge(found, quantity, truth, truth_error):
    value = found[quantity]
    if np.isnan(value):
        low, high = found["lower_bound"], found["upper_bound"]
        # A bound has 95% confidence, so it may exceed the truth by a little.
        margin = SIGMAS * truth_error + 0.1 * truth
        is_false = quantity == "mean" and (low > truth + margin or high < truth - margin)
        return "wrong" if is_false else "withheld", f"{low:.4g} to {high:.4g}, {found['note']}"
    error = found["stderr" if quantity == "mean" else f"{quantity}_error"]
    is_close = abs(value - truth) <= SIGMAS * np.hypot(np.nan_to_num(error), truth_error) + 1e-9
    return "right" if is_close else "wrong", f"{value:.4g} ± {error:.2g}"


def verdicts_of(number):
    with tempfile.TemporaryDirectory() as folder:
        return list(Case(Program(folder), number).verdicts())


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    counts = Counter()
    for number in range(first, first + count):
        verdicts = verdicts_of(number)
        counts["cases", "with a reference" if verdicts else "without one", ""] += 1
        for verdict in verdicts:
            counts[verdict.method, verdict.quantity, verdict.outcome] += 1
            unanswered = (verdict.method, verdict.quantity) == ("fastest", "mean")
            if verdict.outcome == "wrong" or (verdict.outcome == "withheld" and unanswered):
                print(verdict, flush=True)
    for key, number in sorted(counts.items()):
        print(*key, number)
