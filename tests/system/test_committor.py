"""The committor as an ordinary campaign. test_exact_lattices.py compares it with exact values."""

import signal

import numpy as np
import pytest
from harness import differences, send, table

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
    (point,) = table("out.h5", "estimates")
    assert point["stderr"] < 0.005
    assert abs(point["mean"] - 0.783) < 3 * np.hypot(point["stderr"], 0.004)


def plant(name, size, squares, metastable=1, wall=None):
    """Saves squares of (row, column, side, state), and gives the options for that lattice."""
    lattice = np.full((size, size), metastable)
    for row, column, side, state in squares:
        lattice[row : row + side, column : column + side] = state
    pinned = np.zeros_like(lattice)
    if wall is not None:
        lattice[0], pinned[0] = wall, wall != 0
    np.save(f"{name}.npy", lattice)
    np.save(f"{name}-pinned.npy", pinned)
    return ["--boundary", "periodic", "--lattice", f"{name}.npy", "--pinned", f"{name}-pinned.npy"]


# The model, the seeds, and a time by which a seed has decided but hardly a new one has formed.
SEEDS = {
    "one": ("--q 2 --temperature 0.7 --fields 0.17", {"squares": [(5, 5, 7, 2)]}, 500),
    "two": (
        "--q 2 --temperature 0.6 --fields 0.35",
        {"squares": [(2, 2, 5, 2), (14, 14, 5, 2)]},
        400,
    ),
    "negative": (
        "--q 3 --temperature 0.7 --fields=-0.23 --order random",
        {"squares": [(5, 5, 8, 3)], "metastable": 2},
        800,
    ),
    "wall": ("--q 2 --temperature 0.6 --fields 0.17", {"squares": [(1, 5, 7, 2)], "wall": 0}, 900),
    "wetted": ("--q 3 --temperature 0.4 --fields 0.4", {"squares": [(1, 5, 8, 2)], "wall": 3}, 500),
}
# A wetted wall nucleates so soon that direct runs tell the seed's fate only to a few percent.
STEADY = [name for name in SEEDS if name != "wetted"]


