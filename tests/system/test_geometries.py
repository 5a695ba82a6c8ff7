"""Cubic, triangular and honeycomb lattices, unequal sides, and vacancies that replicas draw."""

import itertools
from pathlib import Path

import h5py
import harness
import numpy as np
import pytest
from exact_chain import Chain, options_of
from harness import differences, table
from references import assert_agree, assert_near, estimates_of, read

ROWS = read("geometries.csv")
TINY = {"boundary": "open", "q": 2, "coupling": 0.6, "rule": "heat-bath", "order": "sequential"}


@pytest.mark.parametrize(
    ("method", "precision"),
    [
        ("direct", 0.012),
        ("ensemble", 0.012),
        ("ffs", 0.025),
        *(
            pytest.param(name, 0.003, marks=pytest.mark.slow)
            for name in ("direct", "ffs", "fastest")
        ),
    ],
)
def test_every_method_gives_the_exact_times(pottsnuc, method, precision):
    rows = ROWS[ROWS["stderr"] == 0]
    # Forward flux takes long on tiny lattices, so only the slow tier has the power for 2%.
    power = max(0.02, 1.5 * precision)
    assert_agree(estimates_of(pottsnuc, rows, method, precision), rows, power=power)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "ensemble", "ffs", "fastest", "large-lattice"])
def test_every_method_gives_the_sampled_times(pottsnuc, method):
    rows = ROWS[ROWS["stderr"] > 0]
    if method == "large-lattice":
        rows = rows[rows["boundary"] == "periodic"]
    assert_agree(estimates_of(pottsnuc, rows, method, 0.015), rows, power=0.03)


def test_a_new_geometry_needs_only_its_own_file(pottsnuc, monkeypatch):
    """tests/toy/king_lattice.cpp has eight neighbours, so only the reference kernel runs it."""
    monkeypatch.setattr(harness, "BINARY", harness.BINARY.with_name("pottsnuc_with_dice"))
    model = TINY | {"geometry": "king", "size": "2x4", "coupling": 0.4}
    truth, _ = Chain(**model).time_moments(0.7)
    command = ["run", *options_of(**model, fields=0.7, seed=1)]
    pottsnuc(*command, "--precision", "0.4%", "-o", "direct.h5")
    assert_near(table("direct.h5", "estimates")[0], "mean", truth)
    pottsnuc(*command, "--method", "ffs", "--precision", "3%", "-o", "ffs.h5")
    assert_near(table("ffs.h5", "estimates")[0], "mean", truth, power=0.14)
    refused = pottsnuc(*command, "--method", "ensemble", "-o", "no.h5", expect=2)
    assert "at most six neighbours" in refused.stderr


@pytest.mark.parametrize(
    ("geometry", "size", "q", "rule", "order"),
    [
        ("cubic", "2x2x2", 2, "metropolis", "random"),
        ("triangular", "2x3", 3, "heat-bath", "sequential"),
        ("honeycomb", "2x3", 3, "glauber", "sequential"),
    ],
)
def test_the_committor_is_exact(pottsnuc, geometry, size, q, rule, order):
    model = TINY | {"geometry": geometry, "size": size, "q": q, "rule": rule, "order": order}
    lattice = np.ones(list(map(int, size.split("x"))), int)
    lattice.flat[:2] = 2
    np.save("seed.npy", lattice)
    options = options_of(**model, fields=0.8, committor_basin=0, precision=0.004, seed=1)
    pottsnuc("run", "--method", "committor", "--lattice", "seed.npy", *options, "-o", "a.h5")
    truth = Chain(**model).committor(0.8, lattice.ravel() - 1, 0)
    assert_near(table("a.h5", "estimates")[0], "mean", truth)


@pytest.mark.parametrize(("method", "precision"), [("direct", 0.004), ("ensemble", 0.015)])
def test_vacancies_give_the_average_over_all_arrangements(pottsnuc, method, precision):
    model = TINY | {"geometry": "triangular", "size": "3x3"}
    places = itertools.combinations(np.ndindex(3, 3), 2)
    moments = np.array([Chain(**model, vacant=vacant).time_moments(0.5) for vacant in places])
    mean, square = moments.mean(axis=0)
    options = options_of(**model, fields=0.5, vacancies="20%", precision=precision, seed=1)
    pottsnuc("run", "--method", method, *options, "-o", "a.h5")
    (found,), (point,) = table("a.h5", "estimates"), table("a.h5", "points")
    assert_near(found, "mean", mean, power=4.6 * precision)
    assert_near(found, "dispersion", np.sqrt(square - mean**2), power=12 * precision)
    assert found["stderr"] > 0.9 * moments[:, 0].std() / np.sqrt(point["replicas"])
    assert (point["vacancies"], point["free_sites"]) == (0.2, 7)
    assert b"rounded to 2 of the 9 sites" in table("a.h5", "estimates")["warning"][0]
    assert np.isnan(found["rate"])


def test_each_replica_has_vacancies_of_its_own(pottsnuc):
    options = options_of(geometry="cubic", size="4x5x6", q=3, fields=2, vacancies=0.1, seed=1)
    pottsnuc("run", *options, "--replicas", 3, "--snapshots", 3, "-o", "a.h5")
    pottsnuc("resume", "a.h5", "--replicas", 4)
    with h5py.File("a.h5") as file:
        vacant = [lattice[()] == 0 for lattice in file["snapshots/0"].values()]
    assert [(one.shape, one.sum()) for one in vacant] == [((4, 5, 6), 12)] * 3
    assert len({one.tobytes() for one in vacant}) == 3


