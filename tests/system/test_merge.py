"""Joining campaigns."""

import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
from campaigns import SMALL, assert_ends_like_an_undisturbed_campaign, start_endless
from harness import differences, send, table

POINT = ("--q", 2, "--size", 12, "--traces", 2, "--snapshots", 1)


def test_merge_pools_seeds_keeps_origins_and_counts_no_run_twice(pottsnuc):
    for file, fields, replicas, seed in [
        ("a.h5", "1.5", 10, 1),
        ("b.h5", "2,1.5", 6, 2),
        ("longer-a.h5", "1.5", 14, 1),
    ]:
        pottsnuc(
            "run", *POINT, "--fields", fields, "--replicas", replicas, "--seed", seed, "-o", file
        )
    pottsnuc("merge", "a.h5", "b.h5", "longer-a.h5", "b.h5", "-o", "all.h5")

    runs, points = table("all.h5", "runs"), table("all.h5", "points")
    assert list(points["finished"]) == [20, 6]
    pooled = runs[runs["point"] == 0]
    assert list(pooled["seed"]) == [1] * 14 + [2] * 6
    assert list(pooled["origin_replica"]) == [*range(14), *range(6)]
    times = [*table("longer-a.h5", "runs")["time"], *table("b.h5", "runs")["time"][6:]]
    assert list(pooled["time"]) == times
    assert np.isclose(points["mean"][0], np.mean(times))
    assert np.array_equal(table("all.h5", "traces/0/15"), table("b.h5", "traces/1/1"))
    assert np.array_equal(table("all.h5", "snapshots/0/14"), table("b.h5", "snapshots/1/0"))

    pottsnuc("merge", "all.h5", "a.h5", "b.h5", "-o", "again.h5")
    assert differences("all.h5", "again.h5") == []


def test_a_merged_campaign_continues_each_run_on_its_own_seed(pottsnuc):
    for seed in (1, 2):
        point = (*POINT, "--fields", 1, "--replicas", 10, "--seed", seed)
        pottsnuc("run", *point, "--max-sweeps", 300 * seed, "-o", f"cut{seed}.h5")
        pottsnuc("run", *point, "--max-sweeps", 600, "-o", f"whole{seed}.h5")
    assert "resume" in pottsnuc("merge", "cut2.h5", "cut1.h5", "-o", "cut.h5").stderr
    pottsnuc("resume", "cut.h5")
    pottsnuc("merge", "whole2.h5", "whole1.h5", "-o", "whole.h5")
    assert differences("cut.h5", "whole.h5") == []


def test_merge_keeps_the_furthest_checkpoint_and_reads_journals(pottsnuc):
    job = start_endless(pottsnuc, "early.h5")
    send(signal.SIGUSR1, job.pid)
    job.finish()
    early = pottsnuc.status("early.h5")["sweeps"]
    shutil.copy("early.h5", "late.h5")
    job = start_endless(pottsnuc, "late.h5")
    pottsnuc.wait_for("late.h5", lambda status: status["sweeps"] > early)
    job.destroy()
    pottsnuc("merge", "late.h5", "early.h5", "-o", "out.h5")
    assert pottsnuc.status("out.h5")["sweeps"] == pottsnuc.status("late.h5")["sweeps"]
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


def test_merge_overwrites_nothing_and_refuses_inputs_that_disagree(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "a.h5")
    shutil.copy("a.h5", "b.h5")
    assert "b.h5 exists" in pottsnuc("merge", "a.h5", "-o", "b.h5", expect=2).stderr
    with h5py.File("b.h5", "r+") as file:
        row = file["runs"][3]
        row["time"] += 1
        file["runs"][3] = row
    assert "replica 3" in pottsnuc("merge", "a.h5", "b.h5", "-o", "c.h5", expect=2).stderr
    assert not Path("c.h5").exists()


def test_a_chosen_method_and_the_same_method_by_name_are_one_point(pottsnuc):
    point = ("run", "--q", 2, "--size", 16, "--fields", 1, "--seed", 1)
    pottsnuc(*point, "--method", "auto", "-o", "auto.h5")
    pottsnuc(*point, "--precision", "10%", "-o", "direct.h5")
    pottsnuc("merge", "auto.h5", "direct.h5", "-o", "both.h5")
    assert differences("both.h5", "auto.h5") == []


def test_fields_that_differ_in_the_last_digit_are_told_apart_with_a_warning(pottsnuc):
    for file, field in [("a.h5", "0.9"), ("b.h5", "0.8999999999999999")]:
        pottsnuc("run", "--q", 2, "--size", 4, "--fields", field, "--replicas", 2, "-o", file)
    done = pottsnuc("merge", "a.h5", "b.h5", "-o", "both.h5")
    assert "h=0.9 " in done.stdout
    assert "h=0.8999999999999999 " in done.stdout
    assert "points 0, 1 differ only beyond the sixth digit" in done.stderr
