"""Compare with mcising over whole Metropolis runs at q = 2 and 0.5 Tc.

Usage: compare_mcising.py PATH_OF_POTTSNUC_BENCHMARK
"""

import importlib
import importlib.util
import math
import subprocess
import sys
import time

TEMPERATURE = 0.5 * 2 / math.log(1 + math.sqrt(2))  # in units of the Ising coupling


def mcising_speed(size: int, field: float) -> float:
    """Site updates a nanosecond, with the checks for decay left out of the time."""
    mcising = importlib.import_module("mcising")
    simulation = mcising.IsingSimulation(size, 1.0, 0.0, 0.0, field * TEMPERATURE / 2, 1)
    metastable = -abs(simulation.get_spins())
    sweeps = 1 + 100_000 // size**2
    updates = nanoseconds = 0
    while nanoseconds < 5e8:
        simulation.set_spins(metastable)
        while simulation.magnetization() < 0:
            began = time.perf_counter_ns()
            simulation.sweep(sweeps, temperature=TEMPERATURE)
            nanoseconds += time.perf_counter_ns() - began
            updates += sweeps * size**2
    return updates / nanoseconds


def main() -> None:
    if importlib.util.find_spec("mcising") is None:
        print("mcising is not installed; `pip install mcising` adds it to the comparison.")
        return
    ours = subprocess.check_output([sys.argv[1], "metropolis"], text=True)
    print("| L, h | `fast` | mcising | Ratio |\n|---|---|---|---|")
    for line in ours.splitlines():
        size, field, speed = map(float, line.split())
        theirs = mcising_speed(int(size), field)
        print(f"| {size:g}, {field:g} | {speed:.3g} | {theirs:.3f} | {speed / theirs:.1f} |")


if __name__ == "__main__":
    main()
