"""A cache of the structures of large CUTEst problems, in the user's cache folder.

The cache saves time and never changes a result. A damaged file is built again, and a folder that cannot be written
is ignored.
"""

import hashlib
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from memgrad_bench.formula.separable import Structure

from . import building
from .files import source

_WORTH_KEEPING = 2000  # uses of elements; a structure with fewer is built about as quickly as it is read
_DIGEST_LENGTH = 24


def structure_of(name: str, arguments: tuple[float, ...]) -> Structure:
    """The structure of a problem with these arguments, from the cache if it is there."""
    path = _cache_path(name, arguments)
    # The archive has checksums, so any damage raises an exception.
    with suppress(Exception), path.open("rb") as file, np.load(file) as stored:
        return Structure(**stored)
    structure = building.build_structure(name, arguments)
    if structure.groups.size >= _WORTH_KEEPING:
        with suppress(OSError):
            _save(structure, path)
    return structure


def _cache_path(name: str, arguments: tuple[float, ...]) -> Path:
    """The name of the file depends on everything that decides its content, so an outdated file is never read."""
    building_code = Path(building.__file__).read_bytes()
    made_from = repr((source(name), arguments, building_code, Structure._fields))
    digest = hashlib.sha256(made_from.encode()).hexdigest()[:_DIGEST_LENGTH]
    return user_cache_path("memgrad", appauthor=False) / f"{name}-{digest}.npz"


def _save(structure: Structure, path: Path) -> None:
    """Write the file elsewhere and then move it into place, because other workers may be reading it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        np.savez_compressed(draft, **structure._asdict())
        draft.replace(path)
