"""A start from disorder, through all that a campaign offers."""

import signal

import numpy as np
from harness import differences, send, table

START = ("--start", "disordered", "--q", 20, "--size", 16)
RECORDED = (*START, "--traces", 2, "--snapshots", 1)
QUENCH = (*RECORDED, "--temperature", "0.9,0.95", "--order", "sequential,random")


def share_of_like_bonds(lattice):
    sites = lattice.ravel()
    return np.mean([sites == np.roll(sites, step) for step in (1, len(lattice))])


def test_a_quench_stores_its_like_bonds_and_is_the_same_on_any_ranks(pottsnuc):
    done = pottsnuc("run", *QUENCH, "--replicas", 8, "--seed", 1, "-o", "one.h5")
    assert "T/Tc=0.9 " in done.stdout
    assert "T/Tc=0.95 " in done.stdout
    points = table("one.h5", "points")
    assert set(points["start"]) == {b"disordered"}
    assert set(points["field"]) == {0}
    assert list(points["stream"]) == [b"dense-1", b"random-skip-1"] * 2

    trace = table("one.h5", "traces/2/0")
    assert trace["sweep"][-1] == table("one.h5", "runs")["time"][16]
    assert trace["like_bonds"][-1] == share_of_like_bonds(table("one.h5", "snapshots/2/0"))
    assert trace["like_bonds"][-1] >= (1 + 20**-0.5) / 2 > trace["like_bonds"][1:-1].max()

    pottsnuc("run", *QUENCH, "--replicas", 3, "--seed", 1, "-o", "grown.h5")
    pottsnuc("run", *QUENCH, "--replicas", 8, "--seed", 1, "-o", "grown.h5", ranks=3)
    assert differences("one.h5", "grown.h5") == []


def test_censored_quenches_go_on_under_a_higher_limit(pottsnuc):
    campaign = ("run", *QUENCH, "--replicas", 8, "--seed", 2)
    pottsnuc(*campaign, "--max-sweeps", 60, "-o", "cut.h5")
    assert 0 < table("cut.h5", "points")["censored"].sum() < 32
    pottsnuc(*campaign, "--max-sweeps", "1e6", "-o", "cut.h5")
    pottsnuc(*campaign, "--max-sweeps", "1e6", "-o", "whole.h5")
    assert differences("cut.h5", "whole.h5") == []


def test_a_killed_quench_continues_from_its_checkpoint(pottsnuc):
    hot = ("run", *RECORDED, "--temperature", 1.2, "--replicas", 1, "--seed", 3)
    job = pottsnuc.start(*hot, "--max-sweeps", "1e12", "--checkpoint-every", "0.1s", "-o", "out.h5")
    pottsnuc.wait_for("out.h5", lambda status: status["sweeps"] > 1000)
    send(signal.SIGKILL, job.pid)
    job.finish(expect=None)
    status = pottsnuc.wait_for("out.h5", lambda status: not status["running"])
    limit = status["points"][0]["longest_run"] + 1000
    for file in ("out.h5", "undisturbed.h5"):
        pottsnuc(*hot, "--max-sweeps", limit, "-o", file)
    assert differences("out.h5", "undisturbed.h5") == []


def test_merging_pools_quenches_and_keeps_the_ordered_start_apart(pottsnuc):
    point = ("--q", 5, "--size", 8, "--temperature", 0.9, "--fields", 1, "--kernel", "dense")
    for seed, start in enumerate(["disordered", "disordered", "ordered"]):
        rest = ("--replicas", 4, "--traces", 1, "--seed", seed, "-o", f"{seed}.h5")
        pottsnuc("run", *point, "--start", start, *rest)
    pottsnuc("merge", "0.h5", "1.h5", "2.h5", "-o", "all.h5")
    assert list(table("all.h5", "points")["finished"]) == [8, 4]
    assert np.array_equal(table("all.h5", "traces/0/4"), table("1.h5", "traces/0/0"))
    assert "like_bonds" not in table("all.h5", "traces/1/0").dtype.names


def test_a_precision_takes_forward_flux_for_the_shallow_quench_alone(pottsnuc):
    scan = ("--start", "disordered", "--q", 255, "--size", 10, "--temperature", "0.88,0.96")
    asked = ("run", *scan, "--method", "auto", "--ffs-droplets", 0, "--ffs-trials", 40)
    pottsnuc(*asked, "--precision", "15%", "--seed", 4, "-o", "out.h5", ranks=2)
    points = table("out.h5", "points")
    assert list(points["method"]) == [b"direct", b"ffs"]
    assert (points["stderr"] <= 0.15 * points["mean"]).all()


def test_a_killed_climb_from_disorder_gives_the_same_rate_and_droplet(pottsnuc):
    point = ("--start", "disordered", "--q", 100, "--size", 20, "--temperature", 0.96)
    climb = ("run", *point, "--method", "ffs", "--replicas", 1, "--ffs-droplets", 1, "--seed", 5)
    job = pottsnuc.start(*climb, "--checkpoint-every", "0.1s", "-o", "out.h5")
    pottsnuc.wait_for("out.h5", lambda status: status["sweeps"] > 1000)
    send(signal.SIGKILL, job.pid)
    job.finish(expect=None)
    assert not pottsnuc.wait_for("out.h5", lambda status: not status["running"])["complete"]
    for file in ("out.h5", "undisturbed.h5"):
        pottsnuc(*climb, "-o", file)
    assert differences("out.h5", "undisturbed.h5") == []
    assert abs(table("out.h5", "ffs/droplets")["committor"][0] - 0.5) <= 0.2
