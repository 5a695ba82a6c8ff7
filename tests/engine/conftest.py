import pytest


@pytest.fixture(autouse=True)
def _working_folder(program, tmp_path, monkeypatch):
    """Each test works in its own folder, where mpirun starts quickly even as root."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("POTTSNUC", str(program))
    monkeypatch.setenv("PYTHONPATH", str(program.parent / "python"))
    settings = {"ALLOW_RUN_AS_ROOT": "1", "ALLOW_RUN_AS_ROOT_CONFIRM": "1", "MCA_pml": "ob1"}
    for name, value in (settings | {"MCA_rmaps_base_oversubscribe": "1"}).items():
        monkeypatch.setenv(f"OMPI_{name}", value)
