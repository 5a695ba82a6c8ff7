"""The program and the job script, started from inside SLURM's steps, shells and tasks."""

import contextlib
import os
import pty
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from campaigns import SMALL
from harness import BINARY, ENVIRONMENT, MPIRUN, TIMEOUT_SECONDS, differences, wait_until
from slurm_cluster import Job, private_cluster
from slurm_study import CAMPAIGN, STUDY, wait_for_progress, write_launcher


def command(*words):
    return shlex.join(map(str, words))


def run_small(file):
    return command(BINARY, "run", *SMALL, "-o", file)


def type_into_a_shell(cluster, options, line):
    """What appears on the terminal of `srun --pty bash`."""
    keyboard, terminal = pty.openpty()
    words = ["timeout", str(TIMEOUT_SECONDS), "srun", *options, "--pty", "bash", "--norc"]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    environment = cluster.environment | {"HISTFILE": os.devnull}
    with subprocess.Popen(words, env=environment, start_new_session=True, **streams) as shell:
        os.close(terminal)
        seen = b""
        with contextlib.suppress(OSError):  # how a terminal's end shows
            while not re.search(rb"bash.*[#$] ", seen):
                seen += os.read(keyboard, 4096)
            os.write(keyboard, f"{line}; exit\n".encode())
            while more := os.read(keyboard, 4096):
                seen += more
    os.close(keyboard)
    assert shell.returncode == 0, seen
    return seen.decode()


@pytest.mark.parametrize("options", [["-n1"], ["-n4"], ["-n2", "--mpi=pmix"]], ids=" ".join)
def test_the_program_works_in_an_interactive_shell(cluster, pottsnuc, options):
    steps = [
        command(BINARY, "--version"),
        run_small("serial.h5"),
        command(BINARY, "status", "serial.h5"),
    ]
    seen = type_into_a_shell(cluster, options, " && ".join(steps))
    assert pottsnuc("--version").stdout.splitlines()[0] in seen
    assert pottsnuc.status("serial.h5")["complete"]


def submit_from(cluster, submitter):
    line = command("sbatch", "--parsable", "-n2", "-t180", CAMPAIGN, *STUDY, "-o", "study.h5")
    cluster.call(*submitter, f"{line} >submitted")
    return Job(
        cluster, wait_until(lambda: "".join(map(Path.read_text, Path().glob("submitted")))).strip()
    )


@pytest.mark.parametrize(
    "submitter",
    [
        ["srun", "-n1", "--time=9", "bash", "-c"],
        pytest.param(
            ["sbatch", "--array=5", "--time=9", "--cpus-per-task=3", "--wrap"],
            marks=pytest.mark.slow,
        ),
    ],
    ids=["step", "array task"],
)
def test_a_job_is_not_misled_by_the_one_that_submitted_it(cluster, pottsnuc, submitter):
    job = submit_from(cluster, submitter)
    wait_for_progress(job, pottsnuc, "study.h5")
    job.warn()
    job.wait_for_requeue()
    assert "SLURM gives this job 3.0 h more" in job.log()
    assert "2 workers" in job.log()
    assert "warning: SLURM" not in job.log()
    assert pottsnuc.status("study.h5")["last_job"]["slurm_job"] == job.name
    assert "the campaign is incomplete; requeueing" in job.log()


def test_a_plain_job_submitted_from_a_step_of_many_tasks_runs_alone(cluster, pottsnuc):
    line = command("sbatch", "--wait", "-n1", "--wrap", run_small("out.h5"))
    cluster.call("srun", "-n2", "bash", "-c", f"[ $SLURM_PROCID = 0 ] || {line}")
    assert pottsnuc.status("out.h5")["complete"]


def test_srun_joins_the_ranks_or_the_remedy_is_named(cluster, pottsnuc):
    words = shlex.split(run_small("out.h5"))
    refused = cluster.call("srun", "-n2", "--mpi=none", *words, check=False)
    assert refused.returncode != 0
    assert "srun --mpi=pmix" in refused.stderr
    assert "2 workers" in cluster.call("srun", "-n2", "--mpi=pmix", *words).stderr
    pottsnuc("run", *SMALL, "-o", "alone.h5")
    assert differences("out.h5", "alone.h5") == []


@pytest.mark.parametrize(
    ("options", "launcher", "remedy"),
    [
        ("--ntasks=4", [], "mpirun -np 4"),
        ("--ntasks=1 --cpus-per-task=4", [], "--ntasks=4"),
        ("--ntasks=2 --exclusive", MPIRUN, "Ask for --ntasks="),
        ("--ntasks=2", MPIRUN, None),
    ],
)
def test_idle_cores_bring_a_warning_with_the_remedy(cluster, options, launcher, remedy):
    job = cluster.submit(*options.split(), "--wrap", f"{command(*launcher)} {run_small('out.h5')}")
    assert job.outcome() == ("COMPLETED", 0), job.log()
    warnings = re.findall("warning: SLURM.*", job.log())
    assert [remedy in warning for warning in warnings] == ([True] if remedy else [])


