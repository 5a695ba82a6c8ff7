"""Submits and watches jobs on the private SLURM of tools/slurm/local-cluster.sh."""

import contextlib
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from harness import (
    BINARY,
    ENVIRONMENT,
    ROOT,
    TIMEOUT_SECONDS,
    descendants,
    ranks_among,
    wait_until,
)
from hosts import OVER_TCP, Hosts

ENDED = {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL"}


@contextlib.contextmanager
def private_cluster(nodes=None, milliseconds=0, hardware="CPUs=8"):
    """One node on loopback with that hardware, or so many in network namespaces."""
    # pytest's own folders can be too long for the names of sockets.
    with tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp") as folder:
        cluster = Cluster(folder, Hosts(folder) if nodes else None)
        cluster.environment["POTTSNUC_NODE"] = hardware
        try:
            started = cluster.control("start", *([nodes, milliseconds] if nodes else []))
            if started.returncode != 0:
                untested = "several hosts are" if nodes else "the job scripts are"
                pytest.skip(f"{untested} NOT TESTED here, for lack of SLURM: {started.stderr}")
            yield cluster
        finally:
            assert cluster.control("stop").returncode == 0


class Cluster:
    def __init__(self, folder, hosts):
        self.folder = folder
        self.hosts = hosts
        # The tests may themselves run on a cluster, whose settings must not leak in.
        foreign = ("SLURM", "SBATCH_", "SQUEUE_", "SCANCEL_", "SINFO_", "POTTSNUC_")
        # The job script must work with the binding and the slots that Open MPI has by default.
        foreign += ("OMPI_MCA_hwloc", "OMPI_MCA_rmaps", "PRTE_MCA_")
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(foreign)
        } | {
            "SLURM_CONF": f"{folder}/slurm.conf",
            "POTTSNUC": str(BINARY),
            "POTTSNUC_LAUNCHER": "mpirun",
            **ENVIRONMENT,
            **(OVER_TCP if hosts else {}),
        }

    def call(self, *command, check=True, **variables):
        head = self.hosts.words("run", "head") if self.hosts else []
        return self._execute([*head, *command], check, variables)

    def _execute(self, command, check, variables):
        return subprocess.run(
            [str(word) for word in command],
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=check,
            timeout=TIMEOUT_SECONDS,
        )

    def control(self, action, *arguments):
        script = ROOT / "tools/slurm/local-cluster.sh"
        return self._execute([script, action, self.folder, *arguments], check=False, variables={})

    def submit(self, *arguments, **variables):
        return Job(self, self.call("sbatch", "--parsable", *arguments, **variables).stdout.strip())

    def cancel_all(self):
        self.call("scancel", "--me")
        wait_until(lambda: not self.call("squeue", "--noheader").stdout)


class Job:
    def __init__(self, cluster, name):
        self.cluster = cluster
        self.name = name

    def __getitem__(self, key):
        text = self.cluster.call("scontrol", "show", "job", self.name).stdout
        return re.search(rf"\b{key}=(\S*)", text)[1]

    def task(self, number):
        return Job(self.cluster, f"{self.name}_{number}")

    def ranks(self):
        """On a cluster of one node."""
        listed = self.cluster.call("scontrol", "listpids", self.name).stdout
        pids = map(int, re.findall(r"^\d+", listed, re.MULTILINE))
        return ranks_among(child for pid in pids for child in descendants(pid))

    def log(self):
        path = Path(f"slurm-{self.name}.out")
        return path.read_text() if path.exists() else ""

    def wait_for(self, condition):
        def reached():
            ended = self["JobState"] in ENDED
            if condition():
                return True
            assert not ended, self.log()
            time.sleep(0.2)  # each look starts a process or two
            return False

        wait_until(reached)

    def warn(self):
        self.cluster.call("scancel", "--batch", "--signal=USR1", self.name)

    def wait_for_requeue(self, count=1):
        self.wait_for(lambda: self["Restarts"] == str(count) and self["JobState"] == "PENDING")

    def release(self):
        # A start within the second of the requeue would be refused as a stale credential.
        self.cluster.call("scontrol", "update", f"JobId={self.name}", "StartTime=now+2")

    def outcome(self):
        """The final state, and how often the job was requeued."""
        self.wait_for(lambda: self["JobState"] in ENDED)
        return self["JobState"], int(self["Restarts"])
