"""Times cubic lattices and varying fields: models.py PROGRAM PLAIN cubic|fields

PLAIN is pottsnuc_plain. All times are processor times, and speeds are in updates a nanosecond.
"""

import csv
import importlib
import importlib.util
import io
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Ryu and Cai's point, and a point near the dynamic phase transition of the square lattice.
ISING_TEMPERATURE, ISING_FIELD, SIDE = 2.662, 0.589, 32
COUPLING, FIELD = 1 / ISING_TEMPERATURE, 2 * ISING_FIELD / ISING_TEMPERATURE
CUBIC = f"--geometry cubic --size {SIDE} --q 2 --coupling {COUPLING} --fields {FIELD}"
LOOP = "--boundary periodic --coupling 0.550858 --fields 0.330515 --rule glauber"


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def run(program: str, options: str) -> tuple[float, dict[str, str]]:
    """Return the time of a whole command, and its estimate."""
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "point.h5"))
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        output_of(program, "run", *options.split(), "--seed", "1", "-o", file)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        estimates = output_of(program, "export", file, "--table", "estimates")
    return seconds, next(csv.DictReader(io.StringIO(estimates)))


def speed_of(program: str, options: str, sites: int, updates: float) -> float:
    """Time runs that go on whether or not they decay, and leave out the start-up."""
    sweeps = int(updates / sites)
    options += " --replicas 1 --until max-sweeps --max-sweeps"
    short, long = (run(program, f"{options} {count}")[0] for count in (sweeps // 10, sweeps))
    return 0.9 * sweeps * sites / (long - short) * 1e-9


def mcising_speed() -> str:
    if importlib.util.find_spec("mcising") is None:
        return "not installed"
    simulation = importlib.import_module("mcising").IsingSimulation(
        SIDE, 1.0, 0.0, 0.0, ISING_FIELD, 1, lattice_type="cubic"
    )
    simulation.set_spins(-abs(simulation.get_spins()))
    began, sweeps = time.process_time(), 3000
    simulation.sweep(sweeps, temperature=ISING_TEMPERATURE)
    return f"{sweeps * SIDE**3 / (time.process_time() - began) * 1e-9:.2g}"


def cubic(program: str, plain: str) -> None:
    print("| Order | pottsnuc | Plain | Ratio | mcising |\n|---|---|---|---|---|")
    for order, updates in (("sequential", 2e9), ("random", 5e8)):
        ours = speed_of(program, f"{CUBIC} --rule metropolis --order {order}", SIDE**3, updates)
        point = f"cubic {SIDE}x{SIDE}x{SIDE} periodic 2 {COUPLING} {FIELD} metropolis {order}"
        theirs = json.loads(output_of(plain, *point.split(), "1", "4000"))["updates_per_ns"]
        other = mcising_speed() if order == "sequential" else ""
        print(f"| {order} | {ours:.2g} | {theirs:.2g} | {ours / theirs:.2g} | {other} |")
    dynamics = "--rule metropolis --order random --method fastest --precision 1%"
    seconds, found = run(program, f"{CUBIC} {dynamics}")
    print(f"\n`fastest` to 1%: {seconds:.2g} s, for a rate of {float(found['rate']):.3g}")


def fields(program: str, plain: str) -> None:
    # The weak field keeps the lattice as busy as in a constant one, so only the change costs time.
    waveforms = ["square --period 2", "sine --period 258", "ramp --period 1e9"]
    print("| q, L, order | Constant | " + " | ".join(waveforms) + " |\n|---|---|---|---|---|")
    for q, size, order in (
        (2, 16, "sequential"),
        (2, 64, "sequential"),
        (2, 64, "random"),
        (3, 64, "sequential"),
    ):
        point = f"--q {q} --size {size} --order {order} --temperature 0.8 --fields 0.001"
        point += " --boundary periodic --kernel general"
        constant = speed_of(program, point, size**2, 5e8)
        costs = [
            f"{constant / speed_of(program, f'{point} --waveform {one}', size**2, 5e8):.2f}"
            for one in waveforms
        ]
        print(f"| {q}, {size}, {order} | {constant:.2g} | " + " | ".join(costs) + " |")

    goal = 0.003
    wave = "--q 2 --size 64 --order random --waveform square --period 136 --method hysteresis"
    # A precision applies to ⟨Q²⟩ too, whose relative error is over 1.5 times that of ⟨|Q|⟩.
    seconds, found = run(program, f"{LOOP} {wave} --precision {1.5 * goal}")
    error = float(found["absolute_q_error"]) / float(found["absolute_q"])
    point = "square 64x64 periodic 2 0.550858 0.330515 glauber random 20 68000 square 136 loop"
    theirs = json.loads(output_of(plain, *point.split()))
    needed = theirs["seconds"] * (theirs["absolute_q_error"] / theirs["absolute_q"] / goal) ** 2
    print(
        f"\n⟨|Q|⟩ to {error:.2%} in {seconds:.2g} s; the plain program needs {needed:.0f} s for "
        f"{goal:.1%}, which is {needed / seconds:.0f} times as long"
    )


if __name__ == "__main__":
    {"cubic": cubic, "fields": fields}[sys.argv[3]](*sys.argv[1:3])
