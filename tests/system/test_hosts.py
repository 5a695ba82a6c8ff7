"""Jobs on several hosts, which are network namespaces joined by TCP."""

import contextlib
import signal
from pathlib import Path

import pytest
from campaigns import (
    BRIEF,
    SHORT_TIMEOUT,
    SMALL,
    assert_ends_like_an_undisturbed_campaign,
    start_endless,
)
from harness import ENVIRONMENT, differences, send
from hosts import NoHostsError, private_hosts
from slurm_cluster import private_cluster
from slurm_study import (
    CAMPAIGN,
    STUDY,
    lower_the_sweep_limit,
    run_undisturbed,
    wait_for_progress,
    write_study,
)

ONE_EACH = {"host1": 1, "host2": 1, "host3": 1, "host4": 1}


@pytest.fixture
def make_hosts():
    with contextlib.ExitStack() as made:

        def make(count, milliseconds=0):
            try:
                return made.enter_context(private_hosts(count, milliseconds))
            except NoHostsError as error:
                return pytest.skip(f"several hosts are NOT TESTED here: {error}")

        yield make


@pytest.mark.parametrize(
    "milliseconds", [5, *(pytest.param(other, marks=pytest.mark.slow) for other in (0, 100))]
)
def test_four_hosts_give_the_results_of_one_process(
    pottsnuc, make_hosts, brief_alone, milliseconds
):
    launcher = make_hosts(4, milliseconds).mpirun(**ONE_EACH | {"host2": 2})
    log = pottsnuc("run", *BRIEF, "-o", "out.h5", launcher=launcher).stderr
    assert "5 workers" in log
    assert "no answer" not in log
    assert differences("out.h5", brief_alone) == []


def test_a_job_completes_without_a_host_that_is_cut_off(pottsnuc, make_hosts, brief_alone):
    hosts = make_hosts(3)
    # mpirun waits for its own daemon there until TCP gives up, which by default takes 15 minutes.
    hosts("run", "head", "sysctl", "net.ipv4.tcp_retries2=3")
    launcher = hosts.mpirun(host1=1, host2=2, host3=1)
    job = pottsnuc.start("run", *BRIEF, "-o", "out.h5", launcher=launcher, env=SHORT_TIMEOUT)
    assert job.wait_for_log("to do")
    hosts("cut", "host2")
    assert "no answer from ranks 1, 2 on host2, so the job ends" in job.finish(expect=None).stderr
    assert not hosts.ranks_on("host1") | hosts.ranks_on("host3")
    assert pottsnuc.files() == ["out.h5"]
    assert differences("out.h5", brief_alone) == []


@pytest.mark.slow
def test_a_host_that_comes_back_works_again(pottsnuc, make_hosts):
    hosts = make_hosts(4)
    job = start_endless(pottsnuc, launcher=hosts.mpirun(**ONE_EACH), env=SHORT_TIMEOUT)
    hosts("cut", "host2")
    assert job.wait_for_log("no answer from rank 1 on host2")
    hosts("mend", "host2")
    assert job.wait_for_log("rank 1 on host2: answering again")
    send(signal.SIGUSR1, job.pid)
    assert "MPI_Abort" not in job.finish().stderr
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["host2", "host1"])
def test_after_a_host_is_killed_the_master_goes_on_from_another(pottsnuc, make_hosts, victim):
    hosts = make_hosts(4)
    job = start_endless(pottsnuc, launcher=hosts.mpirun(**ONE_EACH))
    before = pottsnuc.status("out.h5")["sweeps"]
    hosts("signal", victim, "KILL")
    assert job.finish(expect=None).returncode != 0
    assert pottsnuc.status("out.h5")["sweeps"] >= before

    resume = ("resume", "out.h5", "--checkpoint-every", "0.1s")
    job = pottsnuc.start(*resume, launcher=hosts.mpirun(host4=1, host3=1))
    assert job.wait_for_log("to do")
    send(signal.SIGUSR1, job.pid)
    job.finish()
    assert pottsnuc.status("out.h5")["last_job"]["host"] == "host4"
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


