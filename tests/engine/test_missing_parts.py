"""What users are told when the engine, MPI or HDF5 is not installed."""

import subprocess
import sys
from pathlib import Path

import pytest

import pottsnuc
from pottsnuc._cli import main

KEYS = {"q": 2, "size": 8, "fields": 2, "replicas": 1}
TOP = Path(__file__).resolve().parents[2]


@pytest.fixture
def without_engine(program, monkeypatch):
    def remove():
        monkeypatch.setattr(
            sys, "path", [one for one in sys.path if program.parent != Path(one).parent]
        )
        monkeypatch.delitem(sys.modules, "pottsnuc_engine", raising=False)
        monkeypatch.delenv("POTTSNUC")
        monkeypatch.setenv("PATH", "")

    return remove


def test_without_the_engine_each_entry_point_says_what_to_install(without_engine, capsys):
    campaign = pottsnuc.run("a.h5", **KEYS)
    without_engine()
    for call in (
        lambda: pottsnuc.Simulation(**KEYS),
        lambda: pottsnuc.run("b.h5", **KEYS),
        lambda: campaign.replay(0),
    ):
        with pytest.raises(ImportError, match=r"pip install \./tools/engine"):
            call()
    assert main(["movie", "a.h5", "-o", "a.gif"]) == 1
    assert "pip install ./tools/engine" in capsys.readouterr().err


def test_the_program_is_found_beside_the_module_or_on_the_path(
    program, without_engine, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.delenv("POTTSNUC")
        patch.setenv("PATH", "")
        assert pottsnuc.run("a.h5", **KEYS).complete
    without_engine()
    monkeypatch.setenv("PATH", str(program.parent))
    assert pottsnuc.run("b.h5", **KEYS).complete


def test_a_missing_mpirun_names_its_package(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ImportError, match="openmpi-bin"):
        pottsnuc.run("a.h5", ranks=2, **KEYS)


def test_a_missing_shared_library_is_named(program, monkeypatch):
    # With the library renamed in a copy of the program, the dynamic loader cannot find it.
    copy = Path("pottsnuc").absolute()
    copy.write_bytes(program.read_bytes().replace(b"libmpi.so", b"libmpi_so"))
    copy.chmod(0o755)
    monkeypatch.setenv("POTTSNUC", str(copy))
    with pytest.raises(ImportError, match=r"libmpi_so.* build it again"):
        pottsnuc.run("a.h5", **KEYS)


@pytest.mark.slow
@pytest.mark.parametrize("library, package", [("MPI", "libopenmpi-dev"), ("HDF5", "libhdf5-dev")])
def test_a_build_without_a_library_names_its_package(library, package):
    command = ["cmake", "-S", TOP, "-B", "build", f"-DCMAKE_DISABLE_FIND_PACKAGE_{library}=ON"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode != 0
    assert f"apt-get install {package}" in result.stderr
