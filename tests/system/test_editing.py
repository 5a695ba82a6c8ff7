"""Files in which a user has added, changed or deleted something."""

import shutil
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from campaigns import MORE, SMALL, assert_ends_like_an_undisturbed_campaign, start_endless
from harness import ROOT, differences, table
from numpy.lib.recfunctions import append_fields

FLUX = (
    *("--q", 2, "--size", 10, "--fields", 0.9, "--replicas", 2, "--seed", 5),
    *("--method", "ffs", "--ffs-trials", 30, "--ffs-droplets", 1),
)


def edit(file="out.h5", **options):
    return h5py.File(file, "r+", **options)


def warnings(done):
    return "\n".join(line for line in done.stderr.splitlines() if "warning:" in line)


@pytest.fixture
def small(pottsnuc):
    pottsnuc("run", *SMALL, "--comment", "first", "-o", "out.h5")


@pytest.mark.parametrize(
    ("campaign", "deletions"),
    [
        (SMALL, ["traces", "traces/1", "snapshots", "snapshots/2/1", "runs"]),
        (FLUX, ["ffs/lattices", "ffs/lattices/0/1", "ffs/stages", "ffs/estimates", "ffs"]),
    ],
    ids=["direct", "ffs"],
)
def test_what_was_deleted_is_absent_and_resume_makes_it_again(pottsnuc, campaign, deletions):
    pottsnuc("run", *campaign, "-o", "whole.h5")
    for name in deletions:
        shutil.copy("whole.h5", "out.h5")
        with edit() as file:
            del file[name]
        loses_results = name in ("runs", "ffs/stages", "ffs/estimates", "ffs")
        status = pottsnuc("status", "out.h5", expect=3 if loses_results else 0)
        assert "'pottsnuc resume' makes them again" in warnings(status)
        if not loses_results:
            assert pottsnuc("export", "out.h5").stdout == pottsnuc("export", "whole.h5").stdout
        pottsnuc("merge", "out.h5", "-o", "merged.h5")
        for file in ("out.h5", "merged.h5"):
            pottsnuc("resume", file)
            assert differences(file, "whole.h5") == [], name
        Path("merged.h5").unlink()


@pytest.mark.usefixtures("small")
def test_deleted_rows_are_run_again(pottsnuc):
    shutil.copy("out.h5", "whole.h5")
    with edit() as file:
        file["runs"] = file.pop("runs")[::2]
    assert pottsnuc.status("out.h5")["finished"] == 40
    pottsnuc("resume", "out.h5")
    assert differences("out.h5", "whole.h5") == []


@pytest.mark.parametrize("name", ["checkpoints", "unfinished"])
def test_runs_whose_checkpoints_were_deleted_start_again(pottsnuc, name):
    job = start_endless(pottsnuc)
    job.terminate()
    job.finish()
    saved = pottsnuc.status("out.h5")["sweeps"]
    with edit() as file:
        del file[name]
    assert pottsnuc.status("out.h5")["sweeps"] < saved
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


@pytest.mark.usefixtures("small")
@pytest.mark.parametrize("name", ["points", "origins"])
def test_a_table_that_cannot_be_made_again_is_named(pottsnuc, name):
    with edit() as file:
        del file[name]
    assert f"/{name} was deleted" in pottsnuc("resume", "out.h5", expect=2).stderr


OBJECTS = ["notes", "mine/fit", "traces/mean", "traces/0/mean", "snapshots/0/01", "ffs/barrier"]
ANNOTATED = ["/", "runs", "points", "ffs", "traces/0", "traces/0/1"]


def add_everywhere():
    with edit() as file:
        for name in OBJECTS:
            file[name] = [1.5, 2.5]
        for name in ANNOTATED:
            file[name].attrs["unit"] = f"text on {name}"
        file["away"] = h5py.ExternalLink("absent.h5", "/runs")


