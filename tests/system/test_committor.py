"""The committor as an ordinary campaign. test_exact_lattices.py compares it with exact values."""

import signal

import numpy as np
import pytest
from harness import differences, send, table

import pottsnuc as package

COMMITTOR = ["run", "--method", "committor", "--q", 2, "--seed", 1]


def square(side, size):
    """The inline lattice with a square seed of state 2 in its corner."""
    return f"{side}*({side}*2 {size - side}*1) {size - side}*({size}*1)"


def test_the_square_seed_of_gasp_has_its_published_committor(pottsnuc):
    """GASP_Tests.ipynb of github.com/dquigley533/GASP gives 0.783 ± 0.004."""
    ising = ["--ising-beta", 0.54, "--ising-fields", 0.07, "--boundary", "periodic"]
    dynamics = ["--rule", "metropolis", "--order", "random", "--lattice", square(13, 64)]
    done = pottsnuc(*COMMITTOR, *ising, *dynamics, "--precision", "1%", "-o", "out.h5")
    assert "warning" not in done.stderr
    (point,) = table("out.h5", "points")
    found = package.Analysis(package.load("out.h5")).points.iloc[0]
    assert (found["mean"], found["stderr"]) == pytest.approx((point["mean"], point["stderr"]))
    assert point["stderr"] < 0.005
    assert abs(point["mean"] - 0.783) < 3 * np.hypot(point["stderr"], 0.004)


def test_the_automatic_basin_is_the_median_of_the_metastable_state(pottsnuc):
    model = ["--fields", 0.05, "--temperature", 0.8, "--q", 2, "--seed", 1]
    short = ["--committor-sweeps", 1, "--replicas", 2, "--lattice", square(5, 32)]
    pottsnuc("run", "--method", "committor", *model, *short, "-o", "out.h5")
    (basin,) = set(table("out.h5", "committor/trials")["basin"])

    traced = ["--until", "max-sweeps", "--max-sweeps", 20_000, "--traces", 1, "--trace-every", 5]
    pottsnuc("run", *model, "--size", 32, *traced, "--replicas", 1, "-o", "direct.h5")
    changed = package.load("direct.h5").trace(0)["m2"] * 32**2
    # The 4,000 samples have a spread of about 10 sites, so their median is good to well under one.
    assert abs(basin - changed.median()) <= 1


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        (["--lattice", square(1, 16), "--committor-basin", 0], "upper bound", "ended the same way"),
        (["--lattice", square(11, 16)], "lower bound", "ended the same way"),
        (
            ["--lattice", square(5, 16), "--committor-sweeps", 3],
            "lower bound and upper bound",
            "--committor-sweeps 100",
        ),
    ],
)
def test_a_committor_that_the_trials_do_not_determine_is_a_bound(pottsnuc, options, kind, words):
    point = ["--fields", 0.9, "--temperature", 0.4, "--replicas", 20]
    done = pottsnuc(*COMMITTOR, *point, *options, "-o", "out.h5")
    assert words in done.stderr
    assert ("p ≤" in done.stdout) == ("upper" in kind)
    shown = pottsnuc.status("out.h5")["points"][0]["estimate"]
    found = package.Analysis(package.load("out.h5")).points.iloc[0]
    assert shown["mean"] is shown["stderr"] is None
    assert found["estimate"] == kind
    for bound in ("lower_bound", "upper_bound"):
        expected = np.nan if shown[bound] is None else shown[bound]
        assert found[bound] == pytest.approx(expected, nan_ok=True)
    if kind == "upper bound":
        assert (1 - found["upper_bound"]) ** 20 == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([0.6, "--lattice", square(6, 16), "--committor-basin", 35], "then decayed"),
        ([0.3, "--lattice", square(6, 16), "--committor-basin", 90], "within the"),
        ([3, "--lattice", square(6, 16)], "does not level off"),
    ],
)
def test_a_basin_that_decides_the_result_is_warned_of(pottsnuc, options, words):
    done = pottsnuc(*COMMITTOR, "--fields", *options, "--replicas", 3, "-o", "out.h5")
    assert words in done.stderr
    found = package.Analysis(package.load("out.h5")).points.iloc[0]
    assert words in found["note"] + found["warning"]


def test_trials_go_on_from_their_checkpoint_with_any_number_of_ranks(pottsnuc):
    # At h = 0 the edges of a band wander for a long time before it vanishes or fills the lattice.
    band = ["--fields", 0, "--lattice", "20*(64*2) 44*(64*1)", "--temperature", 0.8]
    point = [*COMMITTOR, *band, "--committor-sweeps", 6000, "--replicas", 2]
    job = pottsnuc.start(*point, "--checkpoint-every", "0.1s", "-o", "cut.h5")
    pottsnuc.wait_for("cut.h5", lambda status: status["sweeps"] > 0)
    send(signal.SIGUSR1, job.pid)
    job.finish()
    assert not pottsnuc.status("cut.h5")["complete"]
    pottsnuc("resume", "cut.h5", ranks=2)
    pottsnuc(*point, "-o", "whole.h5")
    assert table("whole.h5", "committor/trials")["decayed"].all()
    assert differences("cut.h5", "whole.h5") == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--size", 8], "give one with --lattice"),
        (["--lattice", square(3, 257)], "at most 256"),
        (["--lattice", square(3, 8), "--committor-basin", 32], "use a smaller basin"),
        (["--lattice", square(3, 8), "--kernel", "reference"], "leave out kernel"),
    ],
)
def test_what_the_committor_cannot_do_is_refused(pottsnuc, options, words):
    assert words in pottsnuc(*COMMITTOR, "--fields", 1, *options, "--dry-run", expect=2).stderr
