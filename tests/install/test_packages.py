"""Each way to install the program that is already built."""

import re
import sys
from pathlib import Path

import pytest
from user import (
    TOP,
    check_report,
    make_report,
    run,
    run_campaign,
    use_installation,
    use_library,
    use_python,
)


@pytest.mark.parametrize("times", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_quick_start_ends_with_a_report(times, tmp_path):
    folder = tmp_path / "first steps"
    for _ in range(times):
        assert str(folder / "report/index.html") in run(TOP / "tools/quickstart.sh", folder)
        check_report(folder / "report")


def test_a_prefix_runs_a_campaign_and_its_report(prefix, tmp_path, expected_times):
    assert use_installation(prefix, tmp_path) == expected_times


def test_a_prefix_has_the_jobs_and_the_manual(prefix):
    for source, installed in ("jobs", "share/pottsnuc/jobs"), ("docs", "share/doc/pottsnuc/docs"):
        names = {file.name for file in (prefix / installed).iterdir()}
        assert names == {file.name for file in (TOP / source).iterdir()}
    for campaign in prefix.glob("share/pottsnuc/jobs/*.toml"):
        run(prefix / "bin/pottsnuc", "run", campaign, "--dry-run")


def test_the_library_gives_the_times_of_the_program(prefix, tmp_path, expected_times):
    assert use_library(prefix, tmp_path) == expected_times


def pack(program, generator, folder, pattern):
    run("cpack", "--config", program.parent / "CPackConfig.cmake", "-G", generator, "-B", folder)
    (package,) = folder.glob(pattern)
    return package


def test_the_archive_runs_wherever_it_is_unpacked(program, tmp_path, expected_times):
    archive = pack(program, "TGZ", tmp_path / "packed", "*.tar.gz")
    run("tar", "-xf", archive, cwd=tmp_path)
    unpacked = tmp_path / archive.name.removesuffix(".tar.gz")
    assert use_installation(unpacked, tmp_path) == expected_times


def test_the_debian_package_runs_and_names_what_it_needs(program, tmp_path, expected_times):
    package = pack(program, "DEB", tmp_path / "packed", "*.deb")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert use_installation(tmp_path / "root/usr", tmp_path) == expected_times
    search_path = f"PYTHONPATH={tmp_path}/root/usr/lib/python3/dist-packages"
    assert use_python(tmp_path, search_path, sys.executable) == expected_times

    field = run("dpkg-deb", "--field", package, "Depends")
    depends = {item.split()[0] for item in field.split(",")}
    libraries = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", program))
    for file in [*libraries, "bin/mpirun.openmpi", "dist-packages/pandas/__init__.py"]:
        owners = {line.split(": ")[0] for line in run("dpkg", "--search", f"*/{file}").splitlines()}
        names = run("dpkg-query", "--show", "-f", "${Package} ${Provides} ", *owners)
        assert depends & set(names.replace(",", " ").split()), f"nothing in Depends has {file}"


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_python_package_makes_a_report(origin, program, repository, tmp_path):
    run(sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    source = f"git+{repository.as_uri()}#subdirectory=tools"
    if origin == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, repository / "tools")
        (source,) = tmp_path.glob("*.whl")
    run(python, "-m", "pip", "install", source)

    location = run(python, "-c", "import pottsnuc; print(pottsnuc.__file__)", cwd=tmp_path)
    assert Path(location).is_relative_to(tmp_path / "venv")
    run_campaign(program, tmp_path)
    make_report(tmp_path / "venv/bin/pottsnuc-analyze", tmp_path)
