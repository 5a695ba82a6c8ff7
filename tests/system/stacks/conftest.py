import os
import subprocess
from pathlib import Path

import pytest
from harness import ROOT
from stack_builds import STACKS, Tree, from_conda_forge, require_commands


@pytest.fixture(scope="session")
def cmake_4():
    return from_conda_forge("cmake", "cmake=4.4.4") / "bin/cmake"


@pytest.fixture(scope="session")
def pinned_sources(cmake_4):
    """The folder of the pinned libraries, or None where they cannot be downloaded."""
    if "POTTSNUC_SOURCES" in os.environ:
        return Path(os.environ["POTTSNUC_SOURCES"]).resolve(strict=True)
    folder = STACKS / "sources"
    download = [cmake_4, f"-DPOTTSNUC_SOURCES={folder}", "-P", ROOT / "tools/cmake/pins.cmake"]
    return folder if subprocess.run(download, capture_output=True).returncode == 0 else None


@pytest.fixture(scope="session")
def newest_tree(cmake_4, pinned_sources):
    """CMake 4, Clang 19 and the pinned libraries. Each MPI is linked in this one build."""
    require_commands("clang-19", "clang++-19", "ninja")
    compilers = ["-DCMAKE_C_COMPILER=clang-19", "-DCMAKE_CXX_COMPILER=clang++-19"]
    if pinned_sources is None:
        return Tree("clang", cmake_4, *compilers)
    pins = ["-DPOTTSNUC_PINNED=ON", f"-DPOTTSNUC_SOURCES={pinned_sources}"]
    return Tree("clang-pinned", cmake_4, *compilers, *pins)
