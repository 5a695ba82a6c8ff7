"""Owners, groups, modes and ACLs."""

import ctypes
import os
import stat
import struct
from pathlib import Path

import pytest
from campaigns import MORE, SMALL
from harness import table

FILE = Path("out.h5")
OTHER_USER, GROUP = 54321, 54322
ACL = "system.posix_acl_access"
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")


def without_privileges():
    """Root keeps its id, and so its way to the program, but obeys modes like any user."""
    drop_capability = 24  # PR_CAPBSET_DROP
    for capability in range(4):  # CAP_CHOWN, CAP_DAC_OVERRIDE, CAP_DAC_READ_SEARCH, CAP_FOWNER
        ctypes.CDLL(None).prctl(drop_capability, capability, 0, 0, 0)


AS_USER = {"preexec_fn": without_privileges}


def acl_with_reader(user):
    """What setfacl writes for u::rw, u:USER:r, g::rw, m::rw, o::-."""
    nobody = 2**32 - 1
    entries = [(1, 6, nobody), (2, 4, user), (4, 6, nobody), (16, 6, nobody), (32, 0, nobody)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)


def set_acl(path, name, user):
    try:
        os.setxattr(path, name, acl_with_reader(user))
    except OSError as error:
        pytest.skip(f"this file system has no ACLs: {error}")


def access(path):
    found = path.stat()
    acl = os.getxattr(path, ACL) if ACL in os.listxattr(path) else None
    return found.st_gid, stat.S_IMODE(found.st_mode), acl


def refusal(pottsnuc, *command):
    before = FILE.read_bytes(), pottsnuc.files()
    message = pottsnuc(*command, expect=2, **AS_USER).stderr
    assert (FILE.read_bytes(), pottsnuc.files()) == before
    return message


@needs_root
@pytest.mark.parametrize("acl", [None, "on the file", "on the folder only"])
def test_group_mode_and_acl_hold_for_all_the_files(pottsnuc, fault, acl):
    pottsnuc("run", *SMALL, "-o", FILE)
    os.chown(FILE, OTHER_USER, GROUP)
    FILE.chmod(0o660)
    if acl == "on the file":
        set_acl(FILE, ACL, 777)
    elif acl:
        set_acl(".", "system.posix_acl_default", 888)
    wanted = access(FILE)

    as_member = {"extra_groups": [GROUP], "umask": 0o077, **AS_USER}
    killed_in_second_draft = fault("fsync", ".draft", 1)
    pottsnuc("run", *MORE, "-o", FILE, env=killed_in_second_draft, expect=-9, **as_member)
    assert pottsnuc.files() == ["out.h5", "out.h5.draft", "out.h5.journal", "out.h5.lock"]
    assert [access(path) for path in Path().iterdir()] == [wanted] * 4


@needs_root
def test_root_leaves_a_file_to_its_owner(pottsnuc):
    pottsnuc("run", *SMALL, "-o", FILE)
    os.chown(FILE, OTHER_USER, GROUP)
    pottsnuc("run", *MORE, "-o", FILE)
    assert (FILE.stat().st_uid, FILE.stat().st_gid) == (OTHER_USER, GROUP)


@needs_root
def test_a_group_that_cannot_be_kept_is_named_and_its_rights_go_to_no_other(pottsnuc):
    pottsnuc("run", *SMALL, "-o", FILE)
    os.chown(FILE, -1, GROUP)
    FILE.chmod(0o664)
    assert "cannot stay in its group" in pottsnuc("run", *MORE, "-o", FILE, **AS_USER).stderr
    assert access(FILE)[1] == 0o644


def test_a_write_protected_file_is_read_but_never_replaced(pottsnuc):
    pottsnuc("run", *SMALL, "-o", FILE)
    FILE.chmod(0o444)
    pottsnuc("resume", FILE, **AS_USER)
    assert "write-protected" in refusal(pottsnuc, "run", *MORE, "-o", FILE)
    assert "chmod u+w" in pottsnuc("run", *MORE, "-o", FILE, expect=2).stderr
    assert len(table(FILE, "runs")) == 80


@needs_root
def test_another_users_file_is_refused_with_the_true_cause(pottsnuc):
    pottsnuc("run", *SMALL, "-o", FILE)
    os.chown(FILE, OTHER_USER, GROUP)
    FILE.chmod(0o644)
    assert "change out.h5: Permission denied" in refusal(pottsnuc, "run", *MORE, "-o", FILE)
    FILE.chmod(0o600)
    for command in ("status", "resume", "export"):
        assert "cannot read out.h5: Permission denied" in refusal(pottsnuc, command, FILE)


def test_a_folder_that_may_not_be_entered_or_listed(pottsnuc):
    Path("box").mkdir(0o300)
    pottsnuc("run", *SMALL, "-o", "box/out.h5", **AS_USER)
    Path("box").chmod(0o600)
    for command in ("status", "resume"):
        done = pottsnuc(command, "box/out.h5", expect=2, **AS_USER)
        assert "box/out.h5: Permission denied" in done.stderr


@needs_root
@pytest.mark.parametrize("theirs", ["out.h5", "out.h5.draft"])
def test_another_users_file_in_a_sticky_folder_is_refused_with_the_true_cause(pottsnuc, theirs):
    pottsnuc("run", *SMALL, "-o", FILE)
    Path(theirs).touch()
    for path, mode in ((Path(theirs), 0o666), (Path(), 0o1777)):
        os.chown(path, OTHER_USER, GROUP)
        path.chmod(mode)
    message = refusal(pottsnuc, "run", *MORE, "-o", FILE)
    assert (
        f"cannot replace {theirs}: it belongs to another user, and its folder is sticky" in message
    )


def test_a_name_too_long_for_a_journal_is_refused_before_computing(pottsnuc):
    name = "x" * (os.pathconf(".", "PC_NAME_MAX") - len(".h5.lock")) + ".h5"
    assert "File name too long" in pottsnuc("run", *SMALL, "-o", name, expect=2).stderr
    assert pottsnuc.files() == []


def test_a_missing_or_read_only_folder_is_refused_before_computing(pottsnuc):
    Path("sealed").mkdir(0o555)
    for folder, cause in (("absent", "No such file"), ("sealed", "Permission denied")):
        done = pottsnuc("run", *SMALL, "-o", f"{folder}/out.h5", expect=2, **AS_USER)
        assert f"cannot write {folder}/out.h5: {cause}" in done.stderr
