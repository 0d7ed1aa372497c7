"""The code and the libraries that a run is made with."""

import hashlib
import importlib.metadata
import site
import sys
from contextlib import suppress
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple


class Environment(NamedTuple):
    peers: str  # the versions that decide a peer's counts
    installed: str  # a digest of those of all packages, any of which a user's code may use


@cache
def environment() -> Environment:
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    names = sorted(each.name for folder in folders for each in Path(folder).glob("*.*-info"))
    return Environment(str(versions()), hashlib.sha256(" ".join(names).encode()).hexdigest())


@cache
def versions() -> dict[str, str]:
    found = {"python": ".".join(map(str, sys.version_info[:3]))}
    for name in ("numpy", "scipy", "numba", "pycgdescent", "optiprofiler"):
        with suppress(importlib.metadata.PackageNotFoundError):
            found[name] = importlib.metadata.version(name)
    return found


@cache
def file_digest(file: str | Path) -> str:
    return hashlib.sha256(Path(file).read_bytes().replace(b"\r\n", b"\n")).hexdigest()


@cache
def source_digest() -> str:
    """A digest of all of memgrad's source that a worker runs."""
    package = Path(__file__).parents[1]
    folders = [package / name for name in ("arithmetic", "core", "formula", "solvers", "config", "running", "recovery")]
    folders.append(Path(str(resources.files("memgrad_problems"))))
    files = [file for folder in folders for kind in ("*.py", "*.yaml") for file in folder.rglob(kind)]
    return hashlib.sha256("".join(sorted(map(file_digest, files))).encode()).hexdigest()
