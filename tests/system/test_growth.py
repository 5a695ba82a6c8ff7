"""The growth of a planted droplet as an ordinary campaign."""

import signal

import numpy as np
import pytest
from harness import differences, send, table

GROWTH = ["--method", "growth"]
SMALL = [*GROWTH, "--q", "2,3", "--size", 160, "--fields", "0.9,-1"]


def test_droplets_do_not_depend_on_the_number_of_ranks_or_the_order_of_extension(pottsnuc):
    done = pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 4, "-o", "one.h5")
    assert "warning" not in done.stderr
    pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 2, "-o", "many.h5")
    pottsnuc("run", *SMALL, "--replicas", 4, "-o", "many.h5", ranks=2)
    assert len(set(table("one.h5", "growth/estimates")["coefficient"])) == 16
    assert differences("one.h5", "many.h5") == []


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGKILL])
def test_a_droplet_goes_on_from_its_checkpoint(pottsnuc, number):
    point = [*GROWTH, "--q", 2, "--size", 1200, "--fields", 0.5, "--replicas", 1, "--seed", 1]
    job = pottsnuc.start("run", *point, "--checkpoint-every", "0.1s", "-o", "cut.h5")
    pottsnuc.wait_for("cut.h5", lambda status: status["sweeps"] > 0)
    send(number, job.pid)
    job.finish(expect=None)
    assert not pottsnuc.status("cut.h5")["complete"]
    pottsnuc("resume", "cut.h5")
    pottsnuc("run", *point, "-o", "whole.h5")
    assert differences("cut.h5", "whole.h5") == []


def test_merging_pools_the_droplets_of_two_seeds_and_counts_none_twice(pottsnuc):
    for seed in (1, 2):
        pottsnuc("run", *SMALL, "--seed", seed, "--replicas", 2, "-o", f"{seed}.h5")
    pottsnuc("merge", "1.h5", "2.h5", "1.h5", "-o", "both.h5")
    parts = np.concatenate([table(f"{seed}.h5", "growth/estimates") for seed in (1, 2)])
    for row in table("both.h5", "points"):
        found = parts["coefficient"][parts["point"] == row["point"]]
        assert row["finished"] == len(found) == 4
        assert row["mean"] == pytest.approx(found.mean())
        assert row["stderr"] == pytest.approx(found.std(ddof=1) / 2)


@pytest.mark.parametrize(
    ("size", "field", "words"),
    [
        (64, 0.6, "curvature still slows it"),
        (160, 2, "not that of one droplet"),
        (64, 30, "no mean or stall_width"),
    ],
)
def test_a_doubtful_coefficient_is_withheld(pottsnuc, size, field, words):
    point = ["--q", 2, "--size", size, "--fields", field, "--replicas", 2, "--seed", 1]
    assert words in pottsnuc("run", *GROWTH, *point, "-o", "out.h5").stderr
    assert np.isnan(table("out.h5", "estimates")["mean"]).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--fields", 0], "a nonzero field"),
        (["--fields", 1, "--temperature", 1], "a temperature below 1"),
        (["--fields", 1, "--start", "disordered"], "start ordered"),
        (["--fields", 0.1], "use a size of 174 or more"),
        (["--fields", 1e-5], "use a stronger field"),
        (["--fields", 1, "--traces", 1], "the method here is growth"),
        (["--fields", 1, "--ffs-trials", 9], "the method here is growth"),
    ],
)
def test_what_has_no_meaning_for_a_planted_droplet_is_refused(pottsnuc, options, words):
    done = pottsnuc("run", *GROWTH, "--q", 2, "--size", 100, *options, "-o", "out.h5", expect=2)
    assert words in done.stderr


def test_every_rule_order_and_sign_gives_a_sound_coefficient(pottsnuc):
    dynamics = ["--rule", "heat-bath,glauber,metropolis", "--order", "sequential,random"]
    point = ["--q", "2,5", "--size", 128, "--fields", "1,-1", "--replicas", 2, "--seed", 1]
    pottsnuc("run", *GROWTH, *dynamics, *point, "-o", "out.h5")
    droplets = table("out.h5", "growth/estimates")
    assert len(droplets) == 48
    assert (droplets["coefficient"] > 0).all()
    assert not droplets["crowded"].any()
