"""The reference describes everything that a campaign file holds."""

import re
import subprocess

import h5py
from manual import TOP

PAGE = (TOP / "docs/reference/file-format.md").read_text()
# The page names these once, for all tables of runs.
COMMON = {"point", "replica", "sweeps", "seconds", "seed", "origin_replica"}


def names_in(text):
    return set(re.findall(r"`([/\w]+)`", text))


def described_with(table):
    """The names in the section or the list item that describes the table."""
    section = rf"^## `{table}`\n(.*?)(?=^#)"
    item = rf"^- `{table}`(.*?)(?=^- |^#|^$)"
    found = re.search(f"{section}|{item}", PAGE, re.MULTILINE | re.DOTALL)
    assert found, f"{table} is not described"
    return names_in(found[0])


def test_every_attribute_table_and_column_is_named_in_its_place(program, tmp_path):
    path = tmp_path / "a.h5"
    options = "--q 2 --size 8 --fields 2 --replicas 1"
    subprocess.run([program, "run", *options.split(), "-o", path], check=True, timeout=60)
    # The columns of /points that repeat an option are described with that option.
    command_line = (TOP / "docs/reference/command-line.md").read_text()
    settings = {name.replace("-", "_") for name in re.findall(r"`--([a-z-]+)`", command_line)}

    missing = {}
    with h5py.File(path) as file:
        assert set(file.attrs) <= names_in(PAGE.split("## Attributes")[1].split("\n#")[0])
        paths = []
        file.visit(paths.append)
        for table in (file[name] for name in paths if isinstance(file[name], h5py.Dataset)):
            named = described_with(table.name) | COMMON
            named |= settings if table.name == "/points" else set()
            named |= {f"{name}_error" for name in named if table.name == "/estimates"}
            missing[table.name] = set(table.dtype.names) - named
    assert "/unfinished" in missing
    assert {table: names for table, names in missing.items() if names} == {}
