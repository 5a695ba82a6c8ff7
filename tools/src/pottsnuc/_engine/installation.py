"""Finds the compiled module and the program, or says what to install."""

import importlib
import importlib.util
import os
import shutil
from pathlib import Path
from types import ModuleType

_MODULE = "pottsnuc_engine"
_HOW_TO_INSTALL = (
    "Install pottsnuc-engine with `pip install ./tools/engine` in a checkout of pottsnuc, or with "
    '`pip install "git+URL#subdirectory=tools/engine"`. Building it needs a C++ compiler, MPI and '
    "HDF5 (on Debian or Ubuntu: g++ libopenmpi-dev openmpi-bin libhdf5-dev python3-dev)"
)
REBUILD_ADVICE = (
    "Load the modules with which pottsnuc-engine was built, or build it again on this machine"
)


class EngineError(ImportError, RuntimeError):
    """The compiled module, the program or a library that they need is not installed."""


def compiled_module() -> ModuleType:
    """Import and return the module that runs the kernels."""
    try:
        return importlib.import_module(_MODULE)
    except ModuleNotFoundError:
        raise EngineError(
            f"simulating in Python needs the compiled engine. {_HOW_TO_INSTALL}"
        ) from None
    except ImportError as error:
        raise EngineError(
            f"the compiled engine cannot be loaded ({error}). {REBUILD_ADVICE}"
        ) from None


def find_program() -> Path:
    """Return $POTTSNUC, or the program that came with the module, or the one on the PATH."""
    if chosen := os.environ.get("POTTSNUC"):
        if found := shutil.which(chosen):
            return Path(found).absolute()
        raise EngineError(f"POTTSNUC is '{chosen}', which is not a program. Correct or unset it")
    folders = [*map(str, _folders_near_module()), *os.get_exec_path()]
    if found := shutil.which("pottsnuc", path=os.pathsep.join(folders)):
        return Path(found).absolute()
    raise EngineError(
        "the program pottsnuc is not on the PATH. "
        f"{_HOW_TO_INSTALL}. If you have built it already, set POTTSNUC to its path"
    )


def _folders_near_module() -> list[Path]:
    """A notebook's PATH often lacks the `bin` folder of its own environment."""
    spec = importlib.util.find_spec(_MODULE)
    if spec is None or spec.origin is None:
        return []
    folder = Path(spec.origin).parent
    under_prefix = [prefix / "bin" for prefix in folder.parents[2:3]]
    in_pip_target, in_cmake_build = folder / "bin", folder.parent
    return [in_pip_target, in_cmake_build, *under_prefix]