SRUN = "srun --mpi=pmix"
SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    ("options", "launcher", "workers"),
    [
        ("", None, "1 worker"),
        ("--nodes=1 --ntasks-per-node=3", None, "3 workers"),
        ("--nodes=1 --exclusive", SRUN, "8 workers"),
        ("--cpus-per-task=3", None, "3 workers"),
        pytest.param("--nodes=1 --exclusive", None, "8 workers", marks=SLOW),
        pytest.param("--nodes=1 --ntasks-per-node=3", SRUN, "3 workers", marks=SLOW),
        pytest.param("--ntasks=2 --cpus-per-task=2", SRUN, "4 workers", marks=SLOW),
    ],
)
def test_the_script_uses_every_core_that_was_requested(cluster, options, launcher, workers):
    # These are left over from the step or allocation in which the user typed sbatch.
    variables = {
        "SLURM_NTASKS": "2",
        "SLURM_NPROCS": "2",
        "SLURM_NTASKS_PER_NODE": "2",
        "SLURM_TASKS_PER_NODE": "2",
        "SLURM_CPUS_PER_TASK": "4",
        "SRUN_CPUS_PER_TASK": "4",
        "SLURM_THREADS_PER_CORE": "2",
        "SLURM_GPUS_PER_TASK": "1",
    } | ({"POTTSNUC_LAUNCHER": launcher} if launcher else {})
    job = cluster.submit(*options.split(), CAMPAIGN, *SMALL, "-o", "out.h5", **variables)
    assert job.outcome() == ("COMPLETED", 0), job.log()
    assert f", {workers}\n" in job.log()
    assert "warning: SLURM" not in job.log()


@pytest.mark.parametrize(
    ("cpus", "requests"),
    [
        (
            8,
            {
                "-n1 -c4": 2,
                "-n1 -c4 --hint=nomultithread": 4,
                "-n1 -c3 --threads-per-core=1": 3,
                "-N1 --exclusive --hint=nomultithread": 4,
                "-n6": 6,
            },
        ),
        pytest.param(4, {"-n1 -c4": 4, "-N1 --exclusive": 4}, marks=SLOW),
    ],
    ids=["CPUs are threads", "CPUs are cores"],
)
def test_cores_with_two_threads_are_all_used(pottsnuc, cpus, requests):
    topology = {"HWLOC_SYNTHETIC": "package:1 numa:1 core:4 pu:2"}
    hardware = f"CPUs={cpus} Sockets=1 CoresPerSocket=4 ThreadsPerCore=2"
    with private_cluster(hardware=hardware) as cluster:
        jobs = [
            cluster.submit(*options.split(), CAMPAIGN, *SMALL, "-o", f"{index}.h5", **topology)
            for index, options in enumerate(requests)
        ]
        idle = cluster.submit(
            "-n1", "--exclusive", "--hint=nomultithread", "--wrap", run_small("idle.h5")
        )
        for job, workers in zip(jobs, requests.values(), strict=True):
            assert job.outcome() == ("COMPLETED", 0), job.log()
            assert f", {workers} workers\n" in job.log()
            assert "warning: SLURM" not in job.log()
        assert idle.outcome() == ("COMPLETED", 0), idle.log()
        assert "SLURM gives this job 4 cores" in idle.log()


def test_the_launcher_gets_no_cpus_per_task(cluster):
    # Since SLURM 23.11, srun refuses to start if these two disagree.
    inherited = {"SLURM_CPUS_PER_TASK": "4", "SLURM_TRES_PER_TASK": "cpu=4"}
    launcher = write_launcher(cluster, "env >environment")
    job = cluster.submit(CAMPAIGN, *SMALL, "--dry-run", **inherited, **launcher)
    assert job.outcome() == ("COMPLETED", 0), job.log()
    assert "_PER_TASK=" not in Path("environment").read_text()


@pytest.mark.parametrize(
    ("launcher", "outcome", "ending"),
    [(SRUN, "COMPLETED", "the campaign is complete"), ("false", "FAILED", "failed with status 1")],
)
def test_a_job_that_inherits_no_environment_works(cluster, launcher, outcome, ending):
    settings = ENVIRONMENT | {"POTTSNUC": BINARY, "POTTSNUC_LAUNCHER": launcher}
    exports = command("export", *(f"{name}={value}" for name, value in settings.items()))
    script = CAMPAIGN.read_text().replace("# Load your", f"{exports}\n# Load your")
    Path("adapted.sbatch").write_text(script)
    job = cluster.submit("--export=NONE", "-n2", "adapted.sbatch", *SMALL, "-o", "out.h5")
    job.wait_for(lambda: re.search("campaign is complete|requeueing|giving up", job.log()))
    assert ending in job.log()
    assert (", 2 workers" in job.log()) == (outcome == "COMPLETED")
    assert job.outcome() == (outcome, 0)
