"""Forward flux sampling as an ordinary campaign."""

import signal

import h5py
import numpy as np
import pytest
from harness import differences, send, table

FFS = ["--method", "ffs"]
SMALL = [*FFS, "--q", "2,3", "--size", 12, "--fields", "0.8,-0.9", "--ffs-trials", 200]


def test_sixteen_default_estimates_give_2e10_sweeps_within_ten_percent(pottsnuc):
    point = ["--q", 2, "--size", 31, "--fields", 0.3, "--replicas", 16, "--seed", 1]
    done = pottsnuc("run", *FFS, *point, "-o", "out.h5", ranks=2)
    assert "warning" not in done.stderr.lower()
    (row,) = table("out.h5", "points")
    error = row["stderr"] / row["mean"]
    assert error < 0.1
    # 2.07e10 ± 5% is from 12 estimates by a separate forward-flux program.
    assert np.log(row["mean"] / 2.07e10) == pytest.approx(0, abs=4 * np.hypot(error, 0.05))

    estimates, stages = table("out.h5", "ffs/estimates"), table("out.h5", "ffs/stages")
    for estimate in estimates:
        own = stages[stages["replica"] == estimate["replica"]]
        assert list(own["interface"][1:]) == list(own["target"][:-1])
        chance = np.prod(own["successes"] / own["trials"])
        assert estimate["rate"] / estimate["flux"] / chance == pytest.approx(1)

    droplets = table("out.h5", "ffs/droplets")
    with h5py.File("out.h5") as file:
        lattices = np.concatenate([file[f"ffs/lattices/0/{replica}"] for replica in range(16)])
    assert lattices.shape == (len(droplets), 31, 31)
    assert np.all(np.abs(droplets["committor"] - 0.5) <= 0.2)
    background = (lattices == 2).sum(axis=(1, 2)) - droplets["size"]
    assert np.all((background >= 0) & (background < 15))


def test_results_do_not_depend_on_the_number_of_ranks_or_the_order_of_extension(pottsnuc):
    pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 5, "-o", "one.h5")
    pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 2, "-o", "many.h5", ranks=2)
    pottsnuc("run", *SMALL, "--replicas", 5, "-o", "many.h5", ranks=3)
    assert len(table("one.h5", "ffs/estimates")) == 20
    assert differences("one.h5", "many.h5") == []


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGKILL])
def test_an_estimate_goes_on_from_its_checkpoint(pottsnuc, number):
    point = [*FFS, "--q", 2, "--size", 31, "--fields", 0.25, "--replicas", 1, "--seed", 1]
    job = pottsnuc.start("run", *point, "--checkpoint-every", "0.1s", "-o", "cut.h5")
    pottsnuc.wait_for("cut.h5", lambda status: status["sweeps"] > 0)
    send(number, job.pid)
    job.finish(expect=None)
    assert not pottsnuc.status("cut.h5")["complete"]
    pottsnuc("resume", "cut.h5", ranks=2)
    pottsnuc("run", *point, "-o", "whole.h5")
    assert differences("cut.h5", "whole.h5") == []


def test_merging_pools_the_rates_of_two_seeds_and_counts_none_twice(pottsnuc):
    for seed in (1, 2):
        pottsnuc("run", *SMALL, "--seed", seed, "--replicas", 3, "-o", f"{seed}.h5")
    pottsnuc("merge", "1.h5", "2.h5", "1.h5", "-o", "both.h5")
    parts = np.concatenate([table(f"{seed}.h5", "ffs/estimates") for seed in (1, 2)])
    for row in table("both.h5", "points"):
        own = parts[parts["point"] == row["point"]]
        assert row["finished"] == len(own) == 6
        assert row["mean"] == pytest.approx(own["time_factor"].sum() / own["rate"].sum())
    droplets = sum(len(table(f"{seed}.h5", "ffs/droplets")) for seed in (1, 2))
    assert len(table("both.h5", "ffs/droplets")) == droplets > 0


def test_estimates_in_which_no_trial_gets_through_count_as_zero_rates(pottsnuc):
    point = ["--q", 2, "--size", 4, "--fields", 1.5, "--replicas", 50, "--seed", 1]
    pottsnuc("run", *FFS, *point, "--ffs-trials", 2, "-o", "out.h5")
    estimates = table("out.h5", "ffs/estimates")
    assert 0 < np.count_nonzero(estimates["rate"]) < len(estimates) == 50
    (row,) = table("out.h5", "points")
    assert row["mean"] == pytest.approx(estimates["time_factor"].sum() / estimates["rate"].sum())
    # The exact time is from the lattice's Markov chain.
    assert row["mean"] == pytest.approx(241.4808, abs=4 * row["stderr"])


def test_growth_counts_in_the_mean_and_not_in_the_rate(pottsnuc):
    point = ["--q", 2, "--size", 64, "--fields", 0.8, "--replicas", 40, "--seed", 1]
    pottsnuc("run", *FFS, *point, "--ffs-droplets", 0, "-o", "out.h5")
    (row,) = table("out.h5", "estimates")
    # 5000 direct runs give 447 ± 5, and ensembles on smaller lattices give the rate to 0.5%.
    assert row["mean"] == pytest.approx(447, abs=4 * np.hypot(5, row["stderr"]))
    assert row["rate"] == pytest.approx(7.2e-7, abs=3 * row["rate_error"])
    assert 3 * row["rate_error"] < 7.2e-7 - 1 / (64**2 * row["mean"])


