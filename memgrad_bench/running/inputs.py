"""What a user's code could have read: the files in and below its folders, and whatever else it opened."""

import hashlib
import os
import re
import stat
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from memgrad_bench.config.imports import is_installed
from memgrad_bench.core.messages import notes

SMALL = 1_000_000  # bytes; a larger file is known by its size and its times, which is quick
MAX_HASHED = 50_000_000  # bytes in a folder's small files, beyond which they are known so too
MAX_FILES = 200_000

_TOOLS = {".git", ".hg", ".svn", "node_modules", ".ipynb_checkpoints"}
_CACHES = {"__pycache__", ".mypy_cache", ".pytest_cache", ".ruff_cache"}
_UNREAD = {*_TOOLS, *_CACHES, ".runs", ".kept", ".lock", ".written.json", "baseline.csv"}
_ENVIRONMENT = {"pyvenv.cfg", "conda-meta"}
_RESULTS = {
    *(
        "manifest.json",
        "runs.csv",
        "traces.csv",
        "table.md",
        "table.tex",
        "audit.csv",
        "conclusions.csv",
        "claim.csv",
        "imported.csv",
    ),
    *("report.html", "profile.csv", "data_profile.csv", "plots"),
}

Reads = dict[str, str | None]  # absolute paths, each with its fingerprint, or None if there was nothing


def fingerprint(path: Path, by_content: bool = True) -> str | None:
    """Changes whenever the file does, or the names in the folder."""
    try:
        info = path.stat()
        if stat.S_ISDIR(info.st_mode):
            return _hash("/".join(each.name for each in _entries(path)).encode(errors="replace"))
        # No program can set the time of the last change back, as it can that of the last write.
        marks = f"{info.st_size} {info.st_mtime_ns} {info.st_ctime_ns}"
        return _content(path, marks) if by_content and stat.S_ISREG(info.st_mode) and info.st_size <= SMALL else marks
    except (OSError, ValueError):
        return None


@lru_cache(maxsize=4096)
def _content(path: Path, marks: str) -> str:
    return _hash(path.read_bytes())


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def folder_digest(folder: Path) -> str:
    """Of the files in and below it, by their relative paths; without configs, results, .git and environments."""
    files = {}
    for path, size in _files(folder, set()):
        files[path] = size
        if len(files) > MAX_FILES:
            notes.warning(
                f"{folder} holds over {MAX_FILES:,} files, too many to watch, so runs of its code are not reused"
            )
            return uuid.uuid4().hex
    by_content = sum(size + 4096 for size in files.values() if size <= SMALL) <= MAX_HASHED
    start = len(str(folder))
    return _hash(ascii([(str(path)[start:], fingerprint(path, by_content)) for path in files]).encode())


def _files(folder: Path, seen: set[Path]) -> Iterator[tuple[Path, int]]:
    if (real := folder.resolve()) in seen:  # a link may lead back
        return
    seen.add(real)
    for entry in _entries(folder):
        with suppress(OSError):
            if not entry.is_dir():
                yield Path(entry), entry.stat().st_size
            elif not any(Path(entry, name).exists() for name in _ENVIRONMENT):
                yield from _files(Path(entry), seen)


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as found:
            entries = {entry.name: entry for entry in found}
    except OSError:
        return []
    # The code may live in its results folder, so only what memgrad writes there is left out.
    skipped = _UNREAD | _RESULTS if {"manifest.json", "runs.csv"} <= entries.keys() else _UNREAD
    return [entries[name] for name in sorted(entries) if name not in skipped and not _is_config(entries[name])]


def _is_config(entry: os.DirEntry[str]) -> bool:
    """By its keys, since data may be YAML too. An editor's copies of a config count as configs."""
    if re.search(r"\.ya?ml(~|\.sw.)$", entry.name):
        return True
    with suppress(OSError):
        if (
            entry.name.lower().endswith((".yaml", ".yml", ".json"))
            and entry.is_file()
            and entry.stat().st_size <= 4 * SMALL
        ):
            text = Path(entry).read_bytes().replace(b"\0", b"").lower()
            return all(re.search(rb"\b%s[\"']?\s*:" % key, text) for key in (b"solvers", b"problems"))
    return False


@cache
def watch_reads() -> Reads:
    """From now on, note in the result each file and folder that this process reads through Python."""
    reads: Reads = {}
    busy: set[int] = set()  # threads that are taking a fingerprint, which opens files too
    places = {"open": 0, "os.listdir": 0, "os.scandir": 0, "ctypes.dlopen": 0, "sqlite3.connect": 0, "import": 1}

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in places:
            return
        given = arguments[places[event]] or ("." if event.startswith("os.") else None)
        if not isinstance(given, str | bytes | os.PathLike) or (
            event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC)
        ):
            return
        if event == "os.listdir" and sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
            return
        with suppress(OSError, ValueError):
            name = str(Path(os.fsdecode(given)).absolute())
            if (thread := threading.get_ident()) not in busy and not _is_machinery(name):
                busy.add(thread)
                try:
                    mark = fingerprint(Path(name))
                finally:
                    busy.remove(thread)
                reads[name] = mark if reads.get(name, mark) == mark else "changed while in use"

    is_installed(Path())  # loads what it needs before the hook could see that
    sys.addaudithook(hook)
    return reads


@lru_cache(maxsize=4096)
def _is_machinery(name: str) -> bool:
    system = name.startswith(("/proc/", "/sys/", "/dev/")) and not name.startswith("/dev/shm/")
    return system or "__pycache__" in name or name.endswith((".nbi", ".nbc")) or is_installed(Path(name))