def test_each_node_is_judged_by_its_own_memory(pottsnuc, make_hosts):
    hosts = make_hosts(2)
    # A lattice needs 0.21 GiB, which is more than half of what host2 has.
    hosts("memory", "host1", 900_000)
    hosts("memory", "host2", 300_000)
    large = ("run", *SMALL[:2], "--size", 10_000, "--fields", 1, "--dry-run")
    pottsnuc(*large, launcher=hosts.mpirun(host1=3, host2=1))
    refusal = pottsnuc(*large, launcher=hosts.mpirun(host1=1, host2=2), expect=2).stderr
    assert "on 2 ranks of one node needs 0.42 GiB of memory, and host2 has 0.29 GiB" in refusal


@pytest.fixture
def three_nodes(pottsnuc):
    write_study(max_sweeps=10**15)
    with private_cluster(nodes=3, milliseconds=1) as cluster:
        yield cluster


def submit_on(cluster, pottsnuc, nodes, **variables):
    options = (f"--nodes={nodes}", "--ntasks-per-node=1")
    study = (CAMPAIGN, *STUDY, "--seed", 7, "-o", "study.h5")
    job = cluster.submit(*options, *study, **SHORT_TIMEOUT, **variables)
    wait_for_progress(job, pottsnuc, "study.h5")
    return job


def assert_the_next_start_completes(job, pottsnuc, spare):
    lower_the_sweep_limit(pottsnuc, "study.h5")
    job.release()
    job.cluster.call("scontrol", "update", f"NodeName={spare}", "State=RESUME")
    assert job.outcome() == ("COMPLETED", 1), job.log()
    assert differences("study.h5", run_undisturbed(pottsnuc, 7)) == []


def test_a_job_on_three_nodes_requeues_after_one_fell_silent(three_nodes, pottsnuc):
    job = submit_on(three_nodes, pottsnuc, 3)
    send(signal.SIGSTOP, three_nodes.hosts.ranks_on("host2")[1])
    job.warn()
    job.wait_for_requeue()
    assert "3 workers" in job.log()
    assert "no answer from rank 1 on host2" in job.log()
    assert "stopping on a signal" in job.log()
    assert "the campaign is incomplete; requeueing" in job.log()


@pytest.mark.slow
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
def test_the_script_uses_all_the_nodes_that_were_requested(three_nodes, launcher):
    workers = {
        "--nodes=3 --ntasks-per-node=2": 6,
        "--nodes=2 --exclusive": 4,
        "--nodes=2 --ntasks-per-node=1 --cpus-per-task=2": 4,
        "--ntasks=5": 5,
        "--nodes=2 --export=POTTSNUC,POTTSNUC_LAUNCHER," + ",".join(ENVIRONMENT): 2,
    }
    for options, count in workers.items():
        study = (CAMPAIGN, *STUDY, "--max-sweeps=9", "-o", "study.h5")
        job = three_nodes.submit(*options.split(), *study, POTTSNUC_LAUNCHER=launcher)
        assert job.outcome() == ("COMPLETED", 0), job.log()
        assert f", {count} workers" in job.log(), options
        Path("study.h5").unlink()


@pytest.mark.slow
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
@pytest.mark.parametrize(
    ("fault", "victim"), [("signal", "host1"), ("signal", "host2"), ("cut", "host2")]
)
def test_a_job_goes_on_without_a_lost_node(three_nodes, pottsnuc, launcher, fault, victim):
    job = submit_on(three_nodes, pottsnuc, 2, POTTSNUC_LAUNCHER=launcher)
    assert job["NodeList"] == "host[1-2]"
    # After giving a node up, SLURM may start the job again at once, before its end is brought near.
    three_nodes.call("scontrol", "update", "NodeName=host3", "State=DRAIN", "Reason=spare")
    three_nodes.hosts(fault, victim, *(["KILL"] if fault == "signal" else []))
    job.wait_for_requeue()
    assert_the_next_start_completes(job, pottsnuc, spare="host3")
    master = "host2" if victim == "host1" else "host1"
    assert pottsnuc.status("study.h5")["last_job"]["host"] == master
