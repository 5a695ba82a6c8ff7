"""The package works with the oldest Python and libraries that pyproject.toml allows."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
PROJECT = TESTS.parents[1] / "tools/pyproject.toml"
FILES = ["answer", "figures", "paper", "pooling", "quenches", "report", "validity", "weak_field"]
FILES += ["geometries", "varying_fields"]


@pytest.mark.slow
def test_the_reports_and_pooling_work_with_the_declared_minimums(program, tmp_path):
    project = PROJECT.read_text("utf-8")
    version = re.search(r'requires-python = ">=(.*)"', project)[1]
    # The oldest libraries have wheels only for the oldest Python. pyenv needs to be told of it.
    environment = {**os.environ, "PYENV_VERSION": version, "POTTSNUC": str(program)}
    if not (oldest := shutil.which(f"python{version}")):
        pytest.skip(f"python{version} is not installed")
    dependencies = re.search(r"^dependencies = \[(.*?)\]", project, re.MULTILINE | re.DOTALL)[1]
    minimums = [f"{name}=={low}.*" for name, low in re.findall(r'"(.*?)>=(.*?)"', dependencies)]
    assert "numpy" in " ".join(minimums)

    def run(*command):
        subprocess.run(command, check=True, env=environment)

    run(oldest, "-m", "venv", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    run(python, "-m", "pip", "install", "--quiet", "--only-binary=:all:", *minimums, "pytest")
    files = [TESTS / f"test_{name}.py" for name in FILES]
    run(python, "-m", "pytest", "-q", "--tb=short", "--disable-warnings", "-m", "not slow", *files)
