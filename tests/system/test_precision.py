"""--precision and --method auto."""

import numpy as np
import pytest
from harness import differences, table

DIRECT = ("--q", 2, "--size", 12, "--fields", "3,1.2,0.9", "--traces", 1)
# The first field has no barrier, and the last waits 4e8 sweeps.
MODEL = ("--q", 2, "--size", 12)
FEW_TRIALS = ("--ffs-trials", 150, "--ffs-droplets", 0)
CURVE = (*MODEL, *FEW_TRIALS, "--fields", "8,2,0.4", "--method", "auto")


def relative_errors(file):
    points = table(file, "points")
    return points["stderr"] / points["mean"]


def test_a_precision_is_reached_with_runs_to_suit_each_point(pottsnuc):
    pottsnuc("run", *DIRECT, "--seed", 1, "--precision", "5%", "-o", "a.h5")
    assert (relative_errors("a.h5") <= 0.05).all()
    points = table("a.h5", "points")
    assert (points["finished"] == points["replicas"]).all()
    needed = (points["dispersion"] / points["mean"] / 0.05) ** 2
    assert (points["finished"] < np.maximum(1.6 * needed, 51)).all()


@pytest.mark.parametrize("campaign", [DIRECT, CURVE], ids=["direct", "auto"])
def test_ranks_stops_and_a_first_looser_precision_change_nothing(pottsnuc, campaign):
    asked = ("run", *campaign, "--seed", 2, "--precision")
    pottsnuc(*asked, "0.1", "-o", "straight.h5")
    pottsnuc(*asked, "20%", "--time-limit", "0.02s", "-o", "winding.h5")
    pottsnuc("resume", "winding.h5", ranks=3)
    job = pottsnuc.start(
        "resume", "winding.h5", "--precision", "10%", "--checkpoint-every", "0.01s"
    )
    pottsnuc.wait_for("winding.h5", lambda status: status["points"][0]["precision"] == 0.1)
    job.destroy()
    pottsnuc(*asked, "10%", "-o", "winding.h5", ranks=2)
    assert differences("straight.h5", "winding.h5") == []


def test_auto_gives_one_row_a_point_with_the_numbers_of_its_method(pottsnuc):
    pottsnuc("run", *CURVE, "--seed", 3, "-o", "auto.h5")
    points = table("auto.h5", "points")
    assert points["method"][[0, -1]].tolist() == [b"direct", b"ensemble"]
    assert (relative_errors("auto.h5") <= 0.1).all()
    for row in points:
        name = f"{row['point']}.h5"
        by_hand = ("--fields", row["field"], "--method", row["method"].decode())
        by_hand += FEW_TRIALS if row["method"] == b"ffs" else ()
        pottsnuc("run", *MODEL, *by_hand, "--precision", "10%", "--seed", 3, "-o", name)
        assert table(name, "points")["mean"][0] == row["mean"]


def test_the_parts_of_an_array_are_taken_together(pottsnuc):
    for seed in (1, 2):
        pottsnuc("run", *CURVE, "--seed", seed, "-o", f"{seed}.h5")
    pottsnuc("run", *CURVE, "--seed", 3, "--time-limit", "0.001s", "-o", "3.h5")
    counts = table("1.h5", "points")["finished"] + table("2.h5", "points")["finished"]
    together = pottsnuc("status", "1.h5", "2.h5").stdout
    assert all(f" {count}/{count} " in together for count in counts)
    assert "pottsnuc resume 3.h5" in pottsnuc("status", "1.h5", "3.h5", expect=3).stdout

    pottsnuc("merge", "3.h5", "1.h5", "2.h5", "-o", "all.h5")
    pottsnuc("resume", "all.h5", "--precision", "6%")
    assert len(table("all.h5", "points")) == 3
    assert (relative_errors("all.h5") <= 0.06).all()
    assert "repeats only one" in pottsnuc("export", "all.h5", "--table", "campaign").stdout


def test_merging_parts_of_one_seed_warns(pottsnuc):
    for name, seed in (("a.h5", 1), ("b.h5", 1), ("c.h5", 2)):
        pottsnuc("run", *DIRECT, "--replicas", 3, "--seed", seed, "-o", name)
    assert "warning" in pottsnuc("merge", "a.h5", "b.h5", "-o", "ab.h5").stderr
    assert "warning" not in pottsnuc("merge", "a.h5", "c.h5", "-o", "ac.h5").stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--precision", 3), "write 3%"),
        (("--precision", "0"), "like 3% or 0.03"),
        (("--precision", "150%"), "150%"),
        (("--precision", "5%", "--replicas", 1), "raise replicas"),
        (("--method", "auto", "--until", "relaxation"), "use method direct"),
    ],
)
def test_what_cannot_be_asked_is_refused(pottsnuc, options, words):
    assert words in pottsnuc("run", *DIRECT, *options, "-o", "a.h5", expect=2).stderr
    assert pottsnuc.files() == []
