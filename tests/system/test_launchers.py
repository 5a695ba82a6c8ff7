"""Ways to be started and to be asked to end, other than SLURM's."""

import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from campaigns import ENDLESS, SMALL, start_endless
from harness import MPIRUN, differences, is_running, send, wait_until

# As MPICH's ch3:sock device does.
DEAFENING_MPI = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
int MPI_Init_thread(void* argc, void* argv, int wanted, int* provided) {
  int (*real)(void*, void*, int, int*) = dlsym(RTLD_NEXT, "MPI_Init_thread");
  const int status = real(argc, argv, wanted, provided);
  signal(SIGUSR1, SIG_IGN);
  return status;
}
"""


def assert_stopped_cleanly(pottsnuc, job, expect=0):
    assert "stopping on a signal" in job.finish(expect).stderr
    assert pottsnuc.status("out.h5")["last_job"]["outcome"] == "signal"
    assert not Path("out.h5.journal").exists()


@pytest.mark.parametrize(("ranks", "runs"), [(1, 2), (2, 1)])
def test_a_script_under_mpirun_may_use_the_program_many_times(pottsnuc, ranks, runs):
    script = '"$0" --version && ' + '"$0" run "$@" -o a.h5 && ' * runs + '"$0" status a.h5 --json'
    done = pottsnuc(*SMALL, ranks=ranks, launcher=["bash", "-c", script])
    assert done.stdout.count(pottsnuc("--version").stdout) == 1
    assert done.stdout.count('"last_job"') == 1
    assert pottsnuc.status("a.h5")["last_job"]["ranks"] == ranks


def test_copies_that_know_only_their_number_do_not_fight_for_the_lock(pottsnuc):
    # All that Hydra sets with -pmi-port, and which Open MPI ignores.
    copies = [
        pottsnuc.start("run", *SMALL, "-o", "out.h5", env={"PMI_PORT": "none", "PMI_ID": str(rank)})
        for rank in range(2)
    ]
    first, second = (copy.finish().stderr for copy in copies)
    assert "is complete" in first
    assert "belongs to another MPI" in second
    pottsnuc("run", *SMALL, "-o", "alone.h5")
    assert differences("out.h5", "alone.h5") == []


@pytest.mark.parametrize("name", ["HUP", "QUIT", "USR2", "XCPU", "ALRM", "PWR"])
def test_any_signal_that_asks_for_the_end_stops_cleanly(pottsnuc, name):
    # The tests may themselves run under nohup.
    job = start_endless(pottsnuc, launcher=["env", "--default-signal"])
    send(signal.Signals[f"SIG{name}"], job.pid)
    assert_stopped_cleanly(pottsnuc, job)


def test_the_warning_of_lsf_passes_through_mpirun(pottsnuc):
    job = start_endless(pottsnuc, ranks=2)
    send(signal.SIGUSR2, job.pid)
    assert_stopped_cleanly(pottsnuc, job)


def test_nohup_still_protects(pottsnuc):
    job = start_endless(pottsnuc, launcher=["nohup"])
    send(signal.SIGHUP, job.pid)
    for _ in range(3):
        before = pottsnuc.status("out.h5")["sweeps"]
        pottsnuc.wait_for("out.h5", lambda status, old=before: status["sweeps"] > old)
    assert job.poll() is None


def test_a_job_whose_log_has_no_reader_any_more_still_publishes(pottsnuc):
    job = start_endless(pottsnuc)
    job.stderr.close()
    send(signal.SIGTERM, job.pid)
    job.wait()
    assert pottsnuc.files() == ["out.h5"]


def test_ranks_stop_when_a_signal_kills_an_mpirun_that_is_a_script(pottsnuc):
    # Like Intel MPI's, it has neither exec nor trap.
    script = Path("mpirun").resolve()
    script.write_text(f'#!/bin/sh\n{shlex.join(MPIRUN)} -np 2 "$@"\nexit $?\n')
    script.chmod(0o755)
    job = start_endless(pottsnuc, launcher=[script])
    ranks = job.ranks().values()
    try:
        send(signal.SIGUSR1, job.pid)
        assert_stopped_cleanly(pottsnuc, job, expect=-signal.SIGUSR1)
        wait_until(lambda: not any(map(is_running, ranks)))
    finally:
        send(signal.SIGKILL, *filter(is_running, ranks))


def test_the_warning_is_heard_under_an_mpi_that_ignores_it(pottsnuc):
    compiler = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", "deaf.so", "-ldl"]
    subprocess.run(compiler, input=DEAFENING_MPI, text=True, check=True)
    job = start_endless(pottsnuc, ranks=2, launcher=["env", "LD_PRELOAD=./deaf.so"])
    send(signal.SIGUSR1, job.pid)
    assert_stopped_cleanly(pottsnuc, job)


def test_a_warning_that_comes_while_mpi_starts_is_kept(pottsnuc):
    # Rank 0 waits in MPI_Init for rank 1, which waits for the file.
    gate = 'while [ $OMPI_COMM_WORLD_RANK = 1 -a ! -e go ]; do sleep 0.05; done; exec "$0" "$@"'
    job = pottsnuc.start("run", *ENDLESS, "-o", "out.h5", ranks=2, launcher=["sh", "-c", gate])
    wait_until(lambda: 0 in job.ranks())
    master = job.ranks()[0]
    wait_until(lambda: len(list(Path(f"/proc/{master}/task").iterdir())) > 1)
    send(signal.SIGUSR1, master)
    Path("go").touch()
    assert_stopped_cleanly(pottsnuc, job)
