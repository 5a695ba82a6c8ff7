"""Asks the program for what a file does not hold: pooled points, and estimates of older formats."""

import io
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from pottsnuc._engine.environment import job_environment
from pottsnuc._engine.installation import EngineError, find_program
from pottsnuc._reading.files import CampaignError

_TEXT_COLUMNS = ("note", "warning", "label", "shape", "ffs_interfaces")
_FILES_NAMED = 3


def merged(paths: list[Path]) -> bytes:
    """Return the contents of the file that `pottsnuc merge` makes of these."""
    with tempfile.TemporaryDirectory(prefix="pottsnuc-") as folder:
        output = Path(folder, "pooled.h5")
        _output_of("pooling", "merge", paths, "-o", str(output))
        return output.read_bytes()


def exported(path: Path, table: str) -> pd.DataFrame:
    """Return a table of `pottsnuc export`, which keeps the numbers of the file's points."""
    text = _output_of(
        f"{path} stores no estimates, and computing them", "export", [path], "--table", table
    )
    return pd.read_csv(
        io.BytesIO(text),
        dtype=dict.fromkeys(_TEXT_COLUMNS, object),
        keep_default_na=False,
        na_values=["nan", "-nan"],
        float_precision="round_trip",
    )


def _output_of(purpose: str, command: str, paths: list[Path], *options: str) -> bytes:
    try:
        program = find_program()
    except EngineError as error:
        files = shlex.join(map(str, paths[:_FILES_NAMED])) + " ..." * (len(paths) > _FILES_NAMED)
        raise CampaignError(
            f"{purpose} needs the program. Where it is installed, run "
            f"`pottsnuc merge {files} -o NEW.h5`, and load NEW.h5. Here, {error}"
        ) from None
    words = [str(program), command, *(str(path.absolute()) for path in paths), *options]
    done = subprocess.run(
        words, stdin=subprocess.DEVNULL, capture_output=True, env=job_environment()
    )
    if done.returncode != 0:
        said = re.split(r"(?m)^(?:\[.*?\] )?error: ", done.stderr.decode(errors="replace"))[-1]
        raise CampaignError(f"`{program} {command}` failed: {said.strip() or done.returncode}")
    return done.stdout
