"""The key `published`: the file of a printed table, and what the user states about its layout."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge

from memgrad_bench.core.errors import InputError, inside
from memgrad_bench.core.messages import brief
from memgrad_bench.core.options import known_keys, validate

_LAYOUT_KEYS = ("table", "header_rows", "columns", "problem")


@dataclass(frozen=True)
class StatedLayout:
    """Whatever is not stated is guessed."""

    table: str | None = None  # its number in the file, or the name of a sheet
    header_rows: int | None = None
    columns: Sequence[str] = ()
    problem: str | None = None  # for a table that names none

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "StatedLayout":
        stated = {}
        checks = {"table": _text, "header_rows": _row_count, "columns": _column_texts, "problem": _text}
        for key, value in known_keys(given, _LAYOUT_KEYS).items():
            if value is not None:
                with inside(key):
                    stated[key] = checks[key](value)
        return cls(**stated)  # type: ignore[arg-type]


def printed_table(given: object, folder: Path) -> tuple[Path, StatedLayout]:
    """The path is relative to the config's folder, and may be written as on Windows."""
    if not isinstance(given, Mapping):
        return _path(given, folder), StatedLayout()
    keys = known_keys(given, ("file", *_LAYOUT_KEYS))
    if "file" not in keys:
        raise InputError("needs the key 'file', which names the printed table")
    with inside("file"):
        path = _path(keys.pop("file"), folder)
    return path, StatedLayout.of(keys)


def _path(given: object, folder: Path) -> Path:
    typed: str = validate(str, given)
    return folder / typed.replace("\\", "/")


def _text(given: object) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int | float) or not str(given).strip():
        raise InputError(f"expected a name or a number, got {brief(given)}")
    return str(given).strip()


def _row_count(given: object) -> int:
    if isinstance(given, str) and re.fullmatch(r"[0-9]{1,9}", given):
        return int(given)
    return int(validate(Annotated[int, Ge(0)], given))


def _column_texts(given: object) -> tuple[str, ...]:
    """A list, or one text with commas as the command line gives it."""
    if isinstance(given, str):
        given = _split_at_commas(given)
    if not isinstance(given, list | tuple) or not given:
        raise InputError(f"expected a list such as [problem, n, DY ni/nf], got {brief(given)}")
    texts = []
    for index, item in enumerate(given):
        with inside(index):
            texts.append(_text(item))
    return tuple(texts)


def _split_at_commas(text: str) -> list[str]:
    """The line may be copied from a config, with its brackets. An item with a comma in it stands in single quotes."""
    text = text.strip()
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    items = re.findall(r"\s*(?:'((?:[^']|'')*)'\s*|([^,]*)),", text + ",")
    return [quoted.replace("''", "'") or plain for quoted, plain in items]
