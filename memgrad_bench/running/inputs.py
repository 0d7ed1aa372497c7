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
_RESULTS = {"manifest.json", "runs.csv", "traces.csv", "table.md", "table.tex", "imported.csv"}
_RESULTS |= {"audit.csv", "conclusions.csv", "claim.csv"}
_RESULTS |= {"report.html", "profile.csv", "data_profile.csv", "plots"}
_COST_OF_OPENING = 4096  # in bytes hashed

# Python's audit events that read something, each with the position of the path among its arguments.
_READING_EVENTS = {"open": 0, "os.listdir": 0, "os.scandir": 0, "ctypes.dlopen": 0, "sqlite3.connect": 0, "import": 1}

Reads = dict[str, str | None]  # absolute paths, each with its fingerprint, or None if there was nothing


def fingerprint(path: Path, by_content: bool = True) -> str | None:
    """A text that changes whenever the file does, or the names in the folder do. It is None if there is neither."""
    try:
        info = path.stat()
        if stat.S_ISDIR(info.st_mode):
            return _hash("/".join(each.name for each in _entries(path)).encode(errors="replace"))
        # No program can set the time of the last change back, as it can that of the last write.
        marks = f"{info.st_size} {info.st_mtime_ns} {info.st_ctime_ns}"
        is_small_file = stat.S_ISREG(info.st_mode) and info.st_size <= SMALL
        if by_content and is_small_file:
            return _content(path, marks)
        return marks
    except (OSError, ValueError):
        return None


@lru_cache(maxsize=4096)
def _content(path: Path, marks: str) -> str:
    """`marks` serves only as a key of the cache, so that a changed file is read again."""
    return _hash(path.read_bytes())


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def folder_digest(folder: Path) -> str:
    """A digest of the files in and below the folder. Configs, results, .git and environments are left out."""
    files = {}
    for path, size in _files(folder, set()):
        files[path] = size
        if len(files) > MAX_FILES:
            notes.warning(
                f"{folder} holds over {MAX_FILES:,} files, too many to watch, so runs of its code are not reused"
            )
            return uuid.uuid4().hex
    cost_of_hashing = sum(size + _COST_OF_OPENING for size in files.values() if size <= SMALL)
    by_content = cost_of_hashing <= MAX_HASHED
    # The paths are relative, so that a folder that is moved keeps its digest.
    marks = [(str(path).removeprefix(str(folder)), fingerprint(path, by_content)) for path in files]
    return _hash(ascii(marks).encode())


def _files(folder: Path, seen: set[Path]) -> Iterator[tuple[Path, int]]:
    real = folder.resolve()
    if real in seen:  # a link may lead back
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
    is_results_folder = "manifest.json" in entries and "runs.csv" in entries
    skipped = _UNREAD | _RESULTS if is_results_folder else _UNREAD
    return [entries[name] for name in sorted(entries) if name not in skipped and not _is_config(entries[name])]


def _is_config(entry: os.DirEntry[str]) -> bool:
    """A config is known by its keys, since data may be YAML too. An editor's backup of one counts as a config."""
    if re.search(r"\.ya?ml(~|\.sw.)$", entry.name):
        return True
    if not entry.name.lower().endswith((".yaml", ".yml", ".json")):
        return False
    with suppress(OSError):
        if entry.is_file() and entry.stat().st_size <= 4 * SMALL:
            text = Path(entry).read_bytes().replace(b"\0", b"").lower()  # UTF-16 has a zero beside each letter
            return all(re.search(rb"\b%s[\"']?\s*:" % key, text) for key in (b"solvers", b"problems"))
    return False


@cache
def watch_reads() -> Reads:
    """From now on, note in the result each file and folder that this process reads through Python."""
    reads: Reads = {}
    busy: set[int] = set()  # threads that are taking a fingerprint, which opens files too

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _READING_EVENTS:
            return
        if event == "os.listdir" and sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
            return  # Python is only looking for a module
        thread = threading.get_ident()
        with suppress(OSError, ValueError):
            name = _path_read_by(event, arguments)
            if name is None or thread in busy or _is_machinery(name):
                return
            busy.add(thread)
            try:
                mark = fingerprint(Path(name))
            finally:
                busy.remove(thread)
            if reads.setdefault(name, mark) != mark:
                reads[name] = "changed while in use"

    is_installed(Path())  # loads what it needs before the hook could see that
    sys.addaudithook(hook)
    return reads


def _path_read_by(event: str, arguments: tuple[Any, ...]) -> str | None:
    """The absolute path that an audit event reads, if it reads one."""
    given = arguments[_READING_EVENTS[event]]
    if not given and event.startswith("os."):
        given = "."  # these list the working folder by default
    if not given or not isinstance(given, str | bytes | os.PathLike):
        return None
    if event == "open":
        _, _, flags = arguments
        if flags & (os.O_WRONLY | os.O_TRUNC):
            return None
    return str(Path(os.fsdecode(given)).absolute())


@lru_cache(maxsize=4096)
def _is_machinery(name: str) -> bool:
    """Whether the file belongs to the system, to a cache or to an installed package, and so is not a user's data."""
    system = name.startswith(("/proc/", "/sys/", "/dev/")) and not name.startswith("/dev/shm/")
    return system or "__pycache__" in name or name.endswith((".nbi", ".nbc")) or is_installed(Path(name))
