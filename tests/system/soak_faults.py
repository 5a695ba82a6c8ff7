"""One job of the soak, and what can be done to it."""

import re
import signal
import time

from harness import is_running, send, wait_until

# As short as it can be, so that a fault is noticed soon, and false alarms add to the trouble.
ENVIRONMENT = {"POTTSNUC_SILENCE_SECONDS": "0.1", "OMPI_MCA_odls_base_sigkill_timeout": "0"}


class Victim:
    """Each fault is a method that returns its name."""

    def __init__(self, pottsnuc, arguments, hosts, draw):
        self.draw = draw
        self.hosts = hosts if draw.random() < 0.35 else None
        self.log = pottsnuc.folder / "log"
        if self.hosts:
            self.places = draw.sample(hosts.names(), draw.randint(2, 4))
            self.size = len(self.places)
            self.remove_lock()
            how = {"launcher": hosts.mpirun(**dict.fromkeys(self.places, 1))}
        else:
            self.size = draw.choice([1, 2, 3, 5])
            how = {"ranks": self.size if self.size > 1 else None}
        with self.log.open("w") as log:
            self.job = pottsnuc.start(*arguments, env=ENVIRONMENT, stderr=log, **how)
        self.pids = {}
        self.frozen = None

    def remove_lock(self):
        """No job runs, but one on another host would watch the lock for 20 s to be sure of that."""
        self.log.with_name("out.h5.lock").unlink(missing_ok=True)

    def is_over(self):
        return self.job.poll() is not None or not all(map(is_running, self.pids.values()))

    def wait(self, condition):
        wait_until(lambda: condition() or self.is_over())

    def wait_for_processes(self):
        def all_are_there():
            if self.hosts:
                found = [self.hosts.ranks_on(host) for host in self.places]
                self.pids = {rank: pid for some in found for rank, pid in some.items()}
            else:
                self.pids = self.job.ranks() if self.size > 1 else {0: self.job.pid}
            return len(self.pids) == self.size

        self.wait(all_are_there)

    def wait_for_work(self):
        self.wait(lambda: "to do" in self.log.read_text())

    def is_excluded(self, rank):
        lines = re.findall(rf".*ranks? (?:\d+, )*{rank}(?:, \d+)* on .*", self.log.read_text())
        return bool(lines) and "no answer" in lines[-1]

    def a_worker(self):
        return self.draw.randrange(1, self.size)

    def passing_faults(self):
        if self.size == 1:
            return []
        return [
            self.stop_a_worker_for_a_while,
            *([self.cut_a_host_for_a_while] * 2 * bool(self.hosts)),
        ]

    def lasting_faults(self):
        if self.size == 1:
            return []
        return [self.stop_a_worker, *([self.cut_a_host, self.kill_a_host] * bool(self.hosts))]

    def stop_a_worker_for_a_while(self):
        rank = self.a_worker()
        self.wait(lambda: not self.is_excluded(rank))
        if self.is_over():
            return None
        send(signal.SIGSTOP, self.pids[rank])
        self.wait(lambda: self.is_excluded(rank))
        send(signal.SIGCONT, self.pids[rank])
        return "a worker stopped until its work was handed on"

    def cut_a_host_for_a_while(self):
        rank = self.a_worker()
        self.wait(lambda: not self.is_excluded(rank))
        if self.is_over():
            return None
        self.hosts("cut", self.places[rank])
        self.wait(lambda: self.is_excluded(rank))
        self.hosts("mend", self.places[rank])
        return "a host cut off until its work was handed on"

    def stop_a_worker(self):
        self.frozen = self.pids[self.a_worker()]
        send(signal.SIGSTOP, self.frozen)
        self.end_in_good_order()
        return "a worker stopped for good"

    def cut_a_host(self):
        self.hosts("cut", self.places[self.a_worker()])
        self.end_in_good_order()
        return "a host cut off for good"

    def kill_a_host(self):
        self.hosts("signal", self.draw.choice(self.places), "KILL")
        return "a host killed"

    def signal_ranks(self):
        number = self.draw.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM])
        choices = {"all ranks": list(self.pids)}
        if self.size > 1:
            choices |= {"the master": [0], "a worker": [self.a_worker()]}
        name = self.draw.choice(sorted(choices))
        send(number, *(self.pids[rank] for rank in choices[name]))
        return f"{number.name} to {name}"

    def end_in_good_order(self):
        time.sleep(self.draw.uniform(0, 0.3))
        send(signal.SIGUSR1, self.pids[0])
        wait_until(lambda: not is_running(self.pids[0]))
        log = self.log.read_text()
        assert "with all work saved" in log or "is complete" in log, log

    def finish(self):
        """A hung master fails the soak. A hung mpirun does not: a death in MPI_Init can do that."""
        if self.pids:
            wait_until(lambda: not is_running(self.pids[0]))
        if not self.hosts:
            # If a worker froze late in MPI_Finalize, the others exit normally and nothing ends it.
            awake = set(self.pids.values()) - {self.frozen}
            wait_until(lambda: not any(map(is_running, awake)))
        self.job.destroy()
        self.job.finish(expect=None)
        if self.hosts:
            self.hosts.restart(*self.places)
            self.remove_lock()
        log = self.log.read_text()
        assert "error:" not in log, log
