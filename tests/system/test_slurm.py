"""The scripts in jobs/, on a real slurmctld and slurmd."""

import re
import tempfile
from pathlib import Path

import pytest
from harness import ROOT, differences, wait_until
from slurm_cluster import Cluster

CAMPAIGN = ROOT / "jobs/campaign.sbatch"
ARRAY = ROOT / "jobs/array.sbatch"
STUDY = ["study.toml", "--checkpoint-every", "0.2s"]


@pytest.fixture(scope="module")
def running_cluster():
    # pytest's own folders can be too long for the names of sockets.
    with tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp") as folder:
        cluster = Cluster(folder)
        try:
            started = cluster.control("start")
            if started.returncode != 0:
                pytest.skip(f"SLURM cannot be started here: {started.stderr}")
            yield cluster
        finally:
            assert cluster.control("stop").returncode == 0


@pytest.fixture
def cluster(running_cluster, pottsnuc):
    write_study(max_sweeps=10**15)
    yield running_cluster
    running_cluster.cancel_all()


def write_study(max_sweeps):
    """Its runs outlast any job, on any machine, until a test lowers max_sweeps.

    At the critical point the lattice stays busy, so the traces depend on every random number.
    """
    Path("study.toml").write_text(
        "q = 3\nsize = 16\ntemperature = 1\nfields = 0\nreplicas = 2\ntraces = 2\n"
        f"until = 'max-sweeps'\nmax_sweeps = {max_sweeps}\n"
    )


def write_launcher(cluster, prelude):
    """The variable that makes a job run a shell command before mpirun."""
    Path("launcher").write_text(f'{prelude}\nexec {cluster.environment["POTTSNUC_LAUNCHER"]} "$@"')
    return {"POTTSNUC_LAUNCHER": "sh launcher"}


def wait_for_progress(job, pottsnuc, file, beyond=0):
    job.wait_for(lambda: Path(file).exists() and pottsnuc.status(file)["sweeps"] > beyond)


def bring_the_end_near(pottsnuc, *files):
    longest = max(pottsnuc.status(file)["points"][0]["longest_run"] for file in files)
    write_study(max_sweeps=longest + 1000)


def run_undisturbed(pottsnuc, seed):
    file = f"undisturbed-{seed}.h5"
    pottsnuc("run", "study.toml", "--seed", seed, "-o", file)
    return file


def test_a_warned_and_a_preempted_job_go_on_to_the_undisturbed_result(cluster, pottsnuc):
    job = cluster.submit(CAMPAIGN, *STUDY, "--seed", "7", "-o", "my study.h5")
    wait_for_progress(job, pottsnuc, "my study.h5")
    job.warn()
    job.wait_for_requeue()
    assert "stopping on a signal" in job.log()
    assert "2 workers" in job.log()

    saved = pottsnuc.status("my study.h5")["sweeps"]
    job.release()
    wait_for_progress(job, pottsnuc, "my study.h5", beyond=saved)
    cluster.submit("--partition=urgent", "--ntasks=8", "--wrap=true")
    job.wait_for_requeue(2)
    assert "PREEMPTION" in job.log()

    bring_the_end_near(pottsnuc, "my study.h5")
    job.release()
    assert job.outcome() == ("COMPLETED", 2), job.log()
    assert re.findall(r": start (\d)", job.log()) == ["1", "2", "3"]
    assert differences("my study.h5", run_undisturbed(pottsnuc, 7)) == []


def test_array_tasks_requeue_one_by_one_and_are_merged(cluster, pottsnuc):
    array = cluster.submit("--array=0-1", ARRAY, "parts", "40", *STUDY)
    merge = cluster.submit(
        f"--dependency=afterok:{array.name}",
        "--kill-on-invalid-dep=yes",
        '--wrap="$POTTSNUC" merge parts/part-*.h5 -o study.h5',
    )
    parts = ["parts/part-0.h5", "parts/part-1.h5"]
    # The last task goes first: it shares its id with the whole array.
    for number in (1, 0):
        task = array.task(number)
        wait_for_progress(task, pottsnuc, parts[number])
        assert task["Restarts"] == "0"
        task.warn()
        task.wait_for_requeue()

    bring_the_end_near(pottsnuc, *parts)
    for number in (0, 1):
        array.task(number).release()
    assert merge.outcome() == ("COMPLETED", 0), merge.log()
    pottsnuc("merge", *(run_undisturbed(pottsnuc, seed) for seed in (40, 41)), "-o", "expected.h5")
    assert differences("study.h5", "expected.h5") == []
    assert pottsnuc.status("study.h5")["finished"] == 4


