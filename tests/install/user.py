"""What a user does with an installed pottsnuc, away from the checkout."""

import csv
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
SMALL_CAMPAIGN = ["--q", "3", "--size", "15", "--fields", "2", "--replicas", "20", "--seed", "7"]


def run(*command, cwd=None):
    command = ["env", "-u", "PYTHONPATH", "-u", "POTTSNUC", *map(str, command)]
    result = subprocess.run(
        command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"
    return result.stdout


def run_campaign(program, folder, campaign=SMALL_CAMPAIGN):
    """Makes folder/result.h5 and gives the times of its runs."""
    run("mpirun", "-np", "2", program, "run", *campaign, "-o", "result.h5", cwd=folder)
    table = run(program, "export", "result.h5", "--table", "runs", cwd=folder)
    return [int(row["time"]) for row in csv.DictReader(table.splitlines())]


def check_report(folder):
    assert "</html>" in (folder / "index.html").read_text()
    for kind in ("png", "pdf", "csv"):
        assert list(folder.rglob(f"*.{kind}")), f"the report has no {kind} file"


def make_report(analyze, folder):
    run(analyze, "report", "result.h5", "-o", "report", cwd=folder)
    check_report(folder / "report")


def use_installation(prefix, folder):
    """Runs the small campaign and its report, and gives the times of the runs."""
    times = run_campaign(prefix / "bin/pottsnuc", folder)
    make_report(prefix / "bin/pottsnuc-analyze", folder)
    return times


SIMULATE = """
import pottsnuc
keys = dict(q=3, size=15, fields=2, seed=7)
campaign = pottsnuc.run("python.h5", ranks=2, replicas=20, **keys)
times = [pottsnuc.Simulation(**keys, replica=n).run_until_nucleation() for n in range(20)]
assert times == campaign.runs["time"].tolist()
print(*times)
"""


def use_python(folder, *python):
    """Gives the small campaign's times, which `run` and `Simulation` must agree on."""
    return [int(time) for time in run(*python, "-c", SIMULATE, cwd=folder).split()]


def use_library(prefix, folder):
    """Builds and runs the example program, where CMake can find neither MPI nor HDF5."""
    build = folder / "consumer"
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("MPI", "HDF5")]
    source = TOP / "tests/install/consumer"
    run("cmake", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}", *hidden)
    run("cmake", "--build", build)
    return [int(line) for line in run(build / "nucleation_times").split()]
