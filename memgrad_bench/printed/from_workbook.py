"""The sheets of an .xlsx workbook as grids."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.utils import get_column_letter, range_boundaries

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import explain
from memgrad_bench.printed.grid import Grid, Row, check_size, superscript, tidy
from memgrad_bench.printed.marks import UNCOMPUTED

MAX_UNPACKED_BYTES = 80_000_000
MAX_MERGED_CELLS = 200_000  # openpyxl makes an object for each of them as it loads

_MERGED_RANGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(rb"<(\w+:)?f[\s>]")

Place = tuple[int, int]  # a row and a column, counted from 1


def workbook_grids(path: Path) -> list[Grid]:
    try:
        has_formulas = _inspect(path)
        book = _load(path, data_only=True)
        formulas = book
        if has_formulas:
            formulas = _load(path, data_only=False)
    except Exception as error:  # openpyxl has no single kind of exception
        raise InputError(f"{path} cannot be read as an .xlsx workbook: {explain(error)}") from None
    return [_grid(sheet, formulas[sheet.title], path) for sheet in book.worksheets]


def _inspect(path: Path) -> bool:
    """Refuse a workbook that would take too long to load. Returns whether it has formulas."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")
        xml = b"".join(archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
    merged = 0
    for reference in _MERGED_RANGE.findall(xml):
        left, top, right, bottom = (edge or 0 for edge in range_boundaries(reference.decode()))
        merged += (right - left + 1) * (bottom - top + 1)
    if merged > MAX_MERGED_CELLS:
        raise ValueError(f"it has more than {MAX_MERGED_CELLS:,} merged cells")
    return bool(_FORMULA.search(xml))


def _load(path: Path, data_only: bool) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=data_only, rich_text=True)


def _grid(sheet: Any, formulas: Any, path: Path) -> Grid:
    texts = _texts(sheet, formulas)
    filled = {column for _, column in texts}
    hidden = filled & _hidden_columns(sheet)
    columns = sorted(filled - hidden)

    by_row: dict[int, dict[int, str]] = defaultdict(dict)
    for (line, column), text in texts.items():
        by_row[line][column] = text
    check_size(len(by_row), len(columns), f"{path}, sheet '{sheet.title}'")

    rows = []
    for line in sorted(by_row):
        cells = [by_row[line].get(column, "") for column in columns]
        rows.append(Row(line, cells, hidden=bool(sheet.row_dimensions[line].hidden)))
    return Grid(
        tidy(rows),
        sheet=sheet.title,
        hidden=sheet.sheet_state != "visible",
        hidden_columns=[get_column_letter(column) for column in sorted(hidden)],
    )


def _texts(sheet: Any, formulas: Any) -> dict[Place, str]:
    """The cells that are not empty."""
    texts = {}
    # The public iterators go through the whole rectangle, which one formatted cell can make a million rows long.
    for place, cell in sheet._cells.items():
        if cell.value is not None:
            texts[place] = _text(cell.value)
        elif cell.data_type == "n" and formulas.cell(*place).data_type == "f":
            texts[place] = f"{UNCOMPUTED}{cell.coordinate}"
    for merged in sheet.merged_cells.ranges:
        corner = merged.min_row, merged.min_col
        if corner in texts:
            texts.update(dict.fromkeys(merged.cells, texts[corner]))
    return texts


def _hidden_columns(sheet: Any) -> set[int]:
    hidden: set[int] = set()
    for group in sheet.column_dimensions.values():
        if group.hidden:
            hidden.update(range(group.min, group.max + 1))
    return hidden


def _text(value: object) -> str:
    if isinstance(value, CellRichText):
        text = ""
        for piece in value:
            text += _piece_text(piece, follows_digit=text[-1:].isdigit())
        return text
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _piece_text(piece: str | TextBlock, follows_digit: bool) -> str:
    """A piece of a cell that has several fonts."""
    if isinstance(piece, str):
        return piece
    if piece.font.strike:
        return ""
    if piece.font.vertAlign == "superscript" or (piece.font.vertAlign == "subscript" and follows_digit):
        return superscript(piece.text)
    return piece.text
