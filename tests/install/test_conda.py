"""A conda environment on the PATH, as many users have, must not get into the build."""

import os
import shutil

import pytest
from user import TOP, run


@pytest.fixture
def conda(tmp_path):
    """An environment with a library that says when it is found, and a program."""
    prefix = tmp_path / "miniconda"
    for folder in ("bin", "conda-meta", "lib/cmake/hwy"):
        (prefix / folder).mkdir(parents=True)
    (prefix / "lib/cmake/hwy/hwyConfigVersion.cmake").write_text('message(STATUS "from conda")')
    (prefix / "lib/cmake/hwy/hwyConfig.cmake").touch()
    shutil.copy(shutil.which("true"), prefix / "bin/mpirun")
    return prefix


def activated(conda):
    return ["env", f"PATH={conda}/bin:{os.environ['PATH']}", f"CONDA_PREFIX={conda}"]


def test_its_libraries_are_used_only_on_request(conda, tmp_path):
    def configure(*options):
        folders = ["-S", TOP, "-B", tmp_path / "build", "-Uhwy_DIR"]
        return run(*activated(conda), "cmake", *folders, "-DPOTTSNUC_PROGRAM=OFF", *options)

    assert "from conda" not in configure()
    assert "from conda" in configure(f"-DCMAKE_PREFIX_PATH={conda}")


def test_the_quick_start_puts_its_programs_aside(conda):
    script = 'source "$0"; leave_conda; command -v mpirun; echo "$CONDA_PREFIX"'
    found = run(*activated(conda), "bash", "-c", script, TOP / "tools/setup.sh")
    assert found.strip() == shutil.which("mpirun")
