import pytest
from harness import Program


@pytest.fixture
def pottsnuc(tmp_path, monkeypatch):
    """The program, with a scratch folder as the working directory."""
    monkeypatch.chdir(tmp_path)
    program = Program(tmp_path)
    yield program
    program.close()
