"""The package reads, then computes, then draws, and no import runs the other way."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import pottsnuc

PACKAGE = Path(pottsnuc.__file__).parent
LAYERS = [
    "_engine",
    "_statistics",
    "_reading",
    "_run",
    "_methods",
    "_results",
    "_pages",
    "_analysis",
    "_cli",
]
# A method's folder spans several layers. Its files that are not listed here derive tables.
METHOD_FILES = {"survival": "_methods", "figures": "_pages", "report": "_pages"}
LIBRARY_USERS = {"h5py": ["_reading"], "matplotlib": ["_pages", "_analysis"]}


def imports_by_module(package):
    """What each module imports, also inside functions and for type checking alone."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    found = {}
    for name, path in files.items():
        imported = found[name.removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{name} has a relative import"
                whole = (f"{node.module}.{alias.name}" for alias in node.names)
                imported.update(one if one in files else node.module for one in whole)
    return found


def layer_of(module):
    match module.split("."):
        case ["pottsnuc", "_methods", _, file]:
            return METHOD_FILES.get(file, "_results")
    return [*module.split("."), ""][1] if module.startswith("pottsnuc") else ""


def rank_of(module):
    """Theory and the shared types lie below all layers."""
    return LAYERS.index(layer_of(module)) if layer_of(module) in LAYERS else -1


def test_no_import_runs_in_a_circle():
    TopologicalSorter(imports_by_module(PACKAGE)).prepare()


def test_a_circle_through_a_function_is_noticed(tmp_path):
    (package := tmp_path / "round").mkdir()
    (package / "a.py").write_text("from round import b\n")
    (package / "b.py").write_text("def later():\n    from round.a import name\n")
    with pytest.raises(CycleError):
        TopologicalSorter(imports_by_module(package)).prepare()


def test_each_layer_uses_only_those_before_it():
    for module, imported in imports_by_module(PACKAGE).items():
        if module in ("pottsnuc", "pottsnuc.__main__"):
            continue
        for other in imported:
            assert rank_of(other) <= rank_of(module), (module, other)
            users = LIBRARY_USERS.get(other.partition(".")[0])
            assert users is None or layer_of(module) in users, (module, other)
