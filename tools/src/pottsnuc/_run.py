"""Running a campaign from Python."""

import errno
import os
import shlex
import shutil
import warnings
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from pottsnuc._engine.installation import EngineError, find_program
from pottsnuc._engine.job import run_job
from pottsnuc._engine.options import GRID_KEYS, InputFiles, file_argument
from pottsnuc._engine.simulation import whole_number
from pottsnuc._reading.campaign import Campaign, load

# A call that has none of these keys describes no points, so it can only continue a campaign.
_KEYS_OF_NEW_POINTS = {"q", "size", "lattice"}
_KEYS_OF_RESUME = {"points", "drop", "undrop"}


def run(
    output: str | os.PathLike[str],
    ranks: int = 1,
    *,
    campaign: str | os.PathLike[str] | None = None,
    launcher: str | Sequence[str] = "mpirun",
    progress: bool = True,
    **campaign_keys: Any,
) -> Campaign:
    """Run, continue or extend a campaign with the program `pottsnuc`, and return its contents.

        campaign = pottsnuc.run("q3.h5", q=3, size=31, fields=[1.0, 1.25], replicas=200)
        campaign = pottsnuc.run("q3.h5", precision="3%")  # continues the stored points

    Args:
        output: The campaign's HDF5 file.
        ranks: The number of MPI ranks. With 1, no launcher is used.
        campaign: A TOML file. The keys override it.
        launcher: The command that starts several ranks. `-n RANKS` is added to it.
        progress: Whether to show a progress bar and the program's log. Warnings always appear.
        **campaign_keys: The options of `pottsnuc run`, with underscores for hyphens. A sequence
            scans. A shape is a `size` such as "6x20x20", or a tuple that is in a list or comes
            with `geometry`, `lattice` or `pinned`.
            `lattice` and `pinned` take files or arrays, and None in a list for neither. An array
            with three axes is one lattice if `geometry` is "cubic", and otherwise several.
            A duration needs its unit, as in `time_limit="90s"`, or it is read as minutes. Without
            `campaign`, `q`, `size` and `lattice`, or with `points`, the keys change an existing
            file as `pottsnuc resume` does.

    Raises:
        ValueError: The program refused the input. The message is the program's.
        RuntimeError: The job failed. Results stored so far are intact.
        ImportError: The program, or something that it needs, is not installed.
        KeyboardInterrupt: Raised once the job has saved all its work, runs in progress included.
            The same call then continues it.

    A job that stops at its `time_limit` returns a campaign whose `complete` is False.
    """
    keys = {key: value for key, value in campaign_keys.items() if value is not None}
    for key in keys.keys() & {"dry_run", "forecast"}:
        option = _option(key)
        raise ValueError(f"{key} writes no campaign to return; use `pottsnuc run {option}` for it")
    if "field" in keys and "fields" not in keys:  # as Simulation calls it
        keys["fields"] = keys.pop("field")
    if "size" in keys:
        keys["size"] = _sizes(keys["size"], not keys.keys().isdisjoint({"geometry", *GRID_KEYS}))
    free_master = keys.pop("free_master", False)

    command = [
        *_launch_command(whole_number("ranks", ranks, 1, 2**31), launcher),
        str(find_program()),
    ]
    is_change = keys.keys() & _KEYS_OF_RESUME or not keys.keys() & _KEYS_OF_NEW_POINTS
    # Rank 0 may be on another node, where the output's folder is the only one that it must see.
    with InputFiles(Path(output).absolute().parent) as files:
        options = files.options({"progress_every": "0.1s"} | keys)
        if campaign is None and is_change and Path(output).exists():
            command += ["resume", file_argument(output)]
        else:
            toml = files.move_to_toml(options) if campaign is None else [file_argument(campaign)]
            command += ["run", *toml, "--output", file_argument(output)]
        command += ["--free-master"] if free_master else []
        for key, words in options.items():
            # The = keeps a value that begins with a hyphen from being read as an option.
            is_joined = key not in GRID_KEYS and words[0]
            command += [f"{_option(key)}={words[0]}"] if is_joined else [_option(key), *words]
        try:
            run_job(command, Path(output).name, progress, files.without_names)
        except OSError as error:
            if error.errno != errno.E2BIG:
                raise
            longest = max(options, key=lambda key: sum(map(len, options[key])))
            raise ValueError(
                f"{longest} is too long for a command; write it into the `campaign` file, or as a "
                "range 'start:stop:step'"
            ) from None
    return load(output)


def _sizes(size: Any, tuple_is_shape: bool) -> Any:
    """Write each shape as the program reads it."""
    if not isinstance(size, list | tuple):
        return size
    could_be_shape = isinstance(size, tuple) and all(isinstance(one, Real) for one in size)
    if could_be_shape and tuple_is_shape:
        size = [size]
    elif could_be_shape and len(size) == 2:
        warnings.warn(
            f"size={size} scans two sizes. Write it as a list to do so without this warning, or "
            'add geometry="square" for one lattice of that shape',
            stacklevel=3,
        )
    return ["x".join(map(str, one)) if isinstance(one, tuple) else one for one in size]


def _launch_command(ranks: int, launcher: str | Sequence[str]) -> list[str]:
    if ranks == 1:
        return []
    words = shlex.split(launcher) if isinstance(launcher, str) else list(launcher)
    if not words or not shutil.which(words[0]):
        raise EngineError(
            f"ranks={ranks} needs the launcher {launcher!r}, which is not on the PATH. Install "
            "MPI (on Debian or Ubuntu, the package openmpi-bin), load its module, or use ranks=1"
        )
    return [*words, "-n", str(ranks)]


def _option(key: str) -> str:
    return "--" + key.replace("_", "-")
