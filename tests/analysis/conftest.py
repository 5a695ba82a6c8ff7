import numpy as np
import pytest
from made_up import MadeUp


@pytest.fixture
def rng():
    return np.random.default_rng(2002)


@pytest.fixture
def made_up(tmp_path):
    return MadeUp(tmp_path / "made-up.h5")
