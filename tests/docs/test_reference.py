"""The reference describes everything that a campaign file holds."""

import re
import subprocess

import h5py
from manual import TOP


def test_every_attribute_table_and_column_is_named(program, tmp_path):
    path = tmp_path / "a.h5"
    options = "--q 2 --size 8 --fields 2 --replicas 1"
    subprocess.run([program, "run", *options.split(), "-o", path], check=True, timeout=60)
    documented = set(re.findall(r"`([/\w]+)`", (TOP / "docs/reference/file-format.md").read_text()))
    # The columns of /points that repeat an option are described with that option.
    command_line = (TOP / "docs/reference/command-line.md").read_text()
    settings = {name.replace("-", "_") for name in re.findall(r"`--([a-z-]+)`", command_line)}

    with h5py.File(path) as file:
        stored = set(file.attrs) | (set(file["points"].dtype.names) - settings)
        paths = []
        file.visit(paths.append)
        for table in (file[name] for name in paths if name != "points"):
            if isinstance(table, h5py.Dataset):
                stored |= {table.name, *table.dtype.names}
    assert "saved_sweeps" in stored
    assert stored - documented == set()
