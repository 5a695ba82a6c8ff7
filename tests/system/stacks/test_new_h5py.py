"""Files that were edited with a newer HDF5 than the program and the package have."""

import sys

import pytest
from campaigns import MORE, SMALL
from harness import table
from stack_builds import from_pypi, run, site_packages

import pottsnuc as package

pytestmark = pytest.mark.slow


@pytest.fixture
def edit(pottsnuc):
    """Runs a statement on `file`, a small campaign, under HDF5 2."""
    modules = site_packages(from_pypi("h5py", "h5py==3.16.0"))
    pottsnuc("run", *SMALL, "-o", "out.h5")

    def execute(statement, libver):
        script = (
            f"import h5py\nwith h5py.File('out.h5', 'r+', libver={libver!r}) as file: {statement}"
        )
        run(sys.executable, "-c", script, env={"PYTHONPATH": str(modules)})

    return execute


DATASET = "file.create_dataset('traces/0/mean', data=range(99), compression='gzip')"


def test_an_ordinary_addition_is_kept(pottsnuc, edit):
    edit(DATASET, None)
    pottsnuc("run", *MORE, "-o", "out.h5")
    assert list(table("out.h5", "traces/0/mean")) == list(range(99))


@pytest.mark.parametrize(
    ("statement", "name"),
    [(DATASET, "/traces/0/mean"), ("file.attrs['checked'] = True", "an attribute of /")],
    ids=["dataset", "attribute"],
)
def test_one_in_the_latest_layout_hinders_no_reader_and_is_named(pottsnuc, edit, statement, name):
    edit(statement, "latest")
    assert pottsnuc.status("out.h5")["complete"]
    assert len(package.load("out.h5").runs) == 80
    assert name in pottsnuc("merge", "out.h5", "-o", "merged.h5").stderr
    assert (
        f"{name} in out.h5 is stored in a file format that is too new"
        in pottsnuc("run", *MORE, "-o", "out.h5", expect=2).stderr
    )
