"""The layers are as docs/architecture.md lists them."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAYERS = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)


def includes_in(layer):
    for source in (ROOT / "src" / layer).rglob("*.?pp"):
        for path in re.findall(r'#include "(\w+/.*)"', source.read_text()):
            yield source, path


def test_each_layer_uses_only_those_above_it():
    assert set(LAYERS) == {path.name for path in (ROOT / "src").iterdir() if path.is_dir()}
    for index, layer in enumerate(LAYERS):
        allowed = {"pottsnuc", "hwy", *LAYERS[: index + 1]}
        assert [item for item in includes_in(layer) if item[1].split("/")[0] not in allowed] == []


def test_no_other_layer_looks_into_the_folder_of_a_method():
    for layer in set(LAYERS) - {"methods"}:
        found = [item for item in includes_in(layer) if re.match(r"methods/\w+/", item[1])]
        # The migration converts what each method stored in earlier formats.
        assert [item for item in found if item[0].parent.name != "migration"] == []


def test_only_the_migration_asks_which_format_a_file_has():
    sources = [path for path in (ROOT / "src").rglob("*.?pp") if path.parent.name != "migration"]
    asks = re.compile(r"format_? *(<|>|[<>=!]=) *\d|\.since\b")
    assert [path.name for path in sources if asks.search(path.read_text())] == []
