"""Campaigns on given lattices, with files as NumPy and pandas write them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from harness import differences, table

import pottsnuc as package

MODEL = ["--q", 2, "--fields", 1.5, "--seed", 1]


@pytest.fixture
def lattice():
    """No reflection or rotation maps it to itself, so a transposed reading would show."""
    states = np.ones((8, 8), int)
    states[1, 2:5] = 2
    states[6, 0] = 0
    return states


def test_every_way_of_saving_a_lattice_gives_the_same_point(pottsnuc, lattice):
    np.savetxt("default.txt", lattice, header="a seed")
    np.savetxt("spins.txt", np.choose(lattice, [0, -1, 1]), "%+d")
    pd.DataFrame(lattice).to_csv("pandas.csv")
    pd.DataFrame(lattice * 1.0).to_csv("german.csv", sep=";", decimal=",", index=False)
    pd.DataFrame(lattice).to_csv("excel.txt", sep="\t", encoding="utf-8-sig", header=False)
    np.save("columns.npy", np.asfortranarray(lattice))
    for index, kind in enumerate(["i1", "u1", "<i2", ">i4", ">u8", "f2", "f4", ">f8"]):
        np.save(f"type{index}.npy", lattice.astype(kind))
    np.save("signed.npy", np.choose(lattice, [0, -1, 1]).astype("i2"))
    np.save("half.npy", np.choose(lattice, [0, -1, 1]).astype(">f2"))
    pd.DataFrame(lattice[::-1])[::-1].to_csv("reversed.csv")
    pd.DataFrame(np.pad(lattice, 2)).iloc[2:10, 2:10].to_csv("slice.csv")
    pd.read_csv("pandas.csv").to_csv("twice.csv")
    pd.DataFrame(lattice * 1.0, index=list("ABCDEFGH")).to_csv("quoted.csv", decimal=",")
    files = pottsnuc.files()
    np.save("mask.npy", lattice == 2)
    # The files are separate words, as after a shell has expanded a pattern.
    done = pottsnuc("run", *MODEL, "--lattice", *files, "--pinned", "mask.npy", "-o", "out.h5")

    assert "60 free, 3 pinned and 1 vacant" in done.stderr
    assert "stable state: 0 free and 3 pinned" in done.stderr
    (point,) = table("out.h5", "points")
    assert (point["size"], point["free_sites"]) == (8, 60)
    assert (table("out.h5", "lattices/" + point["lattice"].decode()) == lattice).all()
    assert (table("out.h5", "lattices/" + point["pinned"].decode()) == (lattice == 2)).all()


def test_a_campaign_resumes_and_is_repeated_without_its_lattice_files(pottsnuc, lattice):
    folder = Path("input")
    folder.mkdir()
    np.savetxt(folder / "seed, small.txt", lattice)
    np.save(folder / "diluted.npy", np.random.default_rng(1).random((40, 40)) < 0.8)
    (folder / "c.toml").write_text('lattice = ["seed, small.txt", "diluted.npy"]')
    pottsnuc("run", folder / "c.toml", *MODEL, "--replicas", 3, "-o", "first.h5")
    for file in folder.iterdir():
        file.unlink()

    pottsnuc("resume", "first.h5", "--replicas", 6, ranks=2)
    exported = pottsnuc("export", "first.h5", "--table", "campaign").stdout
    assert len(exported) < 1000
    Path("again.toml").write_text(exported)
    pottsnuc("run", "again.toml", "-o", "again.h5")
    assert list(table("again.h5", "points")["size"]) == [8, 40]
    assert differences("first.h5", "again.h5") == []

    refused = pottsnuc("resume", "first.h5", "--points", 0, "--size", 16, expect=2)
    assert "lattice or pinned file is 8 x 8" in refused.stderr


def test_a_point_is_known_by_the_contents_of_its_lattice(pottsnuc, lattice):
    run = ["run", *MODEL, "--replicas", 2, "-o", "out.h5", "--lattice"]
    for name in ("a.txt", "renamed.txt"):
        np.savetxt(name, lattice)
        pottsnuc(*run, name)
    assert len(table("out.h5", "points")) == 1
    np.savetxt("a.txt", lattice.T)
    assert "lattice was" in pottsnuc(*run, "a.txt", expect=2).stderr
    pottsnuc(*run, "renamed.txt,a.txt")
    assert len(table("out.h5", "points")) == 2


def test_equal_files_are_named(pottsnuc, lattice):
    np.savetxt("a.txt", lattice)
    np.save("b.npy", lattice)
    np.save("c.npy", lattice.T)
    done = pottsnuc("run", *MODEL, "--lattice", "a.txt,b.npy,c.npy,c.npy", "--dry-run")
    assert "b.npy equals a.txt; c.npy is listed twice." in done.stderr
    assert "2 points" in done.stdout


def test_zeros_that_could_be_a_state_are_explained_beside_the_results(pottsnuc):
    lattices = ["(0 3*1) 3*(4*1)", "(2*0 2*1) 3*(4*1)", "(0 2 2*1) 3*(4*1)"]
    pottsnuc("run", *MODEL, "--replicas", 2, "-o", "out.h5", "--lattice", *lattices)
    (line,) = [line for line in pottsnuc("status", "out.h5").stderr.splitlines() if "zeros" in line]
    assert "points 0, 1: the lattice's zeros were read as vacancies" in line


def test_a_given_lattice_that_is_too_small_is_not_offered_another_size(pottsnuc):
    weak = ["run", "--q", 2, "--fields", 0.3, "--method", "ffs", "--replicas", 2, "--seed", 1]
    assert "--size 8" in pottsnuc(*weak, "--size", 4, "-o", "plain.h5").stderr
    advice = pottsnuc(*weak, "--lattice", "4*(4*1)", "-o", "given.h5").stderr
    assert "a lattice file that has more room" in advice
    assert "--size" not in advice


def test_the_report_draws_each_lattice_and_where_nucleation_happened(pottsnuc):
    wall = "4*(12*0) 8*(12*1)"
    pottsnuc("run", *MODEL, "--lattice", f"{wall},12*(12*1)", "--replicas", 30, "-o", "out.h5")
    figures = package.Analysis(package.load("out.h5")).figures()
    assert "lattice-times" in figures

    pixels = figures["lattices"].axes[0].images[0].get_array()
    assert (pixels[:4] == 0).all()
    assert (pixels[4:] > 0.8).all()
    runs = figures["nucleation-sites"].axes[0].images[1].get_array().filled(0)
    assert runs.sum() == 30
    assert not runs[:4].any()


def test_the_log_names_both_files_when_their_cells_are_equal(pottsnuc):
    states = np.ones((8, 8), int)
    states[3, 3] = 2
    np.save("spin.npy", states)
    np.save("mask.npy", states == 2)
    done = pottsnuc("run", *MODEL, "--lattice", "spin.npy", "--pinned", "mask.npy", "--dry-run")
    assert "spin.npy (lattice-" in done.stderr
    assert "with mask.npy (pinned-" in done.stderr


def test_a_lattice_keeps_the_names_of_its_files(pottsnuc):
    lattice = np.ones((6, 6), int)
    lattice[0] = 2
    for name, values in (("wall, é.txt", lattice), ("mask.txt", lattice - 1)):
        np.savetxt(name, values, "%d")
    files = ("--lattice", "wall, é.txt", "--pinned", "mask.txt")
    done = pottsnuc("run", "--q", 2, "--fields", 2, *files, "--replicas", 2, "-o", "a.h5")
    label = "wall, é.txt with mask.txt"
    assert label in done.stdout
    assert table("a.h5", "points")["label"][0].decode() == label
    assert f'"{label}"' in pottsnuc("export", "a.h5").stdout
    assert f'label = "{label}"' in pottsnuc("export", "a.h5", "--table", "campaign").stdout
