#!/usr/bin/python3
"""Makes the fixtures of a new format version: make_fixtures.py tests/fixtures/vN

Those of a released version are never made again; they stand for what users have stored.
"""

import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from harness import Program

COMMON = "--seed 1 --traces 1 --snapshots 1"
# One point for each kind of saved state.
POINTS = [
    f"{COMMON} --q 3 --size 12 --fields -1.2 --until relaxation --replicas 300",
    f"{COMMON} --q 2 --size 31 --fields 0.1 --max-sweeps 1.1e6 --replicas 1",
    f"{COMMON} --q 2 --size 31 --fields 0.5 --order random --max-sweeps 2e5 --replicas 2",
    f"{COMMON} --q 2 --size 31 --fields 0.6 --rng lcg16807 --max-sweeps 1e4 --replicas 2",
    f"{COMMON} --q 20 --size 24 --start disordered --temperature 0.985 --precision 20%",
    "--seed 1 --q 2 --size 100 --fields 0.5 --method growth --replicas 2",
    "--seed 1 --q 2 --size 16 --fields 0.45 --method auto --kernel dense --ffs-trials 150 "
    "--precision 20%",
    "--seed 1 --q 20 --size 12 --start disordered --temperature 0.98 --method ffs --replicas 2 "
    "--ffs-trials 2000 --ffs-droplets 1",
    f"{COMMON} --q 3 --fields 0.1 --boundary open --max-sweeps 2e5 --replicas 2 "
    "--lattice '5*(12*1) (5*1 2 6*1) 5*(12*1) (0 11*1)' --pinned '5*(12*0) (5*0 1 6*0) 6*(12*0)'",
    "--seed 1 --q 2 --size 36 --ising-beta 0.7 --ising-fields 0.15 --boundary periodic "
    "--method ensemble --replicas 2",
    "--seed 1 --q 2 --size 36 --temperature 0.7 --fields 0.25 --method fastest --replicas 2",
    "--seed 1 --q 2 --fields 0 --temperature 0.8 --lattice '16*(48*2) 32*(48*1)' "
    "--method committor --committor-sweeps 1200 --replicas 2",
    "--seed 1 --q 2 --size 30 --fields 0.25 --method free-energy --replicas 1",
    "--seed 1 --q 2 --size 200 --fields 0.6 --method large-lattice --replicas 2",
    f"{COMMON} --q 4 --geometry cubic --size 6x8x10 --coupling 0.5 --fields 0.4 --vacancies 2% "
    "--waveform ramp --period 2e4 --max-sweeps 3e4 --replicas 2",
    "--seed 1 --q 2 --geometry honeycomb --size 24 --temperature 0.8 --fields 0.4 --waveform sine "
    "--period 200 --method hysteresis --replicas 2",
    "--seed 1 --q 2 --geometry triangular --size 24x32 --fields 0.7 --waveform square --period 400 "
    "--method ensemble --replicas 2",
    "--seed 1 --q 2 --size 24 --ising-temperature 0.2 --ising-fields 0.6 --method rejection-free "
    "--replicas 2",
    "--seed 1 --q 2 --size 20 --fields 0.6 --method ffs --ffs-droplets 1 --replicas 2",
]


def interrupt(pottsnuc, options, file):
    """Adjusts a time limit until it leaves a run unfinished."""
    seconds = 0.02
    for _ in range(200):
        for name in (file, f"{file}.journal"):
            (pottsnuc.folder / name).unlink(missing_ok=True)
        pottsnuc("run", *shlex.split(options), "--time-limit", f"{seconds:.4f}s", "-o", file)
        status = pottsnuc.status(file)
        if status["points"][0]["unfinished"] or status["finished"] > 20:
            return file
        seconds *= 0.85 if status["complete"] else 1.2
    raise SystemExit(f"could not interrupt {options}")


def make(pottsnuc, target):
    folder = pottsnuc.folder
    parts = [interrupt(pottsnuc, options, f"{index}.h5") for index, options in enumerate(POINTS)]
    pottsnuc("merge", *parts, "-o", "interrupted.h5")
    # The first point's runs may be too short to catch, and a merge begins a probe again.
    points = pottsnuc.status("interrupted.h5")["points"][1:]
    for point in points:
        assert point["unfinished"] or point["method"] == point["chooser"], point

    shutil.copy(folder / "interrupted.h5", folder / "killed.h5")
    job = pottsnuc.start("resume", "killed.h5", "--checkpoint-every", "0.05s")
    # Traces and estimates should be among the journal's records.
    pottsnuc.wait_for("killed.h5", lambda status: status["points"][-1]["finished"])
    job.destroy()
    assert not pottsnuc.status("killed.h5")["complete"]

    shutil.copy(folder / "interrupted.h5", folder / "complete.h5")
    pottsnuc("resume", "complete.h5")
    target.mkdir(parents=True)
    for name in ("complete.h5", "interrupted.h5", "killed.h5", "killed.h5.journal"):
        shutil.copy(folder / name, target)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(Program(scratch), Path(sys.argv[1]))
