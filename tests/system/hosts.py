"""Several hosts on this machine, made by tools/hosts/hosts.sh."""

import contextlib
import subprocess
import tempfile
from pathlib import Path

from harness import ROOT, TIMEOUT_SECONDS, ranks_among

OVER_TCP = {"OMPI_MCA_btl": "self,tcp"}


class NoHostsError(Exception):
    """This machine or user cannot make network namespaces."""


class Hosts:
    def __init__(self, folder):
        self.folder = Path(folder)

    def words(self, verb, *arguments):
        return [
            str(word) for word in (ROOT / "tools/hosts/hosts.sh", verb, self.folder, *arguments)
        ]

    def __call__(self, verb, *arguments):
        return subprocess.run(
            self.words(verb, *arguments),
            capture_output=True,
            text=True,
            check=True,
            timeout=TIMEOUT_SECONDS,
        ).stdout

    def mpirun(self, **ranks_by_host):
        """The launcher. Ranks are numbered in the order given."""
        places = ",".join(f"{host}:{ranks}" for host, ranks in ranks_by_host.items())
        return self.words("mpirun", "--host", places, "-np", sum(ranks_by_host.values()))

    def names(self):
        return sorted(path.name for path in self.folder.glob("host*") if path.is_dir())

    def ranks_on(self, host):
        return ranks_among(map(int, self("pids", host).split()))

    def restart(self, *hosts):
        """Leaves these hosts with no process, and on the network."""
        for host in hosts:
            self("signal", host, "KILL")
            self("mend", host)


@contextlib.contextmanager
def private_hosts(count, milliseconds=0):
    with tempfile.TemporaryDirectory(prefix="hosts") as folder:
        hosts = Hosts(folder)
        try:
            try:
                hosts("up", count, milliseconds)
            except subprocess.CalledProcessError as error:
                raise NoHostsError(error.stderr.strip()) from error
            yield hosts
        finally:
            hosts("down")
