"""Reading and writing text files and CSV files.

Reading accepts the encodings and line ends that editors and spreadsheets produce. Writing is arranged so that a crash
leaves either the old file or the new one.
"""

import codecs
import csv
import io
import os
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes, plural

MAX_INPUT_BYTES = 4_000_000

# The marks of UTF-32 begin like those of UTF-16, so they come first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BYTES_TO_INSPECT = 200  # to recognise UTF-16 that has no byte order mark
_BYTE_ORDER_MARK = "\ufeff"
_UNDECODABLE = "\ufffd"  # what a decoder puts in place of a byte that it does not know
_DOS_END_OF_FILE = "\x1a"
_LINE_END = re.compile(r"\r\r\n|\r\n?")

# Text that a spreadsheet would run as a formula. Apostrophes may precede it, so that `unguard` undoes `guard` exactly.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_GUARDED_FORMULA = re.compile(r"'+\s*[=+\-@]|'+[\t\r]")
_DELIMITERS = ",;\t"
_LARGEST_FIELD_LIMIT = 2**31 - 1  # the csv module keeps its limit in a C long, which has 32 bits on Windows


def read_text(path: Path, limit: int | None = MAX_INPUT_BYTES, nul: str | None = None) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or (with a warning) Windows-1252, with \\n as its line end.

    A file of more than `limit` bytes is refused. So is one with a NUL character, unless `nul` is given to replace it.
    """
    text = _decode(_read_bytes(path, limit), path)
    if "\0" in text:
        if nul is None:
            raise InputError(f"{path} is not a text file")
        text = text.replace("\0", nul)
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    return _LINE_END.sub("\n", text)


def _read_bytes(path: Path, limit: int | None) -> bytes:
    try:
        with path.open("rb") as file:
            if limit is None:
                return file.read()
            data = file.read(limit + 1)  # one byte more shows that the file is too large
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit:,} bytes")
    return data


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that the first bytes show, or None if they show none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, every ASCII character has a zero byte, which comes second if the order is little-endian.
    beginning = data[:_BYTES_TO_INSPECT]
    if beginning.count(0) <= len(beginning) // 4:
        return None
    if beginning[1::2].count(0) > beginning[0::2].count(0):
        return "utf-16-le"
    return "utf-16-be"


def _decode(data: bytes, path: Path) -> str:
    """Decode in the evident encoding, or else as UTF-8. Windows-1252 is the last resort."""
    encoding = _evident_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1

    text = data.decode("cp1252", errors="replace")
    is_partly_utf8 = not data.decode("utf-8", errors="ignore").isascii()
    if encoding or is_partly_utf8 or _UNDECODABLE in text or "\0" in text:
        raise InputError(f"{path}:{line}: this is not text in a known encoding; save the file as UTF-8")
    notes.warning(
        f"{path}:{line}: the file is not UTF-8, so it was read as Windows-1252; "
        "if a label looks wrong, save the file as UTF-8"
    )
    return text


def as_bytes(content: str | bytes) -> bytes:
    """The bytes that `write_files` writes for this content."""
    if isinstance(content, str):
        return content.encode(errors="replace")
    return content


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write all the files or none. Each is written under a temporary name, and then all are renamed.

    The renaming can fail too, because Windows does not replace a file that another program has open. The files that
    were already replaced then get their old contents back.
    """
    drafts = {path: _draft_path(path) for path in files}
    replaced: dict[Path, bytes | None] = {}  # the old contents, or None for a new file
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(as_bytes(content))
        for path, draft in drafts.items():
            old_content = _content_if_any(path)
            draft.replace(path)
            replaced[path] = old_content
    except OSError as error:
        for each, old_content in replaced.items():
            _restore(each, old_content, drafts[each])
        raise cannot_write(path, error) from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def cannot_write(path: Path, error: OSError) -> InputError:
    message = f"cannot write {path}: {error.strerror}"
    if isinstance(error, PermissionError) and os.path.lexists(path):
        message += "; if it is open in another program, such as Excel, close it and run the command again"
    return InputError(message)


def _content_if_any(path: Path) -> bytes | None:
    if not path.is_file():
        return None
    return path.read_bytes()


def _restore(path: Path, old_content: bytes | None, draft: Path) -> None:
    try:
        if old_content is None:
            path.unlink()
        else:
            draft.write_bytes(old_content)
            draft.replace(path)
    except OSError as error:
        notes.warning(f"{path} has been written, and that cannot be undone: {error.strerror}")


def _draft_path(path: Path) -> Path:
    """A hidden name in the same folder, which no other process will choose."""
    unique = uuid.uuid4().hex[:12]
    return path.with_name(f".{path.name}.{unique}.tmp")


def guard(text: str) -> str:
    """Put an apostrophe in front of text that a spreadsheet would run as a formula."""
    if _FORMULA.match(text):
        return f"'{text}"
    return text


def unguard(text: str) -> str:
    """Remove the apostrophe that `guard` added."""
    if _GUARDED_FORMULA.match(text):
        return text[1:]
    return text


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """The rows as CSV. Text passes through `guard`, None becomes an empty field, and floats keep every digit."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    for row in rows:
        writer.writerow([guard(cell) if isinstance(cell, str) else cell for cell in row])
    return out.getvalue()


def csv_rows(text: str, delimiter: str, path: Path) -> list[tuple[int, list[str]]]:
    """The rows of CSV text that are not blank, each with its line number. `path` is used only in messages."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    # The csv module has one limit on the size of a field for the whole process, so it is restored afterwards.
    old_limit = csv.field_size_limit(min(len(text) + 1, _LARGEST_FIELD_LIMIT))
    try:
        for row in reader:
            if any(cell.strip() for cell in row):
                rows.append((reader.line_num, [unguard(cell) for cell in row]))
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}") from None
    finally:
        csv.field_size_limit(old_limit)
    return rows


def read_records(path: Path, columns: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """Read a CSV file that memgrad wrote, and that a spreadsheet may have saved again with another delimiter.

    Each row comes with its line number, as a mapping from column name to text. The header must have all of `columns`.
    """
    text = read_text(path, limit=None, nul=r"\x00")
    first_line = text.partition("\n")[0]
    delimiter = max(_DELIMITERS, key=first_line.count)
    rows = csv_rows(text, delimiter, path)

    header = []
    if rows:
        _, names = rows[0]
        header = [name.strip().lower() for name in names]
    for name in columns:
        if name not in header:
            raise InputError(f"{path}:1: the column '{name}' is missing")

    records = []
    for line, row in rows[1:]:
        if len(row) != len(header):
            found = plural(len(row), "field")
            raise InputError(f"{path}:{line}: this row has {found}, but the header has {len(header)}")
        records.append((line, dict(zip(header, row, strict=True))))
    return records
