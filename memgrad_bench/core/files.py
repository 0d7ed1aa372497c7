"""Reading text as people save it, and writing so that a crash leaves either the old file or the new one."""

import codecs
import csv
import io
import os
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes

MAX_INPUT_BYTES = 4_000_000

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_GUARDED = re.compile(r"'+\s*[=+\-@]|'+[\t\r]")


def read_text(path: Path, limit: int | None = MAX_INPUT_BYTES, nul: str | None = None) -> str:
    """A file in UTF-8, UTF-16, UTF-32 or, with a note, Windows-1252; with its line ends as \\n.

    A NUL is refused, unless `nul` is given to stand for it.
    """
    try:
        with path.open("rb") as file:
            data = file.read(-1 if limit is None else limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if limit is not None and len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit:,} bytes")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        text = data.decode("cp1252", errors="replace")
        mixed = not data.decode(errors="ignore").isascii()  # some of it is UTF-8
        if encoding or mixed or "\ufffd" in text or "\0" in text:
            raise InputError(f"{path}:{line}: this is not text in a known encoding; save it as UTF-8") from None
        notes.warning(f"{path}:{line}: not UTF-8, so read as Windows-1252; if a label looks wrong, save it as UTF-8")
    if "\0" in text and nul is None:
        raise InputError(f"{path} is not a text file")
    text = text.replace("\0", nul or "")
    return re.sub(r"\r\r\n|\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write all the files aside, then move each into place: a full disk changes none of them."""
    drafts = {path: path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.tmp") for path in files}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(as_bytes(content))
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def guard(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if _GUARDED.match(text) else text


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Text is guarded, None is empty, and floats keep every digit."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return out.getvalue()


def csv_rows(text: str, delimiter: str, path: Path) -> list[tuple[int, list[str]]]:
    """The rows that are not empty, each with its line."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    limit = csv.field_size_limit(min(len(text) + 1, 2**31 - 1))
    try:
        return [(reader.line_num, [unguard(cell) for cell in row]) for row in reader if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}") from None
    finally:
        csv.field_size_limit(limit)


def read_records(path: Path, columns: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """One of our own CSV files, which may have been through a spreadsheet: each row by column, with its line."""
    text = read_text(path, limit=None, nul=r"\x00")
    rows = csv_rows(text, max(",;\t", key=text.partition("\n")[0].count), path)
    header = [name.strip().lower() for name in rows[0][1]] if rows else []
    if missing := [name for name in columns if name not in header]:
        raise InputError(f"{path}:1: the column '{missing[0]}' is missing")
    for line, row in rows[1:]:
        if len(row) != len(header):
            raise InputError(f"{path}:{line}: {len(row)} fields, where the header has {len(header)}")
    return [(line, dict(zip(header, row, strict=True))) for line, row in rows[1:]]
