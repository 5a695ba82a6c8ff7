import subprocess

import numpy as np
import pytest
from made_up import MadeUp


@pytest.fixture(autouse=True)
def _program_under_test(monkeypatch, program):
    """The package calls the program to pool files, and for the estimates of older formats."""
    monkeypatch.setenv("POTTSNUC", str(program))


@pytest.fixture
def rng():
    return np.random.default_rng(2002)


@pytest.fixture
def made_up(tmp_path):
    return MadeUp(tmp_path / "made-up.h5")


@pytest.fixture
def run(program, tmp_path):
    """Runs the program with `-o NAME`, and returns that file. Texts are split into words."""

    def run_to(name, *arguments):
        path = tmp_path / name
        words = [
            word
            for text in arguments
            for word in (text.split() if isinstance(text, str) else [text])
        ]
        subprocess.run([program, *words, "-o", path], check=True, capture_output=True)
        return path

    return run_to
