#!/usr/bin/python3
"""Kills a campaign's jobs at random instants, and checks that no result is lost or changed."""

import argparse
import collections
import random
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
from harness import Program, differences, send, wait_until

CAMPAIGN = """
seed = 31
traces = 2
snapshots = 2

[[scan]]  # runs that outlast many jobs
q = 2
size = 31
fields = 0.1
max_sweeps = 2e7
replicas = 3

[[scan]]  # runs of milliseconds
q = [3, 5]
size = 31
fields = -1.4
order = ["sequential", "random"]
replicas = 300

[[scan]]  # runs of microseconds
q = 2
size = 4
fields = 2
replicas = 50000

[[scan]]
q = 3
size = 200
fields = -1.25
until = "relaxation"
max_sweeps = 5000
replicas = 4

[[scan]]
q = 2
size = 31
fields = 0.5
method = "ffs"
replicas = 4
"""
RUN = ("run", "soak.toml", "--checkpoint-every", "0.1s", "-o", "out.h5")


def end_hung_launcher(job):
    """mpirun can deadlock after a death in MPI_Init. A hung rank still fails the soak."""
    wait_until(lambda: not job.ranks())
    try:
        job.wait(timeout=20)
    except subprocess.TimeoutExpired:
        print("mpirun outlived all its ranks, and was killed", flush=True)
        job.destroy()


def kill_one_job(pottsnuc, draw):
    """Says how the job was killed, or None if it ended first."""
    ranks = draw.choice([None, 1, 2, 3, 5])
    number = draw.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM])
    victim = draw.choice(["all", "master", "worker"] if ranks and ranks > 1 else ["all"])
    job = pottsnuc.start(*RUN, ranks=ranks)
    if ranks:
        wait_until(lambda: len(job.ranks()) == ranks or job.poll() is not None)
    time.sleep(draw.uniform(0, 1))
    pids = job.ranks() if ranks else {0: job.pid}
    if job.poll() is not None or len(pids) < (ranks or 1):
        job.finish()
        return None
    chosen = {"all": pids, "master": [0], "worker": [draw.randint(1, max(1, len(pids) - 1))]}
    send(number, *(pids[rank] for rank in chosen[victim]))
    if ranks:
        end_hung_launcher(job)
    done = job.finish(expect=None)
    assert "error:" not in done.stderr, done.stderr
    return f"{number.name} to {victim}"


def soak(pottsnuc, kills, draw):
    output, whole = pottsnuc.folder / "out.h5", pottsnuc.folder / "whole.h5"
    (pottsnuc.folder / "soak.toml").write_text(CAMPAIGN)
    pottsnuc("run", "soak.toml", "-o", whole, ranks=2)
    made, campaigns, before = collections.Counter(), 0, None
    while sum(made.values()) < kills or before:
        if kill := kill_one_job(pottsnuc, draw):
            made[kill] += 1
        if not output.exists():
            continue
        h5py.File(output).close()
        status = pottsnuc.status(output)
        for count in ("finished", "sweeps"):
            assert not before or status[count] >= before[count], f"{count} went down"
        before = status
        if status["complete"]:
            pottsnuc(*RUN)  # takes in the journal, if the last kill left one
            assert differences(output, whole) == []
            output.unlink()
            campaigns, before = campaigns + 1, None
            print(f"{sum(made.values())} kills, {campaigns} campaigns equal", flush=True)
    print(", ".join(f"{count} {kind}" for kind, count in sorted(made.items())))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200, help="at least so many (default 200)")
    parser.add_argument("--seed", type=int, default=1, help="for the choice of kills")
    options = parser.parse_args()
    program = Program(tempfile.mkdtemp(prefix="pottsnuc-soak-"))
    print(f"Working in {program.folder}, which stays if anything goes wrong.", flush=True)
    try:
        soak(program, options.kills, random.Random(options.seed))
    finally:
        program.close()
    for path in Path(program.folder).iterdir():
        path.unlink()
    program.folder.rmdir()