@pytest.mark.parametrize(
    ("name", "size", "runs"),
    [
        ("one", 128, 2_000),
        *((name, 64, 1_000) for name in ("two", "negative", "wetted")),
        *(pytest.param(name, 64, 40_000, marks=pytest.mark.slow) for name in STEADY),
        pytest.param("one", 256, 8_000, marks=pytest.mark.slow),
    ],
)
def test_a_seed_grows_as_often_as_in_direct_runs_on_a_small_lattice(pottsnuc, name, size, runs):
    model, seeds, sweeps = SEEDS[name]
    run = ["run", *model.split(), "--seed", 1]
    direct = [*plant("small", 24, **seeds), "--replicas", runs, "--max-sweeps", sweeps]
    pottsnuc(*run, *direct, "-o", "direct.h5")
    grown = 1 - table("direct.h5", "runs")["censored"].mean()

    trials = ["--method", "committor", "--replicas", -(-runs // 2000)]
    pottsnuc(*run, *plant("large", size, **seeds), *trials, "-o", "out.h5")
    (found,) = table("out.h5", "estimates")
    assert 0.1 < grown < 0.9
    error = np.hypot(found["stderr"], np.sqrt(grown * (1 - grown) / runs))
    assert found["mean"] == pytest.approx(grown, abs=4 * error)


def test_a_seed_falls_back_to_a_pore_that_is_filled_in_the_metastable_state(pottsnuc):
    # The seed stands on a shallow pore, which its pinned floor keeps filled.
    lattice = np.ones((24, 24), int)
    lattice[:3, :] = 0
    lattice[1:3, :4] = lattice[0, :4] = 2
    lattice[3:7, :4] = 2
    pinned = np.zeros_like(lattice)
    pinned[0, :4] = 1
    np.save("pore.npy", lattice)
    np.save("pinned.npy", pinned)
    point = ["--fields", 0.25, "--lattice", "pore.npy", "--pinned", "pinned.npy"]
    pottsnuc(*COMMITTOR, *point, "--committor-sweeps", 3000, "--replicas", 2, "-o", "out.h5")
    trials = table("out.h5", "committor/trials")
    assert not trials["undecided"].any()
    assert 0 < trials["decayed"].sum() < trials["trials"].sum() / 2


@pytest.mark.parametrize(("order", "widest"), [("sequential", 0.01), ("random", 0.05)])
def test_one_replica_gives_each_lattice_its_fraction(pottsnuc, order, widest):
    lattices = ",".join(square(side, 16) for side in (1, 4, 5, 11))
    point = ["--fields", 0.7, "--temperature", 0.4, "--order", order, "--lattice", lattices]
    assert "warning" not in pottsnuc(*COMMITTOR, *point, "--replicas", 1, "-o", "out.h5").stderr
    found, trials = table("out.h5", "estimates"), table("out.h5", "committor/trials")
    assert list(found["mean"]) == list(trials["decayed"] / trials["trials"])
    assert (found["stderr"] > 0).all()
    assert found["mean"][0] == 0 < found["upper_bound"][0] < widest
    assert found["mean"][-1] == 1 > found["lower_bound"][-1] > 1 - widest


@pytest.mark.parametrize(("order", "side", "field"), [("sequential", 3, 0.9), ("random", 2, 2.5)])
def test_a_replica_is_worth_the_independent_trials_that_its_error_assumes(
    pottsnuc, order, side, field
):
    # In the second case the order of the first updates nearly decides the outcome.
    point = ["--fields", field, "--temperature", 0.35, "--order", order, "--rule", "metropolis"]
    pottsnuc(*COMMITTOR, *point, "--lattice", square(side, 8), "--replicas", 200, "-o", "out.h5")
    shares = table("out.h5", "committor/trials")["decayed"] / 1024
    independent = shares.mean() * (1 - shares.mean()) / shares.var(ddof=1)
    assert independent > {"sequential": 512, "random": 64}[order]


@pytest.mark.parametrize(
    ("options", "kind", "remedy"),
    [
        ([0.9, "--lattice", square(1, 16), "--precision", "3%"], "upper bound", "--precision none"),
        (
            [0.9, "--lattice", square(4, 16), "--committor-sweeps", 30],
            "lower bound and upper bound",
            "--committor-sweeps 1000",
        ),
        (
            [0.3, "--lattice", square(5, 64), "--committor-sweeps", 500, "--committor-basin", 0],
            "lower bound and upper bound",
            "--committor-basin auto",
        ),
        ([3.5, "--lattice", square(1, 16)], "none", "--committor-basin 0"),
    ],
)
def test_a_committor_that_is_withheld_has_a_remedy_that_works(pottsnuc, options, kind, remedy):
    done = pottsnuc(*COMMITTOR, "--fields", *options, "--replicas", 2, "-o", "out.h5")
    (found,) = table("out.h5", "estimates")
    assert found["estimate"].decode() == kind
    command = next(line for line in done.stderr.splitlines() if remedy in line)
    pottsnuc(*command.split()[1:])
    assert np.isfinite(table("out.h5", "estimates")["mean"][-1])


@pytest.mark.parametrize(
    ("lattice", "basin", "words"),
    [(square(6, 16), 90, "--committor-basin auto"), ("16*(16*1)", 0, "no seed droplet")],
)
def test_a_start_within_the_basin_is_pointed_out(pottsnuc, lattice, basin, words):
    point = ["--fields", 0.3, "--lattice", lattice, "--committor-basin", basin, "--replicas", 1]
    assert words in pottsnuc(*COMMITTOR, *point, "-o", "out.h5").stderr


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
        (["--lattice", square(3, 257)], "a size of 256"),
        (["--lattice", square(3, 8), "--committor-basin", 32], "use a smaller basin"),
        (["--lattice", square(3, 8), "--kernel", "reference"], "leave out kernel"),
    ],
)
def test_what_the_committor_cannot_do_is_refused(pottsnuc, options, words):
    assert words in pottsnuc(*COMMITTOR, "--fields", 1, *options, "--dry-run", expect=2).stderr
