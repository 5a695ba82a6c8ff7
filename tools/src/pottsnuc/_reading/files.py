"""Opens a campaign file that a job, perhaps on another node, may replace at any moment."""

import errno
import io
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import h5py

_Result = TypeVar("_Result")
_TRIES = 10
_PAUSE_STEP = 0.05  # seconds

# The exceptions that h5py and NumPy raise for a damaged file.
DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)


class CampaignError(Exception):
    """The file is missing, damaged, not a campaign, or from a newer release."""


def journal_of(path: Path) -> Path:
    """Return the journal's path, which is next to the real file even if `path` is a link."""
    return Path(f"{os.path.realpath(path)}.journal")


def read_file(path: Path, reader: Callable[[h5py.File], _Result]) -> _Result:
    """Return the result of `reader`, starting again if the file is replaced meanwhile.

    On NFS, reads fail with a stale handle once another client has replaced the file.
    """
    tries = 1
    while True:
        try:
            return _read_once(path, reader)
        except OSError as error:
            if error.errno != errno.ESTALE or tries == _TRIES:
                raise CampaignError(_unreadable(path, error)) from error
        time.sleep(tries * _PAUSE_STEP)
        tries += 1


class _ErrorRecordingStream(io.RawIOBase):
    """Records an I/O error, and gives HDF5 zeros for the bytes that could not be read.

    HDF5 would otherwise report the error as damage or as a missing dataset. Reading through a
    Python stream also means that HDF5 takes no lock, so the user's own h5py handle keeps working.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._descriptor = stream.fileno()
        self._position = 0
        self.opened = os.fstat(self._descriptor)
        # Keeping the exception would keep HDF5's objects alive, and crash Python at exit.
        self.errno: int | None = None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self.opened.st_size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        rest = memoryview(buffer).cast("B")
        size = len(rest)
        try:
            while rest and self._position < self.opened.st_size and not self.errno:
                if not (count := os.preadv(self._descriptor, [rest], self._position)):
                    break
                rest, self._position = rest[count:], self._position + count
        except OSError as error:
            self.errno = error.errno or errno.EIO
        rest[:] = bytes(len(rest))
        return size


def _read_once(path: Path, reader: Callable[[h5py.File], _Result]) -> _Result:
    with path.open("rb") as stream:
        recording = _ErrorRecordingStream(stream)
        try:
            with h5py.File(recording, "r") as file:
                return reader(file)
        except DAMAGE as error:
            if not os.path.samestat(recording.opened, path.stat()):
                raise OSError(errno.ESTALE, os.strerror(errno.ESTALE)) from error
            raise CampaignError(
                f"{path} is damaged or is not a campaign file ({error}). "
                "Name the .h5 file that `pottsnuc run` wrote; if this is a copy, copy it again"
            ) from error
        finally:
            # After an I/O error, neither a result nor another exception can be trusted.
            if recording.errno:
                raise OSError(recording.errno, os.strerror(recording.errno))


def _unreadable(path: Path, error: OSError) -> str:
    hint = ""
    if error.errno == errno.ESTALE:
        hint = "; a job keeps replacing it, or the file system is failing. Try again"
    elif error.errno == errno.ENOENT and journal_of(path).exists():
        hint = "; its job has not published results yet"
    return f"cannot read {path}: {error.strerror}{hint}"
