"""Sets forecasts beside what the points then cost: forecast.py PROGRAM."""

import json
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

POINTS = [
    "--q 2 --size 31 --fields 0.6 --replicas 100",
    "--q 3 --size 48 --inverse-fields 1.5 --replicas 8",
    "--q 2 --size 64 --temperature 0.8 --fields 0.1 --order random --replicas 20",
    "--q 2 --size 500 --inverse-fields 2.25 --replicas 8",
    "--q 3 --size 1500 --inverse-fields 1 --replicas 2",
    "--q 20 --size 48 --start disordered --temperature 0.975 --precision 10%",
    "--q 2 --size 31 --fields 0.3 --method ffs --replicas 4",
    "--q 2 --size 128 --inverse-fields 3 --method ffs --replicas 3",
    "--q 2 --size 24 --fields 0.5 --method auto --precision 10%",
]


def output_of(*command: str) -> str:
    """Run a command that must succeed."""
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def children_seconds() -> float:
    """Return the processor time of the commands so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(program: str) -> None:
    """Print a row for each point."""
    print("| Point | Forecast over cost | Forecast over ⟨t⟩ |\n|---|---|---|")
    for point in POINTS:
        run = (program, "run", *point.split(), "--seed", "1")
        row = re.search(
            r"  (?:direct|ffs|ensemble|large-lattice) +(\S+) .*\nIn all: (\S+)",
            output_of(*run, "--forecast"),
        )
        assert row is not None
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder, "point.h5"))
            before = children_seconds()
            output_of(*run, "-o", file)
            seconds = children_seconds() - before
            mean = json.loads(output_of(program, "status", file, "--json"))["points"][0]["mean"]
        cost, time = 3600 * float(row[2]) / seconds, float(row[1]) / mean
        print(f"| `{point}` | {cost:.2f} | {time:.2f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
