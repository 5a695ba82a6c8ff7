"""The weighted ensemble and method fastest as ordinary campaigns."""

import signal

import h5py
import numpy as np
import pytest
from harness import differences, send, table

ENSEMBLE = ["--method", "ensemble"]
SMALL = [*ENSEMBLE, "--q", "2,3", "--size", 8, "--fields", "1.2,-2.5"]


def test_estimates_do_not_depend_on_the_number_of_ranks_or_the_order_of_extension(pottsnuc):
    pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 4, "-o", "one.h5")
    pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 2, "-o", "many.h5")
    pottsnuc("run", *SMALL, "--replicas", 4, "-o", "many.h5", ranks=2)
    assert len(set(table("one.h5", "ensemble/estimates")["area"])) == 16
    assert len(table("one.h5", "ensemble/survival")) > 16
    assert differences("one.h5", "many.h5") == []


def test_an_ensemble_continues_from_its_checkpoint_after_a_kill(pottsnuc):
    point = [*ENSEMBLE, "--q", 2, "--size", 40, "--fields", 0.25, "--replicas", 1, "--seed", 1]
    job = pottsnuc.start("run", *point, "--checkpoint-every", "0.05s", "-o", "cut.h5")
    pottsnuc.wait_for("cut.h5", lambda status: status["sweeps"] > 0)
    send(signal.SIGKILL, job.pid)
    job.finish(expect=None)
    pottsnuc("resume", "cut.h5")
    pottsnuc("run", *point, "-o", "whole.h5")
    assert differences("cut.h5", "whole.h5") == []


def test_merging_pools_two_seeds_and_counts_none_twice(pottsnuc):
    for seed in (1, 2):
        pottsnuc("run", *SMALL, "--seed", seed, "--replicas", 2, "-o", f"{seed}.h5")
    pottsnuc("merge", "1.h5", "2.h5", "1.h5", "-o", "both.h5")
    for name in ("ensemble/estimates", "ensemble/survival"):
        parts = np.concatenate([table(f"{seed}.h5", name)["survival"] for seed in (1, 2)])
        assert sorted(table("both.h5", name)["survival"]) == sorted(parts)


def test_a_precision_is_reached_and_gives_the_exact_time(pottsnuc):
    point = [*ENSEMBLE, "--q", 2, "--size", 4, "--fields", 1.5, "--precision", "0.4%"]
    forecast = pottsnuc("run", *point, "--forecast").stdout.splitlines()[1]
    done = pottsnuc("run", *point, "--seed", 1, "-o", "out.h5")
    assert "warning" not in done.stderr
    (row,) = table("out.h5", "points")
    assert row["finished"] > 20
    assert row["stderr"] <= 0.004 * row["mean"]
    exact_mean, exact_dispersion = 241.4808, 238.5716
    assert row["mean"] == pytest.approx(exact_mean, abs=4 * row["stderr"])
    # The forecast pools four estimates, each of which scatters by 3%.
    assert float(forecast.split("ensemble")[-1].split()[0]) == pytest.approx(exact_mean, rel=0.07)
    assert row["dispersion"] == pytest.approx(exact_dispersion, abs=4 * row["stderr"])


def change_stored(name, column, value, replicas=slice(None)):
    with h5py.File(name, "r+") as file:
        rows = file["ensemble/estimates"][:]
        rows[column][replicas] = value
        file["ensemble/estimates"][:] = rows


def test_one_unsteady_ensemble_leaves_a_lower_bound_and_ends_the_point(pottsnuc):
    point = [*ENSEMBLE, "--q", 2, "--size", 4, "--fields", 1.5, "--seed", 1, "-o", "out.h5"]
    pottsnuc("run", *point, "--replicas", 8)
    change_stored("out.h5", "ending", b"unsteady", 0)
    done = pottsnuc("resume", "out.h5", "--precision", "0.1%")
    assert "did not reach a steady state" in done.stderr
    assert "--method ffs" in done.stderr
    assert table("out.h5", "points")["finished"][0] == 8
    assert table("out.h5", "estimates")["estimate"][0] == b"lower bound"


@pytest.mark.parametrize("pinned", [[], ["--pinned", "(8*1) 7*(8*0)"]], ids=["uniform", "wall"])
def test_unchecked_replicas_count_only_on_a_uniform_lattice(pottsnuc, pinned):
    point = [*ENSEMBLE, "--q", 2, "--size", 8, "--fields", 1.2, *pinned, "--seed", 1]
    pottsnuc("run", *point, "--replicas", 6, "-o", "out.h5")
    change_stored("out.h5", "checked", False)
    (found,) = pottsnuc.status("out.h5")["points"]
    assert found["estimate"]["estimate"] == ("lower bound" if pinned else "complete")
    pottsnuc("resume", "out.h5", "--precision", "10%")
    assert table("out.h5", "estimates")["estimate"][0] == b"complete"
    assert table("out.h5", "points")["finished"][0] == (26 if pinned else 6)


def test_a_cold_lattice_gives_the_exact_time(pottsnuc):
    point = [
        "--q",
        2,
        "--size",
        3,
        "--boundary",
        "periodic",
        "--temperature",
        0.27,
        "--fields",
        0.5,
    ]
    pottsnuc("run", *ENSEMBLE, *point, "--replicas", 20, "--seed", 1, "-o", "out.h5")
    (row,) = table("out.h5", "estimates")
    assert row["stderr"] < 0.04 * row["mean"]
    assert row["mean"] == pytest.approx(6.615e8, abs=4 * row["stderr"])


def test_a_loose_precision_takes_one_or_two_replicas(pottsnuc):
    point = ["--q", 2, "--size", 12, "--temperature", 0.7, "--fields", 0.15, "--precision", "10%"]
    pottsnuc("run", "--method", "fastest", *point, "--seed", 1, "-o", "out.h5")
    (row,) = table("out.h5", "points")
    assert row["method"] == b"ensemble" and row["finished"] <= 2
    assert 0 < row["stderr"] <= 0.1 * row["mean"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--size", 257, "--fields", 1], "size 257 is too large; use method fastest"),
        (["--size", 16, "--q", 8, "--start", "disordered"], "needs an ordered start"),
        (["--size", 16, "--fields", 1, "--kernel", "reference"], "its own kernel"),
    ],
)
def test_what_the_ensemble_cannot_do_is_refused_with_the_remedy(pottsnuc, options, words):
    options = options if "--q" in options else ["--q", 2, *options]
    assert words in pottsnuc("run", *ENSEMBLE, *options, "-o", "out.h5", expect=2).stderr


def test_fastest_stores_its_choices_and_gives_the_numbers_of_the_chosen_method(pottsnuc):
    common = ["--q", 2, "--size", 12, "--temperature", 0.7, "--precision", "5%", "--seed", 1]
    pottsnuc("run", "--method", "fastest", *common, "--fields", "1.5,0.2", "-o", "chosen.h5")
    points = table("chosen.h5", "points")
    assert list(points["method"]) == [b"direct", b"ensemble"]
    assert set(points["chooser"]) == {b"fastest"}
    pottsnuc("run", *ENSEMBLE, *common, "--fields", 0.2, "-o", "given.h5")
    assert points["mean"][1] == table("given.h5", "points")["mean"][0]
