#!/usr/bin/env python3
"""Times forward-flux estimates of two builds of pottsnuc, and checks that they are the same.

The builds take turns, so that both meet the same clock speeds and the same load from outside.
"""

import argparse
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py

# q, L and 1/h, under the heat-bath rule at 0.5 Tc.
POINTS = [(2, 48, 6), (2, 128, 3), (15, 32, -1.5)]
TABLES = {"ffs/estimates": ["rate", "sweeps"], "ffs/droplets": ["size", "committor"]}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def estimate(program: Path, point: tuple[int, int, float], seed: int) -> tuple[float, list[bytes]]:
    """The CPU seconds of one default estimate, and its results."""
    q, size, inverse_field = point
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "estimate.h5"
        options = {"q": q, "size": size, "inverse-fields": inverse_field, "seed": seed}
        command = [str(program.resolve()), "run", "--method=ffs", "--replicas=1", "-o", str(file)]
        command += [f"--{name}={value}" for name, value in options.items()]
        before = children_seconds()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = children_seconds() - before
        if done.returncode != 0:
            sys.exit(f"{program} failed:\n{done.stderr}")
        with h5py.File(file) as stored:
            return seconds, [
                stored[table][column].tobytes()
                for table, columns in TABLES.items()
                for column in columns
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("new", type=Path, help="the pottsnuc to measure")
    parser.add_argument("old", type=Path, help="the one to compare with, such as version 1.0.0")
    parser.add_argument("--estimates", type=int, default=1, help="at each point (default: 1)")
    arguments = parser.parse_args()
    for program in (arguments.new, arguments.old):
        if not program.is_file():
            parser.error(f"{program} is not a file; give the path of a built pottsnuc")
    if arguments.estimates < 1:
        parser.error(f"--estimates is {arguments.estimates}; give 1 or more")

    print("| q | L | 1/h | Seconds an estimate | Older build | Ratio |\n|---|---|---|---|---|---|")
    ratios = []
    for point in POINTS:
        new = old = 0.0
        for seed in range(1, arguments.estimates + 1):
            new_seconds, new_results = estimate(arguments.new, point, seed)
            old_seconds, old_results = estimate(arguments.old, point, seed)
            if new_results != old_results:
                sys.exit(f"the estimates differ at (q, L, 1/h) = {point} with seed {seed}")
            new += new_seconds / arguments.estimates
            old += old_seconds / arguments.estimates
        ratios.append(old / new)
        cells = [*point, f"{new:.2f}", f"{old:.2f}", f"{old / new:.2f}"]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print(f"\nforward flux: geometric mean {statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