@pytest.mark.usefixtures("small")
def test_additions_anywhere_survive_an_extension(pottsnuc):
    add_everywhere()
    Path("link.h5").symlink_to("out.h5")
    assert warnings(pottsnuc("run", *MORE, "-o", "link.h5")) == ""
    with h5py.File("out.h5") as file:
        assert all(list(file[name]) == [1.5, 2.5] for name in OBJECTS)
        assert all(file[name].attrs["unit"] == f"text on {name}" for name in ANNOTATED)
        assert file.get("away", getlink=True).filename == "absent.h5"
        assert len(file["runs"]) == 160


@pytest.mark.usefixtures("small")
def test_references_scales_and_shared_objects_lead_where_they_did(pottsnuc):
    with edit() as file:
        group = file.create_group("mine", track_order=True)
        group.attrs.update({f"note {number}": "text" for number in range(20)})
        group["x"], group["y"], group["top"] = [1.0, 2.0], [3.0, 4.0], file["/"]
        group["x"].make_scale()
        group["y"].dims[0].attach_scale(group["x"])
        group["y"].attrs["source"] = file["traces/0/1"].ref
        file.create_dataset("list", data=[group["y"].ref], dtype=h5py.ref_dtype)
        file["runs"].attrs["fit"] = group.ref
        file["same"] = group["x"]
    assert warnings(pottsnuc("run", *MORE, "-o", "out.h5")) == ""
    with h5py.File("out.h5") as file:
        assert len(file["mine"].attrs) == 20
        assert file["mine/y"].dims[0][0] == file["mine/x"] == file["same"]
        assert file[file["mine/y"].attrs["source"]] == file["traces/0/1"]
        assert file[file["list"][0]] == file["mine/y"]
        assert file[file["runs"].attrs["fit"]] == file["mine"]
        assert file["mine/top"] == file["/"]


@pytest.mark.usefixtures("small")
def test_another_thing_under_one_of_the_programs_names_is_kept_beside_it(pottsnuc):
    shutil.copy("out.h5", "whole.h5")
    names = ["ffs", "traces/0", "traces/1/0", "snapshots/0/0"]
    with edit() as file:
        for name in [*names, "checkpoints"]:
            del file[name]
        file.update({name: [1.5] for name in names})
        file["checkpoints"] = h5py.ExternalLink("absent.h5", "/checkpoints")
    said = warnings(pottsnuc("resume", "out.h5"))
    assert all(f"kept as /{name}_user" in said for name in [*names, "checkpoints"])
    assert all(list(table("out.h5", f"{name}_user")) == [1.5] for name in names)
    assert differences("out.h5", "whole.h5") == sorted((f"{name}_user", None) for name in names)


@pytest.mark.usefixtures("small")
def test_a_compression_that_only_h5py_has_is_copied_or_named(pottsnuc):
    with edit() as file:
        file.create_dataset("numbers", data=np.arange(999), compression="lzf")
        file.create_dataset("words", data=["a"] * 999, compression="lzf")
    assert (
        "/words in out.h5 cannot be copied"
        in pottsnuc("run", *MORE, "-o", "out.h5", expect=2).stderr
    )
    with edit() as file:
        del file["words"]
    pottsnuc("run", *MORE, "-o", "out.h5")
    assert list(table("out.h5", "numbers")) == list(range(999))


@pytest.mark.usefixtures("small")
def test_merge_names_the_additions_that_it_leaves_behind(pottsnuc):
    assert "added" not in warnings(pottsnuc("merge", "out.h5", "-o", "plain.h5"))
    with edit() as file:
        file["traces/0/mean"] = [1.5]
        file["runs"].attrs["unit"] = "sweeps"
    said = warnings(pottsnuc("merge", "out.h5", "-o", "merged.h5"))
    assert "/traces/0/mean" in said
    assert "the attribute unit of /runs" in said


@pytest.mark.usefixtures("small")
def test_what_has_no_place_in_the_next_file_is_named(pottsnuc):
    with edit() as file:
        runs = file.pop("runs")[:]
        file["runs"] = append_fields(runs, "weight", np.ones(len(runs)), usemask=False)
        file.attrs["best"] = file["runs"].regionref[1:3]
    said = warnings(pottsnuc("run", *MORE, "-o", "out.h5"))
    assert "the column weight of /runs" in said
    assert "the attribute best of /" in said
    assert list(table("out.h5", "runs_user")["weight"]) == [1] * 80


