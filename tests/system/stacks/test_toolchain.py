"""CMake 4 and Clang 19, with the pinned libraries where they can be had."""

import pytest
from harness import BINARY, differences
from stack_builds import run, run_kernel_tests

pytestmark = pytest.mark.slow

EVERY_METHOD = {
    "direct": "--q 2,3 --size 70 --fields 1.5,-2 --order sequential,random --traces 1",
    "ffs": "--q 2 --size 16 --fields 0.7 --method ffs --replicas 2",
    "auto": "--q 2 --size 6 --temperature 0.3 --fields 8,3,1 --method auto --precision 25%",
    "growth": "--q 2 --size 160 --fields 0.9 --method growth --replicas 2",
    "quench": "--q 20 --size 16 --temperature 0.9 --start disordered --traces 1 --snapshots 1",
}


@pytest.fixture(scope="module")
def newest_program(newest_tree):
    return newest_tree.build("pottsnuc")


@pytest.mark.usefixtures("pottsnuc")
@pytest.mark.parametrize("campaign", EVERY_METHOD.values(), ids=EVERY_METHOD)
def test_results_and_tables_are_those_of_the_usual_build(newest_program, campaign):
    run(newest_program, "run", *campaign.split(), "--seed", 5, "-o", "new.h5")
    run(BINARY, "run", *campaign.split(), "--seed", 5, "-o", "usual.h5")
    assert differences("new.h5", "usual.h5") == []
    assert run(newest_program, "export", "usual.h5") == run(BINARY, "export", "usual.h5")


@pytest.mark.parametrize("command", [[], ["run"], ["resume"], ["merge"]], ids=str)
def test_the_help_keeps_its_words_and_its_examples(newest_program, command):
    usual, new = (run(program, *command, "--help") for program in (BINARY, newest_program))
    examples = [
        line for line in usual.splitlines() if line.startswith("  ") and "pottsnuc " in line
    ]
    assert examples
    assert set(examples) <= set(new.splitlines())
    assert {word for word in usual.split() if word.isalpha()} <= set(new.split())


def test_the_pinned_libraries_are_linked_in(newest_program, pinned_sources):
    if pinned_sources is None:
        pytest.skip("the pins cannot be downloaded, so Debian's were used; set POTTSNUC_SOURCES")
    linked = run("ldd", newest_program)
    assert not [name for name in ("libhwy", "libfmt", "libspdlog", "libtoml") if name in linked]


def test_the_kernel_tests_and_golden_trajectories_pass(newest_tree):
    assert run_kernel_tests(newest_tree.build("kernel_tests"))