def test_a_wall_that_another_state_wets_gives_the_time_and_no_rate(pottsnuc):
    lattice = np.ones((20, 20))
    lattice[0] = 3
    np.savetxt("wall.txt", lattice)
    np.savetxt("mask.txt", lattice == 3)
    point = ["--q", 3, "--fields", 0.02, "--temperature", 0.85, "--boundary", "periodic"]
    files = ["--lattice", "wall.txt", "--pinned", "mask.txt"]
    pottsnuc("run", *FFS, *point, *files, "--replicas", 20, "--seed", 1, "-o", "out.h5")
    (row,) = table("out.h5", "estimates")
    # 4000 direct runs give 131.8 ± 1.2.
    assert row["mean"] == pytest.approx(131.8, abs=4 * np.hypot(1.2, row["stderr"]))
    assert np.isnan([row["rate"], row["critical_size"]]).all()


@pytest.mark.parametrize(
    ("size", "field", "flag", "words"),
    [(31, 2.5, "no_barrier", "clear basin"), (10, 0.2, "large_droplet", "limit the droplet")],
)
def test_a_critical_size_needs_a_barrier_and_room(pottsnuc, size, field, flag, words):
    point = ["--q", 2, "--size", size, "--fields", field, "--replicas", 4, "--seed", 1]
    pottsnuc("run", *FFS, *point, "-o", "out.h5")
    assert table("out.h5", "ffs/estimates")[flag].all()
    estimate = pottsnuc.status("out.h5")["points"][0]["estimate"]
    assert estimate["mean"] > 0
    assert estimate["critical_size"] is estimate["rate"] is None
    assert words in estimate["note"]


def test_a_basin_that_the_lattice_never_visits_is_an_error_with_a_remedy(pottsnuc):
    point = ["--q", 2, "--size", 64, "--temperature", 0.8, "--fields", 0.05, "--ffs-basin", 1]
    done = pottsnuc("run", *FFS, *point, "-o", "out.h5", expect=1)
    assert done.stderr.count("raise the basin") == 1


def test_a_filled_cavity_leaves_the_time_right_and_gives_no_critical_size(pottsnuc):
    lattice = np.ones((20, 20))
    lattice[12:] = 0
    lattice[13:18, 3:8] = 1
    np.savetxt("cavity.txt", lattice)
    point = ["--q", 2, "--fields", 0.6, "--boundary", "periodic", "--lattice", "cavity.txt"]
    rows = {}
    for method, replicas in (("ffs", 20), ("direct", 1000)):
        asked = ["--method", method, "--replicas", replicas, "--seed", 1]
        pottsnuc("run", *point, *asked, "-o", f"{method}.h5")
        (rows[method],) = table(f"{method}.h5", "estimates")
    error = np.hypot(rows["ffs"]["stderr"], rows["direct"]["stderr"])
    assert rows["ffs"]["mean"] == pytest.approx(rows["direct"]["mean"], abs=4 * error)
    assert np.isnan(rows["ffs"]["critical_size"])


def test_a_droplet_that_can_wrap_gets_a_hundred_estimates_and_no_needless_ones(pottsnuc):
    point = ["--q", 2, "--size", 4, "--fields", 0.7, "--ffs-droplets", 0, "--seed", 1]
    pottsnuc("run", *FFS, *point, "--precision", "3%", "-o", "out.h5")
    estimates = table("out.h5", "ffs/estimates")
    assert estimates["large_droplet"].mean() > 0.5
    # The allowance for a tail that 20 estimates miss would ask for (50% / 3%)² = 278.
    assert 100 <= len(estimates) < 150


def test_a_cold_point_has_its_low_temperature_limit_or_no_rate(pottsnuc):
    def estimate(name, kt, field, replicas):
        model = ["--q", 2, "--size", 12, "--rule", "glauber", "--order", "random"]
        point = ["--temperature", kt * np.arcsinh(1) / 2, "--fields", 2 * field / kt]
        pottsnuc("run", *FFS, *model, *point, "--replicas", replicas, "--seed", 1, "-o", name)
        return table(name, "estimates")[0]

    # For 1 < H < 2 the rate per site tends to 8/3 exp(-(16 - 6H)/kT) (Neves and Schonmann).
    given = estimate("given.h5", 0.2, 1.5, 20)
    limit = 1 / (144 * 8 / 3 * np.exp(-7 / 0.2))
    assert given["mean"] == pytest.approx(limit, abs=4 * given["stderr"])
    assert given["stderr"] < 0.15 * limit

    withheld = estimate("withheld.h5", 0.3, 0.75, 1)
    assert np.isnan(withheld["mean"])
    assert b"gains two sites" in withheld["note"]
    assert "--method rejection-free" in pottsnuc("status", "withheld.h5").stderr


@pytest.mark.slow
def test_the_error_of_one_cold_estimate_allows_for_its_few_sweeps_with_two_flips(pottsnuc):
    point = ["--q", 2, "--size", 12, "--temperature", 0.14, "--fields", 5, "--order", "random"]
    pottsnuc(
        "run",
        "--method",
        "rejection-free",
        *point,
        "--replicas",
        100,
        "--seed",
        1,
        "-o",
        "truth.h5",
    )
    truth = table("truth.h5", "estimates")[0]["rate"]
    distances = []
    for seed in range(12):
        pottsnuc("run", *FFS, *point, "--replicas", 1, "--seed", seed, "-o", f"{seed}.h5")
        found = table(f"{seed}.h5", "estimates")[0]
        if not np.isnan(found["rate"]):
            distances.append(np.log(found["rate"] / truth) * found["rate"] / found["rate_error"])
    print(distances)
    assert len(distances) >= 3
    assert np.max(np.abs(distances)) < 4
