"""Writes a report into a folder, and removes the files of the report that was there before.

The page lists its files with their checksums. A later report removes only the listed files that
are unchanged, so nothing that a user added or edited is deleted.
"""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

_PAGE = "index.html"
_FILE_LIST = re.compile(r'<meta name="pottsnuc-files" content="([^"]*)">')


def file_list(files: Mapping[str, bytes]) -> str:
    """Return the HTML element that lists a page's files."""
    entries = " ".join(_entry(name, content) for name, content in files.items())
    return f'<meta name="pottsnuc-files" content="{entries}">'


def replace_report(folder: Path, html: str, files: Mapping[str, bytes]) -> Path:
    """Write a page and its files in place of any earlier report, and return the page's path."""
    for path in _earlier_files(folder):
        if path.name not in files:
            path.unlink()
    # The page comes first, so that its list also covers the files of an interrupted report.
    # The title contains a file name, which need not be valid UTF-8.
    (folder / _PAGE).write_text(html, encoding="utf-8", errors="replace")
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder / _PAGE


def _earlier_files(folder: Path) -> list[Path]:
    if not (folder / _PAGE).is_file():
        return []
    html = (folder / _PAGE).read_text(encoding="utf-8", errors="replace")
    present = [path for path in folder.iterdir() if path.is_file() and not path.is_symlink()]
    entries = set(found[1].split()) if (found := _FILE_LIST.search(html)) else set()
    names = {entry.rpartition(":")[0] for entry in entries}
    listed = [path for path in present if path.name in names]
    return [path for path in listed if _entry(path.name, path.read_bytes()) in entries]


def _entry(name: str, content: bytes) -> str:
    return f"{name}:{hashlib.sha256(content).hexdigest()[:16]}"
