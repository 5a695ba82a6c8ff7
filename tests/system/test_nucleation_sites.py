"""What runs on lattices with edges and impurities store: nucleation sites and vacancies."""

import h5py
import numpy as np
from harness import differences, table

import pottsnuc as package

RUN = ("run", "--q", 2, "--size", 24, "--temperature", 0.45, "--fields", 0.9)
BOTH = (*RUN, "--boundary", "helical,open")


def test_each_run_on_an_open_lattice_has_a_site_that_survives_resuming_and_merging(pottsnuc):
    pottsnuc(*BOTH, "--replicas", 30, "--seed", 1, "-o", "one.h5")
    sites = table("one.h5", "nucleation_sites")
    assert list(sites["point"]) == [1] * 30
    assert list(sites["replica"]) == list(range(30))
    places = np.array([sites["row"], sites["column"]])
    # An edge halves the barrier. Only 44% of all sites are this near to one.
    assert np.mean(np.minimum(places, 23 - places).min(axis=0) <= 2) > 0.8

    pottsnuc(*BOTH, "--replicas", 10, "--seed", 1, "-o", "grown.h5")
    pottsnuc("resume", "grown.h5", "--replicas", 30)
    assert differences("one.h5", "grown.h5") == []
    assert np.array_equal(table("grown.h5", "nucleation_sites"), sites)

    pottsnuc(*BOTH, "--replicas", 5, "--seed", 2, "-o", "other.h5")
    pottsnuc("merge", "other.h5", "one.h5", "-o", "merged.h5")
    merged = table("merged.h5", "nucleation_sites")
    assert list(merged["row"][5:]) == list(sites["row"])
    pooled = package.load("other.h5", "one.h5").table("nucleation_sites")
    assert pooled.to_numpy().tolist() == [list(row) for row in merged.tolist()]
    exported = pottsnuc("export", "merged.h5", "--table", "nucleation-sites").stdout.splitlines()
    assert (exported[0], len(exported)) == ("point,replica,row,column,layer", 36)


def test_a_site_outside_the_lattice_is_refused(pottsnuc):
    pottsnuc(*BOTH, "--replicas", 2, "--seed", 1, "-o", "edited.h5")
    with h5py.File("edited.h5", "r+") as file:
        file["nucleation_sites"][0, "row"] = 24
    refused = pottsnuc("status", "edited.h5", expect=None)
    assert refused.returncode not in (0, 3)
    assert "nucleation_sites" in refused.stderr


def test_stored_lattices_keep_their_vacancies_when_a_campaign_is_continued(pottsnuc):
    lattice = np.ones((12, 12), int)
    lattice[3, 4:6] = 0
    np.savetxt("holes.txt", lattice)
    point = ("run", "--q", 2, "--fields", 0.7, "--lattice", "holes.txt", "--seed", 1)
    for name, options in {
        "snapshots/0/0": ("--snapshots", 1, "--traces", 1, "--until", "relaxation"),
        "ffs/lattices/0/0": ("--method", "ffs"),
    }.items():
        file = name[0] + ".h5"
        pottsnuc(*point, *options, "--replicas", 1, "-o", file)
        pottsnuc("resume", file, "--replicas", 2)
        assert np.all((table(file, name) == 0) == (lattice == 0))
