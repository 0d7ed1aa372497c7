"""Cutting a grid into tables, each with its titles, its header and its body."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from statistics import median_low

from memgrad_bench.printed.grid import Grid, Row
from memgrad_bench.printed.marks import is_failure, is_joined_values, is_spreadsheet_error, is_value
from memgrad_bench.printed.remarks import is_heading, is_title
from memgrad_bench.printed.spaced_header import phrases_of
from memgrad_bench.printed.vocabulary import Vocabulary

_MOST_HEADER_ROWS = 4
_NUMBERED_METHOD = re.compile(r"(?i)(?<= )(?:algorithm|alg\.?|method) \d")


class Kind(Enum):
    HEADER = auto()  # it has words that are known to head columns
    DATA = auto()  # it has values
    TEXT = auto()  # it has several cells of other text, and may be a row of either
    REMARK = auto()  # a title, a heading, a note or a comment


@dataclass
class Table:
    where: str  # the file, as messages name it
    number: int = 1
    caption: str = ""
    sheet: str = ""
    own_note: str = ""  # if memgrad wrote the table
    titles: list[Row] = field(default_factory=list)
    header: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)  # with the remarks between and below its rows
    has_known_header: bool = True

    @property
    def rows(self) -> list[Row]:
        return [row for row in self.body if not row.is_remark]

    @property
    def lines(self) -> list[int]:
        return [row.line for row in (*self.titles, *self.header, *self.body)]

    @property
    def header_text(self) -> tuple[str, ...]:
        return tuple(row.text for row in self.header)


def tables_of(grid: Grid, where: str, vocabulary: Vocabulary) -> list[Table]:
    """Each header begins a table. A grid without any row of values gives none."""
    return _Cutter(grid, where, vocabulary).tables()


class _Cutter:
    def __init__(self, grid: Grid, where: str, vocabulary: Vocabulary) -> None:
        self.grid = grid
        self.where = where
        self.vocabulary = vocabulary
        self.rows = [row for row in grid.rows if not row.hidden]
        self.kinds: list[Kind] = []
        headers: set[str] = set()
        for row in self.rows:
            self.kinds.append(_kind(row, headers, vocabulary))
            if self.kinds[-1] is Kind.HEADER:
                headers.add(row.text)

    def tables(self) -> list[Table]:
        unknown_header = self.unknown_header()
        headers = self.headers()
        if unknown_header is not None and not (headers and headers[0].start < unknown_header.stop):
            headers.insert(0, unknown_header)
        unknown_texts = {self.rows[index].text for index in unknown_header or ()}

        tables = []
        first = 0  # of the rows that no table has yet
        for index, header in enumerate(headers):
            end = len(self.rows)
            if index + 1 < len(headers):
                end = self.start_of_titles(headers[index + 1], header.stop)
            table = Table(self.where, caption=self.grid.caption, sheet=self.grid.sheet, own_note=self.grid.own_note)
            table.titles = self.rows[first : header.start]
            table.header = self.rows[header.start : header.stop]
            table.body = [self.body_row(position) for position in range(header.stop, end)]
            table.has_known_header = not unknown_texts.issuperset(table.header_text)
            if table.rows:
                tables.append(table)
                first = end
        if tables:
            tables[-1].body += [row.as_remark() for row in self.rows[first:]]
        return tables

    def body_row(self, index: int) -> Row:
        if self.kinds[index] is Kind.REMARK:
            return self.rows[index].as_remark()
        return self.rows[index]

    def unknown_header(self) -> range | None:
        """The text just above the first rows of values, if no known header is above them. It may be empty."""
        first = self.first_row_of_values()
        if first is None or Kind.HEADER in self.kinds[:first]:
            return None
        start = first
        if first > 0 and self.kinds[first - 1] is Kind.TEXT:
            start = self.start_of_header(range(first - 1, first), 0)
        texts = {row.text for row in self.rows[start:first]}
        for index in range(first, len(self.rows)):
            if self.rows[index].text in texts:  # it comes again on each page
                self.kinds[index] = Kind.HEADER
        return range(start, first)

    def first_row_of_values(self) -> int | None:
        """A preamble may have numbers too, but it has fewer than the rows of the table."""
        counts = {
            index: sum(map(is_value, row.cells))
            for index, row in enumerate(self.rows)
            if self.kinds[index] is Kind.DATA
        }
        if not counts:
            return None
        least = median_low(counts.values())
        if Kind.HEADER not in self.kinds:
            least = least // 2 + 1
        return next(index for index, count in counts.items() if count >= least or self.is_surely_data(self.rows[index]))

    def is_surely_data(self, row: Row) -> bool:
        return self.vocabulary.is_problem(row.cells[0]) and not self.vocabulary.head(row.cells[0]).role

    def headers(self) -> list[range]:
        headers = []
        index = 0
        floor = 0
        while index < len(self.rows):
            if self.kinds[index] is Kind.HEADER:
                end = self.end_of_header(index)
                start = self.start_of_header(range(index, end), floor)
                headers.append(range(max(start, end - _MOST_HEADER_ROWS), end))
                index = floor = end
            else:
                index += 1
        return headers

    def start_of_header(self, known: range, floor: int) -> int:
        start = known.start
        while start > floor and known.stop - start < _MOST_HEADER_ROWS:
            # A row with one word, such as 'Problem' between two rows, says nothing about the row above it.
            below = next((row for row in self.rows[start : known.stop] if row.cells[1:]), self.rows[start])
            if not self.belongs_to_header(start - 1, below):
                break
            start -= 1
        return start

    def end_of_header(self, index: int) -> int:
        texts = {self.rows[index].text}
        for below in range(index + 1, len(self.rows)):
            if self.rows[below].text in texts:  # a longtable gives its header twice
                return below
            if self.kinds[below] is not Kind.HEADER and not self.belongs_to_header(below, self.rows[below - 1]):
                return below
            texts.add(self.rows[below].text)
        return len(self.rows)

    def belongs_to_header(self, index: int, neighbour: Row) -> bool:
        """Whether a row without known words is part of the header row next to it."""
        row = self.rows[index]
        if self.kinds[index] is Kind.DATA or is_title(row.text) or is_heading(row.text):
            return False
        if self.vocabulary.is_problem(row.cells[0]) or self.vocabulary.is_problem(row.text):
            return False
        if row.words:
            return self.belongs_to_spaced_header(row, neighbour)
        if not row.cells[0]:
            return True
        is_above = row.line < neighbour.line
        shares_first_column = row.cells[0] == neighbour.cells[0] or (is_above and not neighbour.cells[0])
        return self.kinds[index] is Kind.TEXT and (shares_first_column or (is_above and _repeats(neighbour)))

    def belongs_to_spaced_header(self, row: Row, neighbour: Row) -> bool:
        if _is_prose(row, self.vocabulary):
            return False
        if len(row.cells) > 1:
            return _repeats(row) or _repeats(neighbour) or _names_solvers(row, neighbour, self.vocabulary)
        head = self.vocabulary.head(row.text)
        is_indented = row.words[0].start > neighbour.words[0].end
        return bool(head.role or head.measures) or (is_indented and row.line < neighbour.line)

    def start_of_titles(self, header: range, floor: int) -> int:
        """The remarks just above a header belong to it, and not to the table before."""
        index = header.start
        while index > floor and self.may_be_title(index - 1):
            index -= 1
        return index

    def may_be_title(self, index: int) -> bool:
        row = self.rows[index]
        if self.kinds[index] is Kind.TEXT and row.words:
            return not self.vocabulary.is_problem(row.cells[0])
        return self.kinds[index] is Kind.REMARK


def _kind(row: Row, headers: set[str], vocabulary: Vocabulary) -> Kind:
    """`headers` holds the texts of the header rows above."""
    if row.text in headers:
        return Kind.HEADER
    values = [cell for cell in row.cells if is_value(cell)]
    has_cell = any(map(is_joined_values, values))
    may_be_title = not values or (row.words and not has_cell)
    if may_be_title and is_title(row.text) and not vocabulary.is_problem(row.cells[0]):
        return Kind.REMARK
    if _is_lone_text(row, vocabulary):
        return Kind.REMARK
    if not has_cell and _is_header(row, values, bool(headers), vocabulary):
        return Kind.HEADER
    if _is_comment(row, vocabulary):
        return Kind.REMARK
    if row.words and len(row.cells) == 1:
        return Kind.REMARK
    if values:
        return Kind.DATA
    return Kind.TEXT


def _is_lone_text(row: Row, vocabulary: Vocabulary) -> bool:
    """A row with one text, in its first column or across all of them, such as the name of a problem."""
    if row.words:
        return is_heading(row.text) or (vocabulary.is_problem(row.text) and not is_joined_values(row.cells[-1]))
    is_row_of_equal_numbers = is_value(row.cells[0]) and row.cell(1) == row.cells[0]
    return row.distinct == [row.cells[0]] and not is_row_of_equal_numbers and not _is_spanning_label(row, vocabulary)


def _is_spanning_label(row: Row, vocabulary: Vocabulary) -> bool:
    """As 'Problem' on a line of its own, between two rows of a header."""
    return vocabulary.head(row.cells[0]).role == "problem" and not vocabulary.is_problem(row.cells[0])


def _is_comment(row: Row, vocabulary: Vocabulary) -> bool:
    first = row.cells[0]
    if not first.startswith(("#", "%")):
        return False
    is_numbered = re.match(r"# ?\d", first)
    return not (is_numbered or first in vocabulary.problems or is_spreadsheet_error(first))


def _is_header(row: Row, values: Sequence[str], follows_header: bool, vocabulary: Vocabulary) -> bool:
    # Some marks of failure are headers too, as f and Error are.
    numbers = [value for value in values if not value.isalpha() and not vocabulary.solver(value)]
    if row.words and len(numbers) == len(_NUMBERED_METHOD.findall(row.text)):
        numbers = []
    if numbers:
        return not follows_header and _has_numbers_as_labels(row, numbers, vocabulary)
    if row.words and _is_prose(row, vocabulary):
        return False
    texts = row.distinct
    if row.words:
        texts = [phrase.text for phrase in phrases_of(row, vocabulary)]
    if vocabulary.is_problem(texts[0]) and row.cells[0] and not vocabulary.head(texts[0]).role:
        return bool(row.words) and len(texts) > 1 and all(map(vocabulary.is_problem, texts))

    heads = [vocabulary.head(text) for text in texts]
    methods = [text for text in texts if vocabulary.is_method(text)]
    known = [text for text in texts if vocabulary.is_header_word(text) or text in methods]
    if row.words and not heads[0].role and 2 * len(known) < len(texts):
        return False
    roles = sum(bool(head.role) for head in heads)
    may_be_row = follows_header or values  # with one word such as NI, it may be a row for that measure
    if roles > 1 or (any(head.has_count for head in heads) and (len(known) > 1 or not may_be_row)):
        return True
    if values and not (roles and not follows_header):
        return False
    if roles:
        return True
    if follows_header and len(methods) < 2:
        return False
    problems = [text for text in texts if vocabulary.is_problem(text)]
    return bool(methods) or (not row.cells[0] and 2 * len(problems) >= len(texts) > 1)


def _has_numbers_as_labels(row: Row, numbers: Sequence[str], vocabulary: Vocabulary) -> bool:
    """As in 'Problem, 0.1, 0.5', where the solvers are named by a parameter."""
    if any(map(is_failure, numbers)) or (row.words and (len(row.cells) < 3 or _is_prose(row, vocabulary))):
        return False
    first = row.cells[0]
    if row.words and (first.endswith(":") or is_value(row.cells[1])):
        return False
    return vocabulary.head(first).role in ("problem", "solver") and not vocabulary.is_problem(first)


def _is_prose(row: Row, vocabulary: Vocabulary) -> bool:
    small_words = [word for word in row.cells if word.isalpha() and word.islower() and len(word) > 1]
    unknown = {word for word in small_words if not (vocabulary.is_header_word(word) or vocabulary.is_method(word))}
    return len(unknown) >= 3 and 3 * len(unknown) >= len(row.cells)


def _names_solvers(row: Row, neighbour: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row of abbreviations stands below a count, or above a row that has one count several times."""
    heads = [vocabulary.head(word) for word in neighbour.cells]
    if any(head.role == "solver" for head in heads) or any(word.istitle() or word.islower() for word in row.cells):
        return False
    counts = [measure for head in heads if head.has_count for measure in head.measures]
    if row.line > neighbour.line:
        return bool(counts)
    return len(set(counts)) < len(counts)


def _repeats(row: Row) -> bool:
    """Whether a text heads several columns, so that another row is needed to tell them apart."""
    filled = [cell for cell in row.cells if cell]
    return len(set(filled)) < len(filled)


def set_header_rows(table: Table, count: int, vocabulary: Vocabulary) -> None:
    """Make the header as long as the user states. Titles do not count, and a row that surely has data stays."""
    while len(table.header) > count:
        if count == 0:
            table.body.insert(0, table.header.pop())
        else:
            table.titles.append(table.header.pop(0))
    while len(table.header) < count:
        if table.titles and _may_head(table.titles[-1], vocabulary):
            table.header.insert(0, table.titles.pop())
        elif len(table.rows) > 1 and not _has_counts_or_problem(table.body[0], vocabulary):
            table.header.append(table.body.pop(0))
        else:
            break
    table.has_known_header = bool(table.header)


def _may_head(row: Row, vocabulary: Vocabulary) -> bool:
    if is_title(row.text) or (row.words and _is_prose(row, vocabulary)):
        return False
    return len(row.distinct) > 1


def _has_counts_or_problem(row: Row, vocabulary: Vocabulary) -> bool:
    return any(map(is_joined_values, row.cells)) or vocabulary.is_problem(row.cells[0])
