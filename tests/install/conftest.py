import shutil

import pytest
from user import TOP, run, run_campaign


@pytest.fixture(scope="session")
def expected_times(program, tmp_path_factory):
    """The small campaign's times, which no way of building or installing may change."""
    times = run_campaign(program, tmp_path_factory.mktemp("expected"))
    assert len(set(times)) > 1
    return times


@pytest.fixture(scope="session")
def prefix(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "my prefix"
    run("cmake", "--install", program.parent, "--prefix", folder)
    return folder


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """A git repository of the sources as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("remote") / "pottsnuc"
    folder.mkdir()
    for name in ("docs", "include", "jobs", "src", "tools"):
        shutil.copytree(TOP / name, folder / name)
    for name in (".gitignore", "CMakeLists.txt", "CMakePresets.json", "README.md"):
        shutil.copy(TOP / name, folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "-m", "Add the sources")
    return folder
