"""The scripts in jobs/, on a real slurmctld and slurmd."""

import re
import signal
from pathlib import Path

import pytest
from campaigns import SHORT_TIMEOUT
from harness import differences, send, table, wait_until
from slurm_study import (
    ARRAY,
    CAMPAIGN,
    STUDY,
    lower_the_sweep_limit,
    run_undisturbed,
    wait_for_progress,
    write_launcher,
)


def test_a_warned_and_a_preempted_job_go_on_to_the_undisturbed_result(cluster, pottsnuc):
    job = cluster.submit("-n2", CAMPAIGN, *STUDY, "--seed", "7", "-o", "my study.h5")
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

    lower_the_sweep_limit(pottsnuc, "my study.h5")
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

    lower_the_sweep_limit(pottsnuc, *parts)
    for number in (0, 1):
        array.task(number).release()
    assert merge.outcome() == ("COMPLETED", 0), merge.log()
    pottsnuc("merge", *(run_undisturbed(pottsnuc, seed) for seed in (40, 41)), "-o", "expected.h5")
    assert differences("study.h5", "expected.h5") == []
    assert pottsnuc.status("study.h5")["finished"] == 4


def test_a_warning_during_start_up_waits_for_the_ranks(cluster):
    # This launcher is warned through SLURM, and lingers with no handler of its own.
    launcher = write_launcher(cluster, 'scancel --batch --signal=USR1 "$SLURM_JOB_ID"; sleep 1.5')
    job = cluster.submit("-n2", CAMPAIGN, *STUDY, "-o", "study.h5", **launcher)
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("victim", "number", "reason"),
    [
        (1, signal.SIGSTOP, "the campaign is incomplete"),
        (1, signal.SIGKILL, "a rank or a node was lost"),
        (0, signal.SIGSTOP, "a rank or a node was lost"),
    ],
    ids=["silent worker", "killed worker", "silent master"],
)
def test_the_script_requeues_after_losing_a_rank(cluster, pottsnuc, victim, number, reason):
    job = cluster.submit("-n2", CAMPAIGN, *STUDY, "--seed", "7", "-o", "study.h5", **SHORT_TIMEOUT)
    wait_for_progress(job, pottsnuc, "study.h5")
    send(number, job.ranks()[victim])
    if (victim, number) == (1, signal.SIGSTOP):
        job.warn()
    job.wait_for_requeue()
    assert reason in job.log()
    lower_the_sweep_limit(pottsnuc, "study.h5")
    job.release()
    assert job.outcome() == ("COMPLETED", 1), job.log()
    assert differences("study.h5", run_undisturbed(pottsnuc, 7)) == []
    assert not Path("study.h5.crashes").exists()


@pytest.mark.slow
def test_the_script_gives_up_when_ranks_keep_dying(cluster, pottsnuc):
    Path("study.h5.crashes").write_text("3\n")
    job = cluster.submit("-n2", CAMPAIGN, *STUDY, "-o", "study.h5")
    wait_for_progress(job, pottsnuc, "study.h5")
    send(signal.SIGKILL, job.ranks()[1])
    assert job.outcome() == ("FAILED", 0)
    assert "giving up: 4 jobs in a row lost a rank or a node" in job.log()


@pytest.mark.slow
def test_the_warning_gets_past_a_launcher_that_is_a_script(cluster, pottsnuc):
    Path("launcher").write_text(f'{cluster.environment["POTTSNUC_LAUNCHER"]} "$@"\nexit $?\n')
    job = cluster.submit("-n2", CAMPAIGN, *STUDY, "-o", "study.h5", POTTSNUC_LAUNCHER="sh launcher")
    wait_for_progress(job, pottsnuc, "study.h5")
    job.warn()
    job.wait_for_requeue()
    assert "stopping on a signal" in job.log()


def test_the_script_takes_each_form_of_the_programs_arguments(cluster, pottsnuc):
    pottsnuc("run", *STUDY, "--max-sweeps=9999", "--time-limit=1ms", "-o", "begun.h5")
    ends = {
        ("resume", "begun.h5"): "the campaign is complete",
        ("run", *STUDY, "--max-sweeps=9", "-ojoined.h5"): "the campaign is complete",
        (*STUDY, "--dry-run"): "2 runs, 0 finished",
        ("resume", "absent.h5"): "giving up: there is no file to resume",
        ("status", "begun.h5"): "giving up: 'status' needs no job script",
        (*STUDY,): "giving up: name the campaign's file",
    }
    jobs = [cluster.submit("--ntasks=1", CAMPAIGN, *arguments) for arguments in ends]
    for job, end in zip(jobs, ends.values(), strict=True):
        assert job.outcome() == ("FAILED" if "giving up" in end else "COMPLETED", 0), job.log()
        assert end in job.log()
    assert pottsnuc.status("begun.h5")["complete"]
    assert pottsnuc.status("joined.h5")["complete"]


def test_an_array_says_why_it_takes_no_output_file(cluster):
    task = cluster.submit("--array=0", ARRAY, "parts", "40", *STUDY, "-o", "study.h5").task(0)
    assert task.outcome() == ("FAILED", 0)
    assert "does not take '-o': task N writes parts/part-N.h5" in task.log()


def test_the_time_limit_is_found_without_being_told(cluster):
    filters = dict.fromkeys(("SQUEUE_LICENSES", "SQUEUE_NAMES", "SLURM_CLUSTERS"), "other")
    study = (*STUDY, "--max-sweeps=9", "-o", "study.h5")
    # sbatch itself would refuse SLURM_CLUSTERS, so the variables are set inside the job.
    launcher = write_launcher(cluster, " ".join(["export", *map("=".join, filters.items())]))
    job = cluster.submit("--time=7:30:00", CAMPAIGN, *study, **launcher)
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
    Path("broken").mkdir()
    Path("broken/squeue").symlink_to("/bin/false")
    misled = {
        "PATH": f"{Path('broken').resolve()}:{cluster.environment['PATH']}",
        "SLURM_JOB_END_TIME": str(2**40),
    }
    jobs = {
        "stopping on a signal": submit("warned.h5", "--time=2", "--signal=B:USR1@30"),
        "stopping on a time limit": submit("watchful.h5", *unwarned),
        "DUE TO TIME LIMIT": submit("killed.h5", *unwarned, **misled),
    }
    for sign, job in jobs.items():
        wait_until(lambda job=job: job["Restarts"] == "1" or "giving up" in job.log())
        assert [other for other in jobs if other in job.log()] == [sign]
        assert "incomplete; requeueing" in job.log()


def test_a_campaign_that_is_complete_only_in_its_journal_is_requeued(cluster, pottsnuc, fault):
    killed_in_the_last_write = fault("fsync", ".draft", after=1)
    variables = " ".join(map("=".join, killed_in_the_last_write.items()))
    study = (*STUDY, "--max-sweeps=9", "-o", "study.h5")
    job = cluster.submit(CAMPAIGN, *study, POTTSNUC_LAUNCHER=f"env {variables}")
    job.wait_for_requeue()
    assert pottsnuc.status("study.h5")["complete"]
    assert len(table("study.h5", "runs")) == 0
