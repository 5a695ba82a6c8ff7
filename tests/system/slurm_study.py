"""The campaign that the tests of the job scripts submit."""

from pathlib import Path

from harness import ROOT

CAMPAIGN = ROOT / "jobs/campaign.sbatch"
ARRAY = ROOT / "jobs/array.sbatch"
STUDY = ["study.toml", "--checkpoint-every", "0.2s"]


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


def lower_the_sweep_limit(pottsnuc, *files):
    longest = max(pottsnuc.status(file)["points"][0]["longest_run"] for file in files)
    write_study(max_sweeps=longest + 1000)


def run_undisturbed(pottsnuc, seed):
    file = f"undisturbed-{seed}.h5"
    pottsnuc("run", "study.toml", "--seed", seed, "-o", file)
    return file