def test_what_a_user_named_like_a_part_of_a_later_format_is_kept(pottsnuc):
    shutil.copy(ROOT / "tests/fixtures/v2/interrupted.h5", "out.h5")
    with edit() as file:
        points = file.pop("points")[:]
        file["points"] = append_fields(points, "boundary", np.full(len(points), 7), usemask=False)
        file["lattices/mine"] = [1.5]
    said = warnings(pottsnuc("resume", "out.h5", "--time-limit", "0.1s"))
    assert "the column boundary of /points" in said
    assert "kept as /lattices_user" in said
    assert set(table("out.h5", "points_user")["boundary"]) == {7}
    assert set(table("out.h5", "points")["boundary"]) == {b"helical"}
    assert list(table("out.h5", "lattices_user/mine")) == [1.5]


@pytest.mark.usefixtures("small")
@pytest.mark.parametrize("text", ["β = 1/kT\n" * 999, np.bytes_("fixed"), ""], ids=len)
def test_an_edited_comment_is_the_comment(pottsnuc, text):
    with edit() as file:
        file.attrs["comment"] = text
    pottsnuc("run", *MORE, "-o", "out.h5")
    pottsnuc("merge", "out.h5", "-o", "merged.h5")
    for name, jobs in (("out.h5", 2), ("merged.h5", 3)):
        with h5py.File(name) as file:
            assert file.attrs["comment"] == (text if isinstance(text, str) else text.decode())
            assert len(file.attrs["jobs"]) == jobs


@pytest.mark.parametrize("replaced", [False, True])
def test_the_notes_of_format_1_are_kept_only_if_they_are_the_users(pottsnuc, replaced):
    shutil.copy(ROOT / "tests/fixtures/v1/interrupted.h5", "out.h5")
    with edit() as file:
        jobs = list(file.attrs["jobs"])
        if replaced:
            del file["notes"]
            file["notes"] = file["growth/estimates"] = "mine"
    pottsnuc("resume", "out.h5", "--time-limit", "1s")
    with h5py.File("out.h5") as file:
        assert list(file.attrs["jobs"])[:-1] == jobs
        assert file["notes"][()] == b"mine" if replaced else "notes" not in file
        assert ("growth_user/estimates" in file) == replaced


@pytest.mark.usefixtures("small")
def test_an_addition_in_the_latest_layout_that_this_hdf5_knows_is_kept(pottsnuc):
    with edit(libver="latest") as file:
        file.create_dataset("mine", data=np.arange(99), compression="gzip")
    pottsnuc("run", *MORE, "-o", "out.h5")
    assert list(table("out.h5", "mine")) == list(range(99))


@pytest.mark.usefixtures("small")
def test_an_addition_from_a_newer_hdf5_is_named_with_the_remedy(pottsnuc):
    with edit(libver="earliest") as file, h5py.File("old.h5", "w") as old:
        # Headers of the first version have no checksum, so their layout message can be changed.
        old["mine"] = np.arange(99)
        old.copy("mine", file)
        layout = struct.pack("<BBQQ", 3, 1, file["mine"].id.get_offset(), 99 * 8)
    before = Path("out.h5").read_bytes().replace(layout, b"\x63" + layout[1:])
    Path("out.h5").write_bytes(before)
    pottsnuc("status", "out.h5")
    refusal = pottsnuc("run", *MORE, "-o", "out.h5", expect=2).stderr
    assert "/mine in out.h5 is stored in a file format that is too new" in refusal
    assert "h5repack --latest" in refusal
    assert Path("out.h5").read_bytes() == before
    assert pottsnuc.files() == ["old.h5", "out.h5"]
    assert "'pottsnuc merge out.h5 -o NEW.h5'" in refusal
    pottsnuc("merge", "out.h5", "-o", "NEW.h5")
    pottsnuc("run", *MORE, "-o", "NEW.h5")
