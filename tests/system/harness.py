"""Runs the real program, with or without mpirun, and reads its files with h5py."""

import contextlib
import json
import os
import select
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("POTTSNUC", ROOT / "build/release/pottsnuc")).resolve()
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none"]
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # All ranks are on this machine; not probing for networks saves most of the start-up time.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}
# After one rank has failed, mpirun otherwise waits two seconds before it kills the others.
NO_GRACE_PERIOD = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}
TIMEOUT_SECONDS = 180  # seconds; only a hang comes near it


class Job(subprocess.Popen):
    """A started command."""

    heard = ""  # what wait_for_log has taken from stderr

    def wait_for_log(self, text, count=1):
        """Whether the text came that often before the job ended."""
        while self.heard.count(text) < count:
            assert select.select([self.stderr], [], [], TIMEOUT_SECONDS)[0], (
                f"no {text}:\n{self.heard}"
            )
            if not (more := os.read(self.stderr.fileno(), 1 << 16)):
                return False
            self.heard += more.decode(errors="replace")
        return True

    def finish(self, expect=0):
        """Waits for the end, and checks the exit status unless `expect` is None."""
        try:
            out, err = self.communicate(timeout=TIMEOUT_SECONDS)
        finally:
            self.destroy()
        err = err if err is None else self.heard + err
        assert expect in (None, self.returncode), f"exit {self.returncode}\n{out}\n{err}"
        return subprocess.CompletedProcess(self.args, self.returncode, out, err)

    def ranks(self):
        """The process id of each rank that mpirun has started so far."""
        return ranks_among(descendants(self.pid))

    def destroy(self):
        """SIGKILL for the launcher and all ranks."""
        if self.poll() is None:
            send(signal.SIGKILL, *descendants(self.pid), self.pid)
            self.wait()


class Program:
    """pottsnuc, working in one folder."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.jobs = []

    def start(self, *arguments, ranks=None, launcher=(), env=None, **options):
        """The words of `launcher` come just before the program, and after those of mpirun."""
        launcher = [*MPIRUN, "-np", str(ranks), *launcher] if ranks else launcher
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("SLURM_")}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        job = Job(
            [*launcher, BINARY, *map(str, arguments)],
            cwd=self.folder,
            env=inherited | ENVIRONMENT | (env or {}),
            stdin=subprocess.DEVNULL,
            text=True,
            errors="replace",
            **(streams | options),
        )
        self.jobs.append(job)
        return job

    def __call__(self, *arguments, expect=0, **options):
        if expect in (1, 2):
            options["env"] = NO_GRACE_PERIOD | (options.get("env") or {})
        return self.start(*arguments, **options).finish(expect)

    def status(self, file):
        done = self("status", file, "--json", expect=None)
        assert done.returncode in (0, 3), done.stderr
        return json.loads(done.stdout)

    def wait_for(self, file, condition):
        """Returns the first status of a running campaign that meets the condition."""

        def check():
            status = self.status(file) if (self.folder / file).exists() else None
            return status if status and condition(status) else None

        return wait_until(check)

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())

    def close(self):
        for job in self.jobs:
            job.destroy()


def descendants(pid):
    family = [pid]
    for member in family:
        with contextlib.suppress(OSError):
            for task in Path(f"/proc/{member}/task").iterdir():
                family += map(int, (task / "children").read_text().split())
    return family[1:]


def ranks_among(pids):
    """The process id of each rank; of the first, if a rank has children."""
    found = {}
    for pid in pids:
        with contextlib.suppress(OSError):
            for entry in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                name, _, value = entry.partition(b"=")
                if name in (b"OMPI_COMM_WORLD_RANK", b"PMIX_RANK", b"PMI_RANK"):
                    found.setdefault(int(value), pid)
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def send(number, *pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, number)


def wait_until(check):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (found := check()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def results(path):
    """All that a campaign file holds, less timings and job records, in a form that == compares."""
    found = {}

    def take(name, item):
        if not isinstance(item, h5py.Dataset):
            return
        data = item[()]
        for column in data.dtype.names or [None]:
            if column != "seconds":
                values = data[column] if column else data
                if values.dtype.kind == "S":  # a new method can widen a column
                    values = values.astype(f"S{np.char.str_len(values).max(initial=1)}")
                found[name, column] = (values.shape, np.ascontiguousarray(values).tobytes())

    with h5py.File(path, "r") as file:
        file.visititems(take)
        for name in ("complete", "seed", "generator"):
            found["attribute", name] = file.attrs[name]
        # The order of the keys within a scan has no meaning.
        scans = file.attrs["campaign"].split("[[scan]]")
        found["attribute", "campaign"] = repr([sorted(scan.splitlines()) for scan in scans])
    return found


def differences(first, second):
    """The names of what differs between two campaign files."""
    left, right = results(first), results(second)
    return sorted((k for k in left.keys() | right.keys() if left.get(k) != right.get(k)), key=str)


def table(path, name):
    with h5py.File(path, "r") as file:
        return file[name][()]
