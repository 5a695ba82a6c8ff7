#!/usr/bin/env python3
"""Measures what MPI, a slow network, checkpoints and many tiny runs cost, on two idle cores."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

HOSTS = str(Path(__file__).resolve().parents[1] / "hosts/hosts.sh")
TWO_RANKS = ("mpirun", "-np", "2")
RUN_LENGTHS = {
    "microseconds": "--q 2 --size 8 --fields 1.2 --replicas 1200000",
    "a millisecond": "--q 2 --size 31 --fields 0.7 --replicas 24000",
    "a second": "--q 2 --size 31 --fields 0.1 --max-sweeps 3e7 --replicas 16",
}


class Bench:
    """Runs campaigns in a scratch folder."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary = binary
        self.folder = folder

    def run(self, *jobs: str, launcher: Sequence[str] = ()) -> tuple[float, float]:
        """Runs the jobs side by side; returns the seconds, and one process's peak GiB."""
        for old in self.folder.iterdir():
            old.unlink()
        began = time.perf_counter()
        started = [
            subprocess.Popen(
                [*launcher, self.binary, "run", *job.split(), "-o", self.folder / f"{index}.h5"],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            for index, job in enumerate(jobs)
        ]
        ended = [os.wait4(process.pid, 0) for process in started]
        if any(status for _, status, _ in ended):
            raise SystemExit(f"pottsnuc run {jobs[0]} failed")
        return time.perf_counter() - began, max(use.ru_maxrss for *_, use in ended) / 2**20

    def status(self) -> dict[str, Any]:
        command = [str(self.binary), "status", "--json", str(self.folder / "0.h5")]
        return dict(json.loads(subprocess.run(command, capture_output=True, check=False).stdout))

    def computing_seconds(self) -> float:
        """The time that the last job spent in sweeps."""
        return float(sum(point["core_seconds"] for point in self.status()["points"]))


def two_ranks(bench: Bench) -> None:
    print("Two ranks against two processes with half of the runs each (median of 3)")
    fixed, _ = bench.run("--q 2 --size 3 --fields 3 --replicas 2", launcher=TWO_RANKS)
    print(f"  mpirun takes {fixed:.2f} s for a job with no work; that counts below")
    for length, job in RUN_LENGTHS.items():
        settings, _, replicas = job.rpartition(" ")
        ratios, busy = [], []
        for _ in range(3):
            apart, _ = bench.run(f"{job} --seed 1", f"{job} --seed 2")
            both = f"{settings} {2 * int(replicas)} --seed 1"
            together, _ = bench.run(both, launcher=TWO_RANKS)
            ratios.append(apart / together)
            busy.append(bench.computing_seconds() / (2 * together))
        print(
            f"  runs of {length}: {statistics.median(ratios):.0%}, in jobs of {together:.1f} s"
            f" whose ranks simulate for {statistics.median(busy):.0%} of it"
        )


def delays(bench: Bench) -> None:
    print("A free master and two workers on three hosts, over TCP, with runs of a millisecond")
    if os.geteuid() != 0:
        print("  skipped: network namespaces need root")
        return
    for milliseconds in ("0", "1", "10", "50"):
        with tempfile.TemporaryDirectory() as hosts:
            subprocess.run([HOSTS, "up", hosts, "3", milliseconds], check=True)
            try:
                launcher = (HOSTS, "mpirun", hosts, "--host", "host1,host2,host3")
                idle = "--q 2 --size 3 --fields 3 --replicas 2 --free-master"
                bench.run(idle, launcher=launcher)
                start = bench.status()["last_job"]["seconds"]
                job = f"{RUN_LENGTHS['a millisecond']} --seed 1 --free-master"
                bench.run(job, launcher=launcher)
            finally:
                subprocess.run([HOSTS, "down", hosts], check=True)
        seconds, busy = bench.status()["last_job"]["seconds"], bench.computing_seconds() / 2
        print(
            f"  {milliseconds} ms each way: workers are in runs for {busy / seconds:.1%} of"
            f" {seconds:.1f} s, and {busy / (seconds - start):.1%} less the {start:.1f} s of an"
            " empty job"
        )


def tiny_runs(bench: Bench) -> None:
    print("Tiny runs, one process")
    for replicas in ("1e6", "1e7"):
        seconds, gibibytes = bench.run(f"--q 2 --size 3 --fields 3 --replicas {replicas} --seed 1")
        print(f"  {replicas} runs: {seconds:.1f} s, {gibibytes:.2f} GiB")


def checkpoints(bench: Bench) -> None:
    print("All time outside sweeps in a job with one checkpoint, as a share of 5 minutes")
    for size in (31, 1001, 16384):
        job = f"--q 3 --size {size} --fields -1.25 --until max-sweeps --max-sweeps 1e12"
        seconds, gibibytes = bench.run(f"{job} --replicas 1 --seed 1 --time-limit {size / 1500}s")
        cost = seconds - bench.computing_seconds()
        print(f"  L = {size}: {cost:.3f} s, {cost / 300:.3%}; {gibibytes:.2f} GiB")


def main() -> None:
    parts = {part.__name__: part for part in (two_ranks, delays, tiny_runs, checkpoints)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("build/release/pottsnuc"))
    parser.add_argument("--only", choices=list(parts))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name, part in parts.items():
            if options.only in (None, name):
                part(Bench(options.binary.resolve(), Path(folder)))


if __name__ == "__main__":
    main()
