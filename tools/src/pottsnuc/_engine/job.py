"""Runs the program as a child process, shows its progress and stops it cleanly."""

import ctypes
import re
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from pottsnuc._engine.environment import job_environment
from pottsnuc._engine.installation import REBUILD_ADVICE, EngineError

_BAD_INPUT = 2
_CANNOT_LOAD = 127  # the exit status of the dynamic loader
_PR_SET_PDEATHSIG = 1
# The program stops cleanly on this signal, and launchers pass it on. After SIGINT or SIGTERM,
# mpirun kills the ranks within a second, which may be too soon for their checkpoints.
_STOP = signal.SIGUSR1

_TIME_STAMP = re.compile(r"\[\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\] ")
_PROGRESS = re.compile(r"(?P<finished>\d+)/(?P<total>\d+) runs, [^,]*, (?P<outlook>.*)")
_LAUNCHER_RULE = "-" * 20  # Open MPI draws such a line around each of its messages
# The time left is the program's estimate, which allows for points of unequal cost.
_BAR_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} runs, {elapsed}{postfix}"


def run_job(
    command: Sequence[str], label: str, progress: bool, reworded: Callable[[str], str]
) -> None:
    """Run the command to its end, and raise an exception with its message if it fails.

    Each line of its log passes through `reworded`.
    """
    with (
        closing(_Log(label, progress, reworded)) as log,
        subprocess.Popen(
            command,
            env=job_environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            # In its own session the job gets no Ctrl-C from the terminal, only the signal below.
            start_new_session=True,
            preexec_fn=_stop_with_parent(),
        ) as process,
    ):
        try:
            log.follow(process)
        except BaseException:
            _stop(process, log)
            raise
    if process.returncode != 0:
        raise _failure(process.returncode, log)


def _stop_with_parent() -> Callable[[], None]:
    """Return a function for the child, so that it does not outlive a killed notebook kernel."""
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(_STOP))


def _stop(process: "subprocess.Popen[str]", log: "_Log") -> None:
    """Wait for the job to save its work. A second interrupt ends it at once."""
    # A launcher that is still starting cannot pass a signal on, but then there is nothing to save.
    process.send_signal(_STOP if log.job_started else signal.SIGTERM)
    try:
        log.follow(process)
    except KeyboardInterrupt:
        process.kill()
    process.wait()


def _failure(status: int, log: "_Log") -> Exception:
    if error := "\n".join(log.error_lines).removeprefix("error: "):
        return ValueError(error) if status == _BAD_INPUT else RuntimeError(error)
    output = "\n".join(log.other_lines).strip()
    if status == _CANNOT_LOAD:
        return EngineError(f"the program pottsnuc cannot start ({output}). {REBUILD_ADVICE}")
    ending = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    return RuntimeError(
        f"pottsnuc or its launcher {ending}. Results stored so far are intact.\n{output}".strip()
    )


class _Log:
    """Sorts the lines of the job's standard error, and shows the progress and the warnings."""

    def __init__(self, label: str, progress: bool, reworded: Callable[[str], str]) -> None:
        self.job_started = False
        self.error_lines: list[str] = []
        self.other_lines: list[str] = []  # from the launcher or the dynamic loader
        self._label = label
        self._reworded = reworded
        self._new_bar = _progress_bar_type() if progress else None
        self._bar: Any = None
        # Only the first line of a message has a time stamp, and the others go where it went.
        self._destination: Callable[[str], None] = self.other_lines.append

    def follow(self, process: "subprocess.Popen[str]") -> None:
        """Read until the job closes its standard error."""
        for line in process.stderr or ():
            text = self._reworded(line.rstrip("\n"))
            if stamp := _TIME_STAMP.match(text):
                self.job_started = True
                text = text[stamp.end() :]
                self._destination = self._destination_of(text)
            elif text.startswith(_LAUNCHER_RULE):
                self._destination = self.other_lines.append
            self._destination(text)

    def close(self) -> None:
        """Leave the bar at its last state."""
        if self._bar is not None:
            self._bar.close()

    def _destination_of(self, message: str) -> Callable[[str], None]:
        if message.startswith("error: "):
            return self.error_lines.append
        if _PROGRESS.fullmatch(message):
            return self._show_progress
        if message.startswith("warning: ") or self._new_bar:
            return self._show_message
        return lambda _: None

    def _show_progress(self, line: str) -> None:
        progress = _PROGRESS.fullmatch(line)
        if not progress:
            self.other_lines.append(line)
        elif self._new_bar:
            if self._bar is None:
                total = int(progress["total"])
                self._bar = self._new_bar(desc=self._label, total=total, bar_format=_BAR_FORMAT)
            # A precision goal adds runs as it goes, so the total changes too.
            self._bar.n, self._bar.total = int(progress["finished"]), int(progress["total"])
            if hasattr(self._bar, "container"):  # the notebook widget has its own copy of it
                self._bar.container.children[1].max = self._bar.total
            done = self._bar.n == self._bar.total
            self._bar.set_postfix_str("" if done else progress["outlook"])

    def _show_message(self, line: str) -> None:
        if self._bar is None:
            print(line, file=sys.stderr)
        else:
            self._bar.write(line, file=sys.stderr)


def _progress_bar_type() -> Any:
    """Return tqdm's widget in a notebook that has ipywidgets, and its text bar elsewhere."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tqdm warns when it falls back to text
        from tqdm.auto import tqdm
    return tqdm