def test_a_warning_during_start_up_waits_for_the_ranks(cluster):
    # This launcher is warned through SLURM, and lingers with no handler of its own.
    launcher = write_launcher(cluster, 'scancel --batch --signal=USR1 "$SLURM_JOB_ID"; sleep 1.5')
    job = cluster.submit(CAMPAIGN, *STUDY, "-o", "study.h5", **launcher)
    job.wait_for(lambda: re.search("requeueing|giving up", job.log()))
    assert "stopping on a signal" in job.log()


@pytest.mark.parametrize(
    ("prelude", "seconds", "reason"),
    [
        ("exec sleep 1000", "1", "pottsnuc did not start within 1 s"),
        ("echo taken >study.h5.lock; sleep 4; exit 7", "2", "pottsnuc failed with status 7"),
        ("", "10min", "POTTSNUC_START_SECONDS is '10min'"),
    ],
    ids=["hung", "started in time", "bad value"],
)
def test_only_a_launcher_that_never_starts_is_cut_short(cluster, prelude, seconds, reason):
    variables = write_launcher(cluster, prelude) | {"POTTSNUC_START_SECONDS": seconds}
    job = cluster.submit(CAMPAIGN, *STUDY, "-o", "study.h5", **variables)
    assert job.outcome() == ("FAILED", 0)
    assert f"giving up: {reason}" in job.log()


def test_a_cancelled_job_stays_cancelled(cluster, pottsnuc):
    job = cluster.submit(CAMPAIGN, *STUDY, "-o", "study.h5")
    wait_for_progress(job, pottsnuc, "study.h5")
    cluster.call("scancel", job.name)
    assert job.outcome() == ("CANCELLED", 0)
    assert "requeueing" not in job.log()


def test_the_script_gives_up_after_a_failure(cluster):
    job = cluster.submit(CAMPAIGN, *STUDY, "--output=no-folder/study.h5")
    assert job.outcome() == ("FAILED", 0)
    assert "giving up: pottsnuc failed with status 2" in job.log()


def test_the_script_gives_up_after_a_job_with_no_progress(cluster):
    job = cluster.submit(CAMPAIGN, *STUDY, "--time-limit", "1ms", "-o", "study.h5")
    assert job.outcome() == ("FAILED", 0)
    assert "giving up: this job made no progress" in job.log()


def test_the_time_limit_is_found_without_being_told(cluster):
    job = cluster.submit("--time=7:30:00", CAMPAIGN, *STUDY, "--max-sweeps=9", "-o", "study.h5")
    assert job.outcome() == ("COMPLETED", 0), job.log()
    assert "SLURM gives this job 7.5 h more" in job.log()


@pytest.mark.slow
def test_jobs_that_meet_their_wall_time_are_requeued(cluster):
    # SLURM's limits come in whole minutes. Sleeping through most of them saves the computing.
    launcher = write_launcher(cluster, "sleep 48")

    def submit(name, *options, **variables):
        arguments = ["--ntasks=1", *options, CAMPAIGN, *STUDY, "-o", name]
        return cluster.submit(*arguments, **launcher, **variables)

    unwarned = ["--time=1", "--signal=B:CONT@1"]
    jobs = {
        "stopping on a signal": submit("warned.h5", "--time=2", "--signal=B:USR1@30"),
        "stopping on a time limit": submit("watchful.h5", *unwarned),
        "DUE TO TIME LIMIT": submit("killed.h5", *unwarned, SLURM_JOB_END_TIME=str(2**40)),
    }
    for sign, job in jobs.items():
        wait_until(lambda job=job: job["Restarts"] == "1" or "giving up" in job.log())
        assert [other for other in jobs if other in job.log()] == [sign]
        assert "incomplete; requeueing" in job.log()
