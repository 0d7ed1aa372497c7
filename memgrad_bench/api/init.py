"""A first config: the starter experiment, or one for a printed table."""

import os
from importlib import resources
from pathlib import Path
from typing import Any

from memgrad_bench.config.experiment import COUNTS, TableStyle
from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.config.schema import schema_text
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import write_files
from memgrad_bench.printed.draft import Draft, draft_config
from memgrad_bench.printed.reader import Expected, read_printed

_CONFIG = "experiment.yaml"


def write_starter(folder: Path) -> list[Path]:
    """The files written, with the config first."""
    starter = resources.files("memgrad_configs") / "starter"
    texts = {name: (starter / name).read_text(encoding="utf-8") for name in (_CONFIG, "mine.py")}
    return _write_new(folder, texts)


def write_config_for(file: Path, folder: Path, **layout: Any) -> tuple[list[Path], Draft]:
    """The files written, with the config first, and what that still lacks. `layout` is as for `import_counts`."""
    stated = StatedLayout.of(layout)
    printed = read_printed(file, stated, Expected(TableStyle(list(COUNTS)), counts_hint="table.counts in the config"))
    printed.report()
    if not printed.cells:
        raise InputError(f"{file} has no cells")
    draft = draft_config(printed, file.stem, _path_from(folder, file), stated)
    return _write_new(folder, {_CONFIG: draft.text}), draft


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on Windows, they are on different drives
        return file.resolve().as_posix()


def _write_new(folder: Path, texts: dict[str, str]) -> list[Path]:
    files = {folder / name: text for name, text in texts.items()}
    files[folder / "memgrad.schema.json"] = schema_text()
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already, so nothing was written; choose another folder")
    write_files(files)
    return list(files)
