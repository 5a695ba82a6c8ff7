"""The command pottsnuc-analyze."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from pottsnuc._analysis import Analysis
from pottsnuc._engine.installation import EngineError
from pottsnuc._frames import row_at
from pottsnuc._pages import movie
from pottsnuc._pages.opening import alarms, notices
from pottsnuc._pages.paper.report import paper_page
from pottsnuc._pages.report.sections import report_page
from pottsnuc._pages.weak_field.report import weak_field_page
from pottsnuc._reading.campaign import load
from pottsnuc._reading.files import CampaignError
from pottsnuc._results.ranges import FITS, Range, check_ranges
from pottsnuc._settings import inhomogeneity

_FAILURE = 1
_BAD_INPUT = 2
_COMMANDS = {
    "report": (report_page, "write an HTML page, figures and tables for any campaign"),
    "paper": (
        paper_page,
        "compare the campaign of jobs/paper.toml with the paper's claims and figures",
    ),
    "weak-field": (weak_field_page, "answer the four questions of jobs/weak-field.toml"),
}
_EXAMPLES = """examples:
  pottsnuc-analyze report q3.h5 -o report
  pottsnuc-analyze report q3.h5 -o report --range line=0.8:1.0 --range full:q2=3:10
  pottsnuc-analyze report parts/part-*.h5 -o report
  pottsnuc-analyze paper paper.h5 -o paper
  pottsnuc-analyze weak-field weak-field.h5 -o weak-field
  pottsnuc-analyze movie q3.h5 --point 2 -o nucleation.gif
"""


class _BadOptionError(Exception):
    """An option does not fit the campaign."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        written = options.write(options)
    except (CampaignError, _BadOptionError) as error:
        _say(f"error: {error}")
        return _BAD_INPUT
    except EngineError as error:
        _say(f"error: {error}")
        return _FAILURE
    except OSError as error:
        _say(f"error: cannot write to {options.output}: {error.strerror or error}")
        unusable = (FileExistsError, NotADirectoryError, PermissionError)
        return _BAD_INPUT if isinstance(error, unusable) else _FAILURE
    print(str(written).encode(errors="replace").decode())
    return 0


def _write_page(options: argparse.Namespace) -> Path:
    analysis = Analysis(load(options.files), dict(options.range))
    for alarm in alarms(analysis):
        _say(f"warning: {alarm}")
    for notice in notices(analysis):
        _say(f"note: {notice}")
    return _COMMANDS[options.command][0](analysis).write(options.output)


def _write_movie(options: argparse.Namespace) -> Path:
    campaign = load(options.files)
    try:
        movie.check_movie(options.output, options.frames, options.fps)
        simulation, sweeps = movie.choose_sweeps(
            campaign,
            options.point,
            options.replica,
            options.sweeps,
            lambda note: _say(f"note: {note}"),
        )
        point = row_at(campaign.points, options.point)
        return movie.save_movie(
            simulation,
            options.output,
            sweeps,
            frames=options.frames,
            fps=options.fps,
            centred=not inhomogeneity(point),
            label=point.get("label", ""),
        )
    except (KeyError, ValueError) as error:
        raise _BadOptionError(error.args[0]) from None


def _say(message: str) -> None:
    print(f"pottsnuc-analyze: {message}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pottsnuc-analyze",
        description="Turn a pottsnuc campaign into estimates, fits and figures.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (_, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(write=_write_page)
        _add_files(command)
        command.add_argument(
            "-o",
            "--output",
            type=Path,
            required=True,
            metavar="FOLDER",
            help="the folder to write; it is created if necessary, and an earlier report in it "
            "is replaced",
        )
        command.add_argument(
            "--range",
            type=_range,
            action="append",
            default=[],
            metavar="FIT[:qN]=LOW:HIGH",
            help="fit only this range of 1/|h| (for avrami, of the initial state's share), for "
            "every q or for one; "
            f"FIT is one of {', '.join(FITS)}",
        )
    summary = "replay a direct run around its nucleation, as an animated GIF"
    _add_movie_options(commands.add_parser("movie", help=summary, description=summary))
    return parser


def _add_files(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE.h5",
        help="a campaign file, finished or not, or several files to pool",
    )


def _add_movie_options(command: argparse.ArgumentParser) -> None:
    command.set_defaults(write=_write_movie)
    _add_files(command)
    add = command.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE.gif", help="the movie")
    add(
        "--point",
        type=int,
        default=0,
        metavar="N",
        help="as `pottsnuc status` lists it (default 0)",
    )
    add("--replica", type=int, default=0, metavar="N", help="the run of that point (default 0)")
    add(
        "--sweeps",
        type=_sweeps,
        metavar="FIRST:LAST",
        help="the sweeps to show (default: from before the growth starts until it is complete)",
    )
    add(
        "--frames",
        type=int,
        default=movie.FRAMES,
        metavar="N",
        help="the largest number of frames (default %(default)s)",
    )
    add(
        "--fps",
        type=float,
        default=movie.FRAMES_PER_SECOND,
        metavar="X",
        help="frames shown each second (default %(default)g)",
    )


def _sweeps(text: str) -> tuple[int, int]:
    first, _, last = text.partition(":")
    if not (first.isdecimal() and last.isdecimal() and int(first) < int(last)):
        raise argparse.ArgumentTypeError(f"'{text}' is not two rising sweep numbers, like 100:300")
    return int(first), int(last)


def _range(text: str) -> tuple[str, Range]:
    name, _, limits = text.partition("=")
    try:
        low, high = map(float, limits.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form line=0.8:1.2") from None
    try:
        check_ranges({name: (low, high)})
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return name, (low, high)
