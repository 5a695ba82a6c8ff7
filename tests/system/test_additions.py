"""Everything that h5py can add to a campaign file survives when the file is rewritten."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from campaigns import MORE, SMALL
from harness import table

TEXT = h5py.string_dtype()
UNSORTED = [f"name {number}" for number in (7, 3, 11, 0, 5, 9, 1, 10, 2, 8, 4, 6)]


@pytest.fixture
def file(pottsnuc):
    """A small campaign, open for editing."""
    pottsnuc("run", *SMALL, "-o", "out.h5")
    with h5py.File("out.h5", "r+") as opened:
        yield opened


@pytest.fixture
def rewrite(pottsnuc, file):
    """Keeps the edited file as before.h5, extends the campaign, and gives the warnings."""

    def extend():
        file.close()
        shutil.copy("out.h5", "before.h5")
        log = pottsnuc("run", *MORE, "-o", "out.h5").stderr
        return [line for line in log.splitlines() if "warning:" in line]

    return extend


def add_datasets(group):
    """Each kind of value in each kind of storage, written in part where it has a fill value."""
    ragged = np.array([np.arange(3), np.arange(0), np.arange(5), np.arange(1)], dtype=object)
    record = np.dtype([("name", TEXT), ("pair", "f4", 2), ("flag", "?")])
    values = {
        "text": (TEXT, ["α", "", "b" * 5000, "c"], "none"),
        "empty fill": (TEXT, ["a", "b", "c", "d"], ""),
        "fixed text": ("S5", [b"a", b"bb", b"", b"ddddd"], b"none"),
        "ragged": (h5py.vlen_dtype("i8"), ragged, None),
        "record": (record, np.array([("a", (1, 2), True)] * 4, record), None),
        "enum": (h5py.enum_dtype({"up": 1, "down": 2}), [1, 2, 2, 1], 2),
        "complex": ("c16", [1j, 2, 3, 4], -1j),
        "big-endian": (">f2", [1, 2, 3, 4], 9),
        "opaque": ("V3", np.array([b"abc"] * 4, "V3"), None),
    }
    storages = {
        "contiguous": {},
        "chunked": {"chunks": (3,), "maxshape": (None,), "track_order": True},
        "compressed": {"chunks": (4,), "compression": "gzip", "shuffle": True},
    }
    for kind, (dtype, data, fill) in values.items():
        group.create_dataset(f"{kind} unwritten", (4,), dtype, fillvalue=fill)
        group.create_dataset(f"{kind} of no size", (0, 2), dtype)
        group.create_dataset(f"{kind} null", dtype=dtype)
        group.attrs.create(kind, data, dtype=dtype)
        for storage, options in storages.items():
            dataset = group.create_dataset(
                f"{kind} {storage}", (5,), dtype, fillvalue=fill, **options
            )
            dataset[:4] = data
    group["scalar text"] = "β"
    group.create_dataset("matrix", data=[["a", "b", "c"]] * 5, dtype=TEXT, chunks=(2, 2))
    group.create_dataset("scaled", data=np.arange(50), scaleoffset=0)
    group.create_dataset("checked", data=np.arange(50), fletcher32=True)
    group.create_dataset("external", data=np.arange(4), external=[("raw.bin", 0, 32)])
    layout = h5py.VirtualLayout((4,), "i8")
    layout[:] = h5py.VirtualSource(".", f"{group.name}/external", (4,))
    group.create_virtual_dataset("virtual", layout, fillvalue=-1)
    group.attrs["null"] = h5py.Empty("f4")
    group.id.set_comment(b".", b"a comment")


def describe(item):
    """All that h5py shows of an object and its members, in a form that == compares."""
    found = {"attributes": [(name, repr(value)) for name, value in item.attrs.items()]}
    if isinstance(item, h5py.Group):
        members = [(name, describe(member)) for name, member in item.items()]
        return found | {"members": members, "comment": item.id.get_comment(b".")}
    properties = "dtype shape maxshape chunks compression shuffle fletcher32 scaleoffset external"
    found |= {name: getattr(item, name) for name in properties.split()}
    if item.id.get_create_plist().fill_value_defined() == h5py.h5d.FILL_VALUE_USER_DEFINED:
        found["fill"] = item.fillvalue
    return found | {"values": repr(item[()]), "virtual": item.is_virtual}


def assert_unchanged(name):
    # HDF5 needs write access to read the fill value in an unwritten part of a dataset of strings.
    with h5py.File("before.h5", "r+") as before, h5py.File("out.h5", "r+") as after:
        assert describe(after[name]) == describe(before[name])


def test_datasets_of_every_kind_are_unchanged(pottsnuc, file, rewrite):
    add_datasets(file.create_group("mine"))
    assert rewrite() == []
    assert_unchanged("mine")
    pottsnuc("resume", "out.h5", "--replicas", 41)
    assert_unchanged("mine")


def test_the_order_of_creation_is_kept(file, rewrite):
    group = file.create_group("mine", track_order=True)
    for count in (3, len(UNSORTED)):  # HDF5 stores more than 8 names in another way
        inner = group.create_group(f"{count} members", track_order=True)
        numbers = group.create_dataset(f"{count} on numbers", data=[1], track_order=True)
        words = group.create_dataset(f"{count} on words", data=["a"], track_order=True)
        for name in UNSORTED[:count]:
            inner[name] = inner.attrs[name] = numbers.attrs[name] = words.attrs[name] = 1
    assert rewrite() == []
    assert_unchanged("mine")
    with h5py.File("out.h5") as after:
        assert list(after["mine/12 members"]) == list(after["mine/12 on words"].attrs) == UNSORTED


def test_hard_links_to_the_programs_objects_lead_to_the_new_ones(file, rewrite):
    targets = ["runs", "traces", "traces/0", "traces/0/1"]
    for number, target in enumerate(targets):
        file[f"links/{number}"] = file[target]
    file["all"] = file["runs"]
    file["soft"] = h5py.SoftLink("/runs")
    assert rewrite() == []
    with h5py.File("out.h5") as after:
        assert [after[f"links/{n}"] for n in range(4)] == [after[target] for target in targets]
        assert len(after["all"]) == len(after["soft"]) == 160


def test_a_named_type_stays_shared(file, rewrite):
    file["z type"] = np.dtype([("name", TEXT), ("value", "f8")])
    file["z type"].attrs["unit"] = "sweeps"
    file["plain type"] = np.dtype("i2")
    file.create_dataset("a", (2,), file["z type"])[0] = ("x", 1.5)
    file.create_dataset("b", data=[1, 2], dtype=file["plain type"])
    file["runs"].attrs.create("mark", 3, dtype=file["plain type"])
    assert rewrite() == []
    assert_unchanged("a")
    assert_unchanged("b")
    with h5py.File("out.h5") as after:
        assert h5py.Datatype(after["a"].id.get_type()).attrs["unit"] == "sweeps"
        assert h5py.h5o.get_info(after["plain type"].id).rc == 3


def test_a_reference_to_a_region_of_a_users_dataset_is_kept(file, rewrite):
    file["z"] = np.arange(10)
    file.create_dataset("regions", (3,), h5py.regionref_dtype)[1] = file["z"].regionref[2:5]
    file.attrs["best"] = file["z"].regionref[7:]
    assert rewrite() == []
    with h5py.File("out.h5") as after:
        assert list(after["z"][after["regions"][1]]) == [2, 3, 4]
        assert list(after["z"][after.attrs["best"]]) == [7, 8, 9]
        assert not after["regions"][0]


def test_a_huge_dataset_that_is_nearly_empty_stays_small(file, rewrite):
    for name, dtype, value in (("words", TEXT, b"last"), ("numbers", "i8", 7)):
        file.create_dataset(name, (10**7, 10**7), dtype, chunks=(10, 10))[-1, -1] = value
    assert rewrite() == []
    assert Path("out.h5").stat().st_size < 10**6
    with h5py.File("out.h5") as after:
        assert (after["words"][-1, -1], after["numbers"][-1, -1]) == (b"last", 7)


def test_a_dataset_whose_fill_value_an_earlier_version_damaged_is_repaired(file, rewrite):
    # Version 1.1.0 copied with H5Ocopy, which keeps the fill value's address in the other file.
    with h5py.File("other.h5", "w") as other:
        other["padding"] = np.zeros(10**5)
        other.create_dataset("labels", (3,), TEXT, fillvalue="none")[0] = "first"
        other.copy("labels", file)
    (warning,) = rewrite()
    assert "/labels in out.h5 is kept, except for the damaged fill value" in warning
    assert list(table("out.h5", "labels")) == [b"first", b"none", b"none"]


@pytest.mark.parametrize("place", ["numbers", "text", "attribute"])
def test_a_wrong_copy_does_not_replace_the_file(pottsnuc, fault, file, place):
    marker = "to be garbled"
    if place == "attribute":
        file["runs"].attrs["mine"] = marker
    else:
        file["mine"] = marker if place == "text" else np.frombuffer(marker.encode(), "u1")
    file.close()
    before = Path("out.h5").read_bytes()
    log = pottsnuc("run", *MORE, "-o", "out.h5", env=fault("garble", ".draft"), expect=2).stderr
    assert "mine" in log
    assert "the copy differs in its values" in log
    assert Path("out.h5").read_bytes() == before
    assert pottsnuc.files() == ["out.h5"]