def test_files_give_their_shape_and_survive_an_export(pottsnuc):
    lattice = np.ones((3, 4, 5), int)
    lattice[0, 1, 2], lattice[2, 3, 0] = 2, 0
    np.save("solid.npy", np.asfortranarray(lattice))
    np.savetxt("flat.txt", lattice[0], "%d")
    Path("both.toml").write_text(
        'q = 4\ncoupling = 0.55\nfields = 2\nreplicas = 3\nseed = 1\n[[scan]]\ngeometry = "cubic"\n'
        'lattice = "solid.npy"\n[[scan]]\nsize = "4x5"\nlattice = "flat.txt"\n'
    )
    pottsnuc("run", "both.toml", "-o", "a.h5")
    points = table("a.h5", "points")
    assert list(points["shape"]) == [b"3x4x5", b"4x5"]
    assert list(points["coupling"]) == [0.55, 0.55]
    assert list(np.isnan(points["temperature"])) == [True, False]
    assert (table("a.h5", "lattices/" + points["lattice"][0].decode()) == lattice).all()
    Path("again.toml").write_text(pottsnuc("export", "a.h5", "--table", "campaign").stdout)
    pottsnuc("run", "again.toml", "-o", "b.h5")
    assert differences("a.h5", "b.h5") == []


def test_a_seed_is_found_as_the_nucleation_site(pottsnuc):
    lattice = np.ones((8, 10, 12), int)
    lattice[1:6, 4:9, 6:11] = 2
    np.save("seed.npy", lattice)
    options = options_of(geometry="cubic", lattice="seed.npy", q=2, fields=0.9, replicas=2, seed=1)
    pottsnuc("run", *options, "-o", "a.h5")
    assert table("a.h5", "nucleation_sites")[["layer", "row", "column"]].tolist() == [(3, 6, 8)] * 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--size 4x4x4", "add --geometry cubic"),
        ("--geometry cubic --size 4x4", "has 3 dimensions"),
        ("--geometry cubic --size 1025", "at most size 1024"),
        ("--geometry cubic --size 8 --q 4", "give the coupling K"),
        ("--geometry cubic --size 8 --q 4 --temperature 0.6", "give the coupling K"),
        (
            "--geometry cubic --size 8 --q 4 --coupling 0.5 --method ensemble",
            "glauber or metropolis",
        ),
        ("--geometry cubic --size 41 --method ensemble", "a size of 40"),
        ("--geometry cubic --size 8 --boundary helical", "periodic or open"),
        ("--geometry cubic --size 8 --kernel dense", "choose kernel fast"),
        ("--geometry cubic --size 8 --start disordered", "leave out start"),
        ("--geometry triangular --size 99 --method growth", "large-lattice"),
        ("--geometry honeycomb --size 5", "even sides"),
        ("--size 2x8", "boundary open"),
        ("--size 8x", "such as 6x20x20"),
        ("--size 8 --vacancies 2", "like 2%"),
        ("--size 3 --vacancies 99%", "none of the 9 sites"),
        ("--size 10 --vacancies 0.4%", "rounds to none of the 100 sites"),
        ("--size 8 --vacancies 2% --method ffs", "direct, ensemble, fastest"),
        ("--lattice flat.txt", "--size 4x5"),
        ("--lattice solid.npy", "add --geometry cubic"),
        ("--lattice flat.txt --size 5x4", "--size 4x5"),
    ],
)
def test_a_model_that_cannot_be_run_is_refused_with_the_remedy(pottsnuc, options, words):
    np.savetxt("flat.txt", np.ones((4, 5)), "%d")
    np.save("solid.npy", np.ones((4, 4, 4)))
    states = [] if "--q" in options else ["--q", 2]
    done = pottsnuc("run", *options.split(), *states, "--fields", 1, "-o", "a.h5", expect=2)
    assert words in done.stderr


def test_clusters_are_not_interpreted_in_a_warm_cubic_lattice(pottsnuc):
    options = options_of(geometry="cubic", size=8, q=2, temperature=0.8, fields=0.12, replicas=2)
    for method in ("free-energy", "ffs"):
        pottsnuc("run", *options, "--method", method, "--seed", 1, "-o", f"{method}.h5")
        assert np.isnan(table(f"{method}.h5", "estimates")["critical_size"]).all()
    (barrier,) = table("free-energy.h5", "estimates")
    assert np.isnan(barrier["mean"])
    assert b"thermal clusters" in barrier["note"]


@pytest.mark.slow
def test_the_cubic_rate_of_ryu_and_cai(pottsnuc):
    """An independent weighted ensemble gave (4.20 ± 0.04)e-10 at L = 12, and they give 4.10e-10."""
    model = options_of(geometry="cubic", size=32, q=2, rule="metropolis", order="random")
    ising = options_of(ising_temperature=2.662, ising_fields=0.589, precision=0.01, seed=1)
    pottsnuc("run", *model, *ising, "--method", "fastest", "-o", "a.h5")
    (found,) = table("a.h5", "estimates")
    assert abs(found["rate"] - 4.20e-10) < 3 * np.hypot(found["rate_error"], 0.04e-10)
