"""A grid of visible text, which is what every type of file becomes."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from memgrad_bench.core.errors import InputError

MAX_COLUMNS = 1000
MAX_CELLS = 4_000_000
MAX_CELL_LENGTH = 2000  # characters; the rest of a longer text cannot matter, and would slow the patterns

# Below each of its own tables, memgrad says what the cells hold.
OWN_NOTE = re.compile(r"^(?:- )?Cells are \S+: .*", re.MULTILINE)

_SUPERSCRIPTS = re.compile("[\u2070\xb9\xb2\xb3\u2074-\u207b\u1d43-\u1d5b\u1d9c\u1da0]+")
_INVISIBLE = re.compile("[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2064\ufeff]")
_FROM_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type ASCII
_BREAK_BETWEEN_DIGITS = re.compile(r"(?<=\d)[^\S\n]*\n\s*(?=\d)")
_DRAWN_RULE = re.compile("[-=_+:|~ \u2014\u2500-\u257f]*")
_LONGEST_DASH = 2  # "--" marks a failure, and a row of longer dashes is a rule


class Word(NamedTuple):
    """A word of text that is set off by spaces, and the positions in its line where it starts and ends."""

    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Row:
    """A cell that spans several columns or rows stands in each of them. A superscript is written as ^{...}.

    Where only spaces set the columns off, the cells are at first the `words`, until the columns are known.
    """

    line: int
    cells: Sequence[str]
    hidden: bool = False
    words: Sequence[Word] = ()
    is_remark: bool = False  # text between the rows of a table
    doubt: str = ""  # a name that may have taken one of the row's values
    is_ambiguous: bool = False  # its words fit the columns in two ways

    def as_remark(self) -> "Row":
        return replace(self, is_remark=True)

    @property
    def text(self) -> str:
        if self.words:
            return " ".join(self.cells)
        return " ".join(self.distinct)

    @property
    def distinct(self) -> list[str]:
        """The texts of its cells, each once."""
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    def cell(self, index: int) -> str:
        if index < len(self.cells):
            return self.cells[index]
        return ""


@dataclass(frozen=True)
class Grid:
    """A table of LaTeX or HTML, a sheet, or a whole text file."""

    rows: Sequence[Row]
    caption: str = ""
    sheet: str = ""
    hidden: bool = False
    hidden_columns: Sequence[str] = ()  # by their letters
    own_note: str = ""  # the note of a table that memgrad wrote, where that stands outside the grid
    is_whole_file: bool = False  # then only the headers show where one table ends and the next begins


def superscript(text: str) -> str:
    if not text.strip():
        return ""
    return f"^{{{text.strip()}}}"


def visible(text: str) -> str:
    """A cell's text on one line. Digits on two lines stay two numbers."""
    text = text.strip()[:MAX_CELL_LENGTH]
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text)).translate(_FROM_FULL_WIDTH)
        text = _SUPERSCRIPTS.sub(lambda found: superscript(unicodedata.normalize("NFKC", found[0])), text)
    if "\n" in text:
        text = _BREAK_BETWEEN_DIGITS.sub("; ", text)
    return " ".join(text.split())


def is_drawn_rule(cells: Sequence[str]) -> bool:
    return all(map(_DRAWN_RULE.fullmatch, cells)) and max(map(len, cells)) > _LONGEST_DASH


def tidy(rows: Iterable[Row]) -> list[Row]:
    """The rows with their visible text, and without empty rows, drawn rules and an empty margin on the left."""
    kept = []
    for row in rows:
        cells = [visible(cell) for cell in row.cells]
        if any(cells) and not is_drawn_rule(cells):
            kept.append(replace(row, cells=cells))

    margin = min((_indent(row) for row in kept if len(row.distinct) > 1), default=0)
    # A title may stand in the margin, so no row loses more than its own empty cells.
    return [replace(row, cells=row.cells[min(margin, _indent(row)) :]) for row in kept]


def _indent(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell)


def check_size(rows: int, columns: int, where: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"{where}: a table may have at most {MAX_COLUMNS:,} columns")
    if rows * columns > MAX_CELLS:
        raise InputError(f"{where}: a table may have at most {MAX_CELLS:,} cells")
