"""Times whole commands against version 1.2.0: waiting.py PROGRAM PROGRAM_1_2 BENCHMARK [ROW]...

All times are processor times. BENCHMARK is pottsnuc_benchmark, which times the kernels.
"""

import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

SEVEN_POINTS = [
    "--q 2 --size 32 --temperature 0.773135 --fields 0.0798 --rule metropolis --order random",
    "--q 3 --size 32 --temperature 0.8 --fields 0.1",
    "--q 5 --size 32 --temperature 0.8 --fields=-0.22 --order random",
    "--q 2 --size 31 --fields 0.4",
    "--q 3 --size 31 --fields=-0.6",
    "--q 5 --size 31 --fields 0.8",
    "--q 15 --size 31 --fields=-1.2",
]
STUDY = "--q 3 --temperature 0.6 --size 64,256,2000 --inverse-fields 0.5:3:0.5,4,5"
COLD = "--q 2 --size 24 --ising-temperature 0.2 --ising-fields 0.75 --rule glauber --order random"
# A command is stopped after this many seconds, and its time is then only a lower bound.
LONGEST = 600


def seconds_of(program: str, point: str, precision: str) -> float:
    """Return the processor time of one `fastest` command, which must give every mean."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "points.h5"))
        options = f"--method fastest --precision {precision} --seed 1 --time-limit {LONGEST}s"
        command = [program, "run", *point.split(), *options.split(), "-o", file]
        subprocess.run(command, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        status = subprocess.run(
            [program, "status", file, "--json"], check=False, capture_output=True
        )
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    answered = all(row["mean"] is not None for row in json.loads(status.stdout)["points"])
    print(f"{program} {point} {precision}: {seconds:.3g} s, answered: {answered}", file=sys.stderr)
    return seconds if answered else float("inf")


def main(new: str, old: str, benchmark: str, *wanted: str) -> None:
    """Print the rows that are named, or all."""

    def gain(points: list[str], precision: str) -> str:
        pairs = [
            (seconds_of(old, one, precision), seconds_of(new, one, precision)) for one in points
        ]
        if any(after == float("inf") for _, after in pairs):
            return "no answer"
        mark = "over " if any(before > LONGEST for before, _ in pairs) else ""
        ratio = geometric_mean(min(before, LONGEST) / after for before, after in pairs)
        return f"{mark}{ratio:.2g} times sooner"

    def cost_of_size() -> str:
        large, small = (
            seconds_of(new, f"--q 2 --size {size} --fields 0.4", "3%") for size in (1001, 24)
        )
        return f"{large / small:.2g} times the cost"

    def boundaries() -> str:
        done = subprocess.run([benchmark, "boundaries"], check=True, capture_output=True, text=True)
        return done.stdout.strip().splitlines()[-1]

    rows: dict[str, tuple[str, Callable[[], str]]] = {
        "loose": ("Seven points to 10%", lambda: gain(SEVEN_POINTS, "10%")),
        "tight": ("The same to 1%", lambda: gain(SEVEN_POINTS, "1%")),
        "size": ("L = 1001 against L = 24, to 3%", cost_of_size),
        "study": ("24 points up to L = 2000", lambda: f"{seconds_of(new, STUDY, '10%'):.3g} s"),
        "periodic": ("Periodic direct runs against helical ones", boundaries),
        "many-states": (
            "q = 15, h = -1, to 3%",
            lambda: gain(["--q 15 --size 31 --fields=-1"], "3%"),
        ),
        "cold": ("kT = 0.2, H = 0.75, to 10%", lambda: f"{seconds_of(new, COLD, '10%'):.3g} s"),
    }
    print("| Command | Result |\n|---|---|")
    for name in wanted or rows:
        title, measure = rows[name]
        print(f"| {title} | {measure()} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
