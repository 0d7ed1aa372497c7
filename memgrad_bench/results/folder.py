"""Finding a results folder, locking it, and reading it."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from memgrad_bench import __version__
from memgrad_bench.config.load import Config
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import read_text
from memgrad_bench.core.messages import explain
from memgrad_bench.results.ledger import Ledger
from memgrad_bench.results.manifest import FORMAT_VERSION, Json, Manifest, newer_format
from memgrad_bench.results.results import Results
from memgrad_bench.results.sheets import read_runs
from memgrad_bench.running.run import Runs


def results_folder(config: Config, out: Path | None, reading: str | None = None) -> Path:
    folder = out or Path("results", config.name)
    if reading is None:
        return folder
    return folder / "readings" / reading


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands out of the folder, so that its files always come from one command."""
    with ExitStack() as stack:
        if folder.is_dir():
            with suppress(OSError, NotImplementedError):  # a read-only folder has no writers to wait for
                stack.enter_context(FileLock(folder / ".lock"))
        yield


def check_folder(folder: Path) -> None:
    """Refuse a folder that this version must not touch: one of a later release, or of another program."""
    _manifest_data(folder)


def _manifest_data(folder: Path) -> Json | None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a results folder")
    path = folder / "manifest.json"
    if not path.exists():
        return None
    try:
        data: Json = json.loads(read_text(path, limit=None))
        newer = newer_format(data)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or is not memgrad's; remove it or choose another folder") from None
    if newer:
        raise InputError(
            f"{folder} has {newer}; this memgrad {__version__} reads up to version {FORMAT_VERSION}, so upgrade it"
        )
    return data


def read_manifest(folder: Path) -> Manifest | None:
    """The folder's manifest, or None if it has none."""
    data = _manifest_data(folder)
    if data is None:
        return None
    try:
        return Manifest.of(data)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{folder / 'manifest.json'} is damaged: {explain(error)}") from None


def read_results(folder: Path) -> Results:
    """The stored results. Call this inside `locked`."""
    manifest = read_manifest(folder)
    if manifest is None:
        raise InputError(f"{folder} holds no results (no manifest.json); `memgrad run CONFIG` writes them")
    runs = read_runs(folder / "runs.csv")
    if not runs:
        raise InputError(f"{folder / 'runs.csv'} has no runs")
    return Results(runs, manifest)


def read_imported(folder: Path) -> Runs:
    """All the runs that `memgrad import` has added to the folder."""
    if not Ledger(folder).is_ours("imported.csv"):
        return {}
    return read_runs(folder / "imported.csv")
