"""Campaigns that several test files use."""

from harness import differences

# Ends within a moment, and has some of everything that a direct run can store.
SMALL = (
    *("--q", "2,3", "--size", 16, "--fields", "1.5,-1.5", "--replicas", 20),
    *("--traces", 2, "--snapshots", 2, "--seed", 11),
)
MORE = (*SMALL[:6], "--replicas", 40, *SMALL[8:])

# The runs at h = 0.1 never end, so a job on it is still at work however fast the machine is.
ENDLESS = (
    *("--q", 2, "--size", 31, "--fields", "0.1,1.2", "--replicas", 2),
    *("--traces", 2, "--snapshots", 1, "--seed", 12, "--checkpoint-every", "0.1s"),
)

# A second or two of work, on the kernel whose speed varies least.
BRIEF = (
    *("--q", 3, "--size", 16, "--temperature", 1, "--fields", 0, "--kernel", "reference"),
    *("--until", "max-sweeps", "--max-sweeps", 15_000, "--replicas", 8, "--traces", 8),
    *("--seed", 13, "--checkpoint-every", "0.1s"),
)

# Makes the master exclude an unresponsive rank sooner than by default.
SHORT_TIMEOUT = {"POTTSNUC_SILENCE_SECONDS": "1"}


def has_checkpoint(status):
    return status["points"][0]["longest_run"] > 0 and status["sweeps"] > 10_000


def start_endless(pottsnuc, file="out.h5", **options):
    """A running job that has saved a run in flight."""
    job = pottsnuc.start("run", *ENDLESS, "-o", file, **options)
    pottsnuc.wait_for(file, has_checkpoint)
    return job


def assert_ends_like_an_undisturbed_campaign(pottsnuc, file="out.h5", ranks=None):
    """Ends ENDLESS with a limit just past its longest run. The traces show each trajectory."""
    limit = pottsnuc.status(file)["points"][0]["longest_run"] + 1000
    pottsnuc("run", *ENDLESS, "--max-sweeps", limit, "-o", file, ranks=ranks)
    pottsnuc("run", *ENDLESS, "--max-sweeps", limit, "-o", "undisturbed.h5")
    assert pottsnuc.status(file)["complete"]
    assert differences(file, "undisturbed.h5") == []
