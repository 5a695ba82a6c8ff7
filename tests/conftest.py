import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def program():
    """The pottsnuc under test."""
    built = Path(__file__).resolve().parents[1] / "build/release/pottsnuc"
    return Path(os.environ.get("POTTSNUC", built)).resolve(strict=True)
