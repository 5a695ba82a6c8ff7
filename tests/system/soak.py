#!/usr/bin/python3
"""Kills, stops and cuts off ranks and hosts at random, and checks that no result suffers."""

import argparse
import collections
import contextlib
import random
import shutil
import tempfile
import time

import h5py
from harness import Program, differences
from hosts import NoHostsError, private_hosts
from soak_faults import Victim

CAMPAIGN = """
seed = 31
traces = 2
snapshots = 2

[[scan]]  # runs that outlast many jobs
q = 2
size = 31
fields = 0.1
max_sweeps = 1e7
replicas = 3

[[scan]]  # runs of milliseconds
q = [3, 5]
size = 31
fields = -1.4
order = ["sequential", "random"]
replicas = 150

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

[[scan]]  # points that choose their method and number of runs
q = 2
size = 16
fields = [0.8, 1]
method = "auto"
precision = 0.15
"""
RUN = ("run", "soak.toml", "--checkpoint-every", "0.1s", "-o", "out.h5")


def harm_one_job(pottsnuc, hosts, draw):
    """Returns the faults that it met before it ended. Only the last one ends it."""
    victim = Victim(pottsnuc, RUN, hosts, draw)
    victim.wait_for_processes()
    plan = [victim.signal_ranks]
    # Some jobs are hit while MPI starts, or while the master reads and first publishes the file.
    if draw.random() < 0.8:
        victim.wait_for_work()
        passing = victim.passing_faults()
        plan = draw.choices(passing, k=draw.randint(0, 6)) if passing else []
        plan.append(draw.choice([victim.signal_ranks] * 2 + victim.lasting_faults()))
    faults = []
    for fault in plan:
        time.sleep(draw.uniform(0, 0.3))
        if not victim.is_over():
            faults.append(fault())
    victim.finish()
    return filter(None, faults)


def soak(pottsnuc, hosts, faults, draw):
    output, whole = pottsnuc.folder / "out.h5", pottsnuc.folder / "whole.h5"
    (pottsnuc.folder / "soak.toml").write_text(CAMPAIGN)
    pottsnuc("run", "soak.toml", "-o", whole)
    made, jobs, campaigns, before = collections.Counter(), 0, 0, None
    while made.total() < faults or before:
        made.update(harm_one_job(pottsnuc, hosts, draw))
        jobs += 1
        if not output.exists():
            continue
        h5py.File(output).close()
        status = pottsnuc.status(output)
        for count in ("finished", "sweeps"):
            assert not before or status[count] >= before[count], f"{count} went down"
        before = status
        if status["complete"]:
            pottsnuc(*RUN)  # takes in the journal, if the last fault left one
            assert differences(output, whole) == []
            output.unlink()
            campaigns, before = campaigns + 1, None
            print(f"{made.total()} faults in {jobs} jobs, {campaigns} campaigns equal", flush=True)
    for kind, count in made.most_common():
        print(f"{count:6} {kind}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--faults", "--kills", type=int, default=1000, help="at least (default 1000)"
    )
    parser.add_argument("--seed", type=int, default=1, help="for the choice of faults")
    options = parser.parse_args()
    program = Program(tempfile.mkdtemp(prefix="pottsnuc-soak-"))
    print(f"Working in {program.folder}, which stays if anything goes wrong.", flush=True)
    with contextlib.ExitStack() as made:
        try:
            hosts = made.enter_context(private_hosts(4))
        except NoHostsError as error:
            print(f"Going on with one host: {error}")
            hosts = None
        made.callback(program.close)
        soak(program, hosts, options.faults, random.Random(options.seed))
    shutil.rmtree(program.folder)


if __name__ == "__main__":
    main()
