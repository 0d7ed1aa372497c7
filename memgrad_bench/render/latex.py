"""A table as LaTeX that fits the text block of a plain article, and needs only the package booktabs.

A large table is made to fit by a smaller font, by splitting its columns into blocks, and by splitting its rows into
pages. All lengths are in points. Font sizes are absolute, so the table also fits an article in 11pt or 12pt.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from memgrad_bench.render import escape
from memgrad_bench.render.latex_widths import breakable, ems, ems_of_latex
from memgrad_bench.render.table import Columns, Table, blocks

# The text block is at least 345 by 541, and a caption needs some of that.
WIDTH = 343.0
HEIGHT = 500.0
_EM = {10: 10.0, 9: 9.3, 8: 8.55, 7: 8.05}  # for each font size; the small fonts are designed wider
_BOLD = 1.16  # how much wider bold type is
_LEADING = 2  # a line is this much higher than its font size
_GAP = 7  # between columns
_RULES_HEIGHT = 25  # of the rules of one tabular, with the space around them
_NOTE_SIZE = 8
_LONGEST_WORD = 25  # characters, in a caption or a note
# A wider text is set on several lines.
_NAME_WIDTH = 135.0
_HEADER_WIDTH = 60.0
_CELL_WIDTH = 150.0


class _Text(NamedTuple):
    latex: str
    width: float
    lines: int = 1


class _Tabular(NamedTuple):
    latex: str
    height: float


def latex_text(table: Table) -> str:
    layout = _best_layout(table)
    tabulars = [tabular for block in layout.blocks for tabular in layout.tabulars(block)]
    # A float cannot break across pages.
    fits_one_page = len(tabulars) == 1 and tabulars[0].height + _notes_height(table) < HEIGHT
    is_float = table.caption is not None and fits_one_page

    # The ledger knows a table.tex by its second line.
    lines = [rf"% {escape.latex(table.title)}", r"% Needs \usepackage{booktabs}."]
    lines.append(r"\begin{table}[htbp]" if is_float else r"\begingroup\par")
    lines += _caption(table, is_float)
    lines.append(rf"{_font(layout.size)}\setlength{{\tabcolsep}}{{{_GAP / 2}pt}}")
    lines.append("\n\\par\\medskip\n".join(tabular.latex for tabular in tabulars))
    lines += _notes(table)
    lines.append(r"\end{table}" if is_float else r"\par\endgroup")
    return "\n".join(lines) + "\n"


def _best_layout(table: Table) -> "_Layout":
    """The largest font that needs no more blocks than 8pt does. 7pt is used only if it avoids splitting the table."""
    layouts = {size: _Layout(table, size) for size in _EM}
    most_blocks = len(layouts[8].blocks)
    if len(layouts[7].blocks) == 1:
        most_blocks = 1
    return next(layout for layout in layouts.values() if len(layout.blocks) <= most_blocks)


def _font(size: int) -> str:
    return rf"\fontsize{{{size}}}{{{size + _LEADING}}}\selectfont"


def _caption(table: Table, is_float: bool) -> list[str]:
    if table.caption is None:
        return []
    lines = []
    if not is_float:
        lines.append(r"\medskip\expandafter\def\csname @captype\endcsname{table}")  # lets \caption work outside a float
    caption = rf"\caption{{{breakable(table.caption, _LONGEST_WORD)}}}"
    if table.label:
        caption += rf"\label{{{table.label}}}"
    return [*lines, caption, r"\nopagebreak\smallskip\nopagebreak"]


def _notes(table: Table) -> list[str]:
    if not table.footer:
        return []
    lines = [rf"\par\nopagebreak\smallskip{_font(_NOTE_SIZE)}\raggedright"]
    for note in table.footer:
        latex = table.mathematics.get(note) or breakable(note, _LONGEST_WORD)
        lines.append(rf"{latex}\par")
    return lines


def _notes_height(table: Table) -> float:
    filled_width = 0.9 * WIDTH  # a ragged line is not full
    lines = sum(math.ceil(ems(note) * _EM[_NOTE_SIZE] / filled_width) for note in table.footer)
    return lines * (_NOTE_SIZE + _LEADING)


class _Layout:
    """The table in one font size: its texts with their widths, and the blocks of columns that fit side by side."""

    def __init__(self, table: Table, size: int) -> None:
        self.table = table
        self.size = size
        self.line_height = size + _LEADING
        columns = range(len(table.header))
        self.body = [[self._cell(row, column) for column in columns] for row in range(len(table.rows))]

        self.header: list[_Text] = []
        self.widths: list[float] = []  # of each column, with the gap that follows it
        for column in columns:
            body_width = max((row[column].width for row in self.body), default=0.0)
            header = self._text(table.header[column], max(body_width, _HEADER_WIDTH), left=column == 0)
            self.header.append(header)
            self.widths.append(max(body_width, header.width) + _GAP)

        room = WIDTH + _GAP - sum(self.widths[: table.heads])
        self.units = table.units(self._unit_width, room)
        self.blocks = blocks(self.units, self._unit_width, room)

    def _cell(self, row: int, column: int) -> _Text:
        text = self.table.rows[row][column]
        bold = (row, column) in self.table.bold
        if column == 0:
            return self._text(text, _NAME_WIDTH, bold, left=True)
        return self._text(text, _CELL_WIDTH, bold)

    def _text(self, text: str, widest: float, bold: bool = False, left: bool = False) -> _Text:
        """A text that is wider than `widest` becomes a paragraph of that width, unless it has LaTeX of its own."""
        em = _EM[self.size]
        if bold:
            em *= _BOLD
        own_latex = self.table.latex.get(text)
        width = em * ems(text)
        if own_latex:
            result = _Text(own_latex, em * ems_of_latex(own_latex))
        elif width <= widest:
            result = _Text(escape.latex(text), width)
        else:
            ragged = r"\raggedright" if left else r"\raggedleft"
            paragraph = breakable(text, int(widest / em))
            latex = rf"\parbox[t]{{{widest:.0f}pt}}{{{ragged}{{}}{paragraph}\strut}}"
            lines = math.ceil(1.5 * width / widest)  # a narrow line may be only two thirds full
            result = _Text(latex, widest + 1, lines)
        if bold:
            return result._replace(latex=rf"\textbf{{{result.latex}}}")
        return result

    def _group_header(self, unit: Columns) -> _Text:
        """The name of the group that stands above these subcolumns."""
        if not self.table.groups:
            return _Text("", 0, 0)
        spanned = sum(self.widths[column] for column in unit) - _GAP
        return self._text(self.table.groups[unit[0]], max(spanned, _HEADER_WIDTH))

    def _unit_width(self, unit: Columns) -> float:
        columns_width = sum(self.widths[column] for column in unit)
        return max(columns_width, self._group_header(unit).width + _GAP)

    def tabulars(self, block: Columns) -> list[_Tabular]:
        """A block of columns, as one tabular for each page that it needs."""
        columns = [*range(self.table.heads), *block]
        header, header_lines = self._header(columns)
        heights = [self.line_height * max(row[column].lines for column in columns) for row in self.body]
        overhead = _RULES_HEIGHT + self.line_height * header_lines
        alignments = "l" + "r" * (len(columns) - 1)

        tabulars = []
        for page in self._pages(heights, room=HEIGHT - overhead):
            lines = [
                rf"\noindent\begin{{tabular}}{{@{{}}{alignments}@{{}}}}",
                r"\toprule",
                *header,
                r"\midrule",
                *self._body_lines(page, columns),
                r"\bottomrule",
                r"\end{tabular}",
            ]
            height = overhead + sum(heights[row] for row in page)
            tabulars.append(_Tabular("\n".join(lines), height))
        return tabulars

    def _pages(self, heights: Sequence[int], room: float) -> list[list[int]]:
        """The rows of each page. The pages are about equally full, so that the last has more than a stray row."""
        total = sum(heights)
        fewest_pages = max(math.ceil(total / room), 1)
        limit = min(room, total / fewest_pages + 2 * self.line_height)
        pages: list[list[int]] = [[]]
        used = 0
        for row, height in enumerate(heights):
            if pages[-1] and used + height > limit:
                pages.append([])
                used = 0
            pages[-1].append(row)
            used += height
        return pages

    def _body_lines(self, page: Sequence[int], columns: Columns) -> list[str]:
        first_summary_row = len(self.body) - self.table.summary
        lines = []
        for row in page:
            cells = [self.body[row][column].latex for column in columns]
            if row == page[0]:
                cells[0] = self._name_of(row)
            elif row == first_summary_row:
                lines.append(r"\midrule")
            lines.append(_row(cells))
        return lines

    def _name_of(self, row: int) -> str:
        """The name of a row. If it was left blank, it is that of the nearest row above that has one."""
        for name, *_ in reversed(self.body[: row + 1]):
            if name.latex:
                return name.latex
        return ""

    def _header(self, columns: Columns) -> tuple[list[str], int]:
        """The LaTeX of the header above these columns, and its height in lines."""
        names = _row([self.header[column].latex for column in columns])
        height = max(self.header[column].lines for column in columns)
        units = [unit for unit in self.units if unit[0] in columns]
        if not (self.table.groups and units):
            return [names], height

        spans = [""] * self.table.heads
        rules = ""
        for unit in units:
            alignment = "c@{}" if unit is units[-1] else "c"  # the tabular has no padding at its right edge
            spans.append(rf"\multicolumn{{{len(unit)}}}{{{alignment}}}{{{self._group_header(unit).latex}}}")
            first = columns.index(unit[0]) + 1
            last = columns.index(unit[-1]) + 1
            rules += rf"\cmidrule(l){{{first}-{last}}}"
        groups_height = max(self._group_header(unit).lines for unit in units)
        return [_row(spans), rules, names], groups_height + 1 + height


def _row(cells: Sequence[str]) -> str:
    line = " & ".join(cells) + r" \\"
    if line.startswith(("[", "*", "(")):
        return "{}" + line  # without the braces, LaTeX would read it as an option of the command before it
    return line
