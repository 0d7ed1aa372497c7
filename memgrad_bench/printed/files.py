"""From a file to its grids. The type of a file is told by its content, and not by its name."""

import re
from pathlib import Path

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import read_text
from memgrad_bench.printed.from_text import text_grid
from memgrad_bench.printed.grid import Grid
from memgrad_bench.printed.vocabulary import Vocabulary

_ZIP = b"PK\x03\x04"
_REFUSED = {
    b"%PDF": "is a PDF; copy the table's text into a file",
    b"\xd0\xcf\x11\xe0": "is in an old Office format; save it as .xlsx or CSV",
}
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # in output that was saved from a terminal
_HTML_ROW = re.compile(r"<tr[\s>]", re.IGNORECASE)
_LATEX_TABLE = re.compile(r"\\begin\s*\{\w*(tabular|table|tblr)")
_LATEX_ROW_END = re.compile(r"\\\\|\\tabularnewline")


def grids_of(path: Path, vocabulary: Vocabulary) -> list[Grid]:
    """The modules for workbooks, HTML and LaTeX each load a library, so they are imported only when needed."""
    signature = _signature(path)
    if signature in _REFUSED:
        raise InputError(f"{path} {_REFUSED[signature]}")
    if signature == _ZIP:
        from memgrad_bench.printed.from_workbook import workbook_grids

        return workbook_grids(path)

    text = _COLOUR_CODE.sub("", read_text(path))
    if _HTML_ROW.search(text):
        from memgrad_bench.printed.from_html import html_grids

        return html_grids(text, path)
    if _is_latex(text):
        from memgrad_bench.printed.from_latex import latex_grids

        return latex_grids(text, path)
    return [text_grid(text, path, vocabulary)]


def _signature(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(len(_ZIP))
    except OSError:
        return b""  # reading it as text says what is wrong


def _is_latex(text: str) -> bool:
    """A whole table, or only its rows."""
    if _LATEX_TABLE.search(text):
        return True
    row_ends = len(_LATEX_ROW_END.findall(text))
    lines_with_columns = sum("&" in line for line in text.split("\n"))
    lines_with_digits = sum(bool(re.search(r"\d", line)) for line in text.split("\n"))
    return row_ends > 0 and text.count("&") > 1 and 4 * lines_with_columns >= lines_with_digits
