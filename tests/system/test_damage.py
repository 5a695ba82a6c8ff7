"""Files that are cut short, damaged or someone else's."""

import errno
import itertools
import os
import random
import shutil
from pathlib import Path

import h5py
import pytest
from campaigns import SMALL, assert_ends_like_an_undisturbed_campaign, start_endless

FILE, JOURNAL = Path("out.h5"), Path("out.h5.journal")


def assert_refused_and_untouched(pottsnuc, named, ranks=None):
    before = {path: path.read_bytes() for path in Path().glob("out.h5*") if path.suffix != ".lock"}
    done = pottsnuc("resume", FILE, ranks=ranks, expect=2)
    (message,) = [line for line in done.stderr.splitlines() if "error:" in line]
    assert str(named) in message
    assert {path: path.read_bytes() for path in Path().glob("out.h5*")} == before
    return message


@pytest.fixture
def crashed(pottsnuc):
    """A killed job's files, with several records in the journal."""
    while not JOURNAL.exists() or JOURNAL.stat().st_size < 2000:
        start_endless(pottsnuc).destroy()


@pytest.mark.usefixtures("crashed")
@pytest.mark.parametrize("tail", [b"", bytes(5000), b"not a record" * 9], ids=len)
def test_a_torn_journal_tail_is_dropped(pottsnuc, tail):
    JOURNAL.write_bytes(JOURNAL.read_bytes()[:-7] + tail)
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


@pytest.mark.usefixtures("crashed")
def test_a_journal_damaged_in_the_middle_is_refused_and_can_be_done_without(pottsnuc):
    damaged = bytearray(JOURNAL.read_bytes())
    damaged[25] ^= 1
    JOURNAL.write_bytes(damaged)
    assert "damaged" in assert_refused_and_untouched(pottsnuc, JOURNAL, ranks=3)
    JOURNAL.unlink()
    pottsnuc("resume", FILE, "--time-limit", "0.2s")
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


@pytest.mark.usefixtures("crashed")
def test_a_journal_without_its_own_file_is_refused(pottsnuc):
    FILE.unlink()
    assert "is gone" in assert_refused_and_untouched(pottsnuc, JOURNAL)
    pottsnuc("run", *SMALL, "-o", "other.h5")
    shutil.move("other.h5", FILE)
    assert "does not belong" in assert_refused_and_untouched(pottsnuc, JOURNAL)


def test_a_file_that_is_no_whole_campaign_is_never_overwritten(pottsnuc):
    pottsnuc("run", *SMALL, "-o", FILE)
    whole = FILE.read_bytes()
    with h5py.File(FILE, "r+") as file:
        file.attrs["format_version"] = 99
    assert "format version 99" in assert_refused_and_untouched(pottsnuc, FILE)
    with h5py.File(FILE, "w") as file:
        file["points"] = [1, 2, 3]
    assert "not a pottsnuc campaign" in assert_refused_and_untouched(pottsnuc, FILE, ranks=2)
    for content in (b"", b"my thesis\n", whole[: len(whole) // 2], whole[:-1]):
        FILE.write_bytes(content)
        assert_refused_and_untouched(pottsnuc, FILE)
        pottsnuc("run", *SMALL, "-o", FILE, expect=2)
        assert FILE.read_bytes() == content


def test_damage_outside_the_text_heap_is_refused_or_harmless(pottsnuc):
    pottsnuc("run", *SMALL, "-o", FILE)
    whole, runs = FILE.read_bytes(), pottsnuc("export", FILE, "--table", "runs").stdout
    draw = random.Random(1)
    # HDF5 keeps text in a heap with no checksum, and may hang on damage there.
    heap = whole.index(b"GCOL")
    heap_end = heap + int.from_bytes(whole[heap + 8 : heap + 16], "little")
    refusals = 0
    for _ in range(int(os.environ.get("DAMAGE_TRIALS", "100"))):
        start, length = draw.randrange(len(whole)), draw.choice([1, 8, 512])
        if heap - length < start < heap_end:
            continue
        patch = draw.choice([bytes(length), draw.randbytes(length)])
        FILE.write_bytes((whole[:start] + patch + whole[start + length :])[: len(whole)])
        done = pottsnuc("export", FILE, "--table", "runs", expect=None)
        assert done.returncode in (0, 2), (start, patch, done.stderr)
        assert done.stdout == ("" if done.returncode else runs)
        refusals += done.returncode == 2
    assert refusals > 10


def test_a_file_with_damaged_texts_is_refused_and_left_as_it_is(pottsnuc):
    pottsnuc("run", *SMALL, "-o", FILE)
    FILE.write_bytes(FILE.read_bytes().replace(b"GCOL", bytes(4)))
    assert "global heap" in assert_refused_and_untouched(pottsnuc, FILE)


@pytest.mark.usefixtures("crashed")
@pytest.mark.parametrize(("file", "stride"), [(FILE, 3), (JOURNAL, 1)], ids=str)
def test_a_read_that_goes_stale_is_made_again(pottsnuc, fault, file, stride):
    expected = pottsnuc("export", FILE).stdout
    for after in itertools.count(0, stride):
        once = fault("read", file.suffix, after, errno.ESTALE, times=1)
        assert pottsnuc("export", FILE, env=once).stdout == expected
        failing = fault("read", file.suffix, after, errno.EIO)
        done = pottsnuc("export", FILE, env=failing, expect=None)
        if done.returncode == 0:  # it makes fewer reads than that
            break
        assert f"cannot read {file}: Input/output error" in done.stderr
    assert after > 0
    always = fault("read", file.suffix, 0, errno.ESTALE)
    assert "Stale file handle" in pottsnuc("export", FILE, env=always, expect=2).stderr


def test_an_hdf5_without_zlib_is_refused_before_it_writes(pottsnuc, fault):
    without = fault("deflate", "")
    assert "without zlib" in pottsnuc("run", *SMALL, "-o", FILE, env=without, expect=2).stderr
    assert pottsnuc.files() == []
    pottsnuc("run", *SMALL, "-o", FILE)
    assert "without zlib" in pottsnuc("status", FILE, env=without, expect=2).stderr
