"""The simulation, cross-compiled against Debian's libraries and run under qemu."""

import pytest
from stack_builds import Tree, from_debian, require_commands, run, run_kernel_tests

pytestmark = pytest.mark.slow

TRIPLET = "aarch64-linux-gnu"
LIBRARIES = (
    "libhwy-dev libhwy1 libgmock-dev libgtest-dev librandom123-dev librapidcheck-dev "
    "zlib1g zlib1g-dev"
)


@pytest.fixture(scope="module")
def root():
    require_commands(f"{TRIPLET}-g++", "qemu-aarch64", "apt-get", "ninja")
    return from_debian("arm64", *LIBRARIES.split())


@pytest.fixture(scope="module")
def tree(root):
    return Tree(
        "aarch64",
        "cmake",
        "-DPOTTSNUC_PROGRAM=OFF",
        "-DCMAKE_SYSTEM_NAME=Linux",
        "-DCMAKE_SYSTEM_PROCESSOR=aarch64",
        f"-DCMAKE_C_COMPILER={TRIPLET}-gcc",
        f"-DCMAKE_CXX_COMPILER={TRIPLET}-g++",
        f"-DCMAKE_FIND_ROOT_PATH={root}",
        *(f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("INCLUDE", "LIBRARY", "PACKAGE")),
    )


@pytest.fixture(scope="module")
def qemu(root):
    libraries = f"LD_LIBRARY_PATH={root}/lib/{TRIPLET}:{root}/usr/lib/{TRIPLET}"
    return ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", f"/usr/{TRIPLET}", "-E", libraries]


def test_the_kernel_tests_and_golden_trajectories_pass_on_neon(tree, qemu):
    assert "NEON" in run_kernel_tests(*qemu, tree.build("kernel_tests"))


def test_forward_flux_gives_the_numbers_of_x86(tree, qemu):
    said = run(*qemu, tree.build("ffs_tests"), "--gtest_filter=GoldenEstimate.*")
    assert "OK ] GoldenEstimate." in said
