import os
import sys
from pathlib import Path

import pytest

PROGRAM = Path(os.environ.get("POTTSNUC", Path(__file__).parents[1] / "build/release/pottsnuc"))
# The compiled module that was built with the program.
sys.path.append(str(PROGRAM.resolve().parent / "python"))


@pytest.fixture(scope="session")
def program():
    """The pottsnuc under test."""
    return PROGRAM.resolve(strict=True)
