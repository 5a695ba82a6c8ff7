"""The distribution pottsnuc-engine, built and installed by pip away from the checkout."""

import shutil
import sys

import pytest
from user import run, run_campaign, use_python

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("origin", ["wheel", "git", "sdist"])
def test_pip_installs_the_program_and_the_module(origin, repository, tmp_path, expected_times):
    clone, environment = tmp_path / "clone", tmp_path / "venv"
    run("git", "clone", repository.as_uri(), clone)
    run(sys.executable, "-m", "venv", "--system-site-packages", environment)
    python = environment / "bin/python"
    sources = [f"git+{clone.as_uri()}#subdirectory={name}" for name in ("tools", "tools/engine")]
    if origin == "wheel":
        projects = [clone / "tools", clone / "tools/engine"]
        run(python, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path / "wheels", *projects)
        sources = list(tmp_path.glob("wheels/*.whl"))
    if origin == "sdist":
        run(python, "-m", "pip", "install", "build")
        for project in ("tools", "tools/engine"):
            run(python, "-m", "build", "--sdist", "-o", tmp_path / "dist", clone / project)
        sources = list(tmp_path.glob("dist/*.tar.gz"))
        shutil.rmtree(clone)
    run(python, "-m", "pip", "install", *sources)
    shutil.rmtree(clone, ignore_errors=True)

    assert run_campaign(environment / "bin/pottsnuc", tmp_path) == expected_times
    assert use_python(tmp_path, python) == expected_times
    run(environment / "bin/pottsnuc-analyze", "movie", "result.h5", "-o", "a.gif", cwd=tmp_path)
    assert (tmp_path / "a.gif").read_bytes().startswith(b"GIF")
    commit = run("git", "-C", repository, "rev-parse", "--short=12", "HEAD").strip()
    assert (commit in run(environment / "bin/pottsnuc", "--version")) == (origin != "sdist")
