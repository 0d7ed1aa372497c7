"""Giving a table its columns, as the user states them or as they are guessed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median_low, mode

from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import plural
from memgrad_bench.printed.account import Account
from memgrad_bench.printed.advice import layout_error
from memgrad_bench.printed.columns import SKIPPED, Column, blocks_of, columns_text
from memgrad_bench.printed.content import guessed_columns, proposed_columns
from memgrad_bench.printed.grid import Row
from memgrad_bench.printed.header import header_columns
from memgrad_bench.printed.marks import is_joined_values
from memgrad_bench.printed.remarks import is_summary
from memgrad_bench.printed.spaced import cut_by_columns, cut_by_header, roughly_cut
from memgrad_bench.printed.spaced_header import Candidate
from memgrad_bench.printed.tables import Table
from memgrad_bench.printed.vocabulary import SKIP, Vocabulary


@dataclass
class Layout:
    """A table whose rows are cut into cells, with the meaning of each column."""

    table: Table
    columns: list[Column]
    vocabulary: Vocabulary
    is_stated: bool = False

    def error(self, line: int, message: str) -> InputError:
        """For a fault that may lie in the layout."""
        rows = [row for row in self.table.rows if not row.words] or roughly_cut(self.table.rows)
        columns = self.columns
        if not self.is_stated:
            columns = proposed_columns(columns, rows, self.vocabulary)
        header = [row for row in self.table.header if not row.words]
        return layout_error(f"{self.table.where}:{line}: {message}", header, rows, columns, line)

    def header_of(self, index: int) -> str:
        """The lowest text above a column."""
        texts = [row.cell(index) for row in reversed(self.table.header) if not row.words]
        return next(filter(None, texts), "")

    @cached_property
    def row_length(self) -> int:
        """The number of cells that most rows have, counting the empty ones."""
        return mode(len(row.cells) for row in self.table.rows)

    @property
    def first_line(self) -> int:
        return [*self.table.header[-1:], *self.table.rows][0].line


def lay_out(table: Table, stated: Sequence[Column], cut_header: Candidate | None, vocabulary: Vocabulary) -> Layout:
    """`cut_header` is for a table whose columns are only set off by spaces, and are not stated."""
    if stated:
        layout = _stated_layout(table, stated, vocabulary)
    else:
        layout = _guessed_layout(table, cut_header, vocabulary)
    for block in blocks_of(layout.columns):
        _check_roles(layout, block)
        _check_counts(layout, block)
    return layout


def _stated_layout(table: Table, stated: Sequence[Column], vocabulary: Vocabulary) -> Layout:
    if table.rows[0].words:
        cut = cut_by_columns(table, stated, vocabulary)
        layout = Layout(cut, list(stated), vocabulary, is_stated=True)
        if all(row.words for row in cut.rows):
            raise layout.error(layout.first_line, f"no row fits the {plural(len(stated), 'column')} that are stated")
        return layout

    layout = Layout(table, list(stated), vocabulary, is_stated=True)
    width = _width([*table.header, *table.rows])
    usual_width = _width(table.header) or _width(table.rows[:1])
    longest = max(len(row.cells) for row in table.rows)
    if not min(width, usual_width) <= len(stated) <= max(width, longest):
        message = f"`columns` has {plural(len(stated), 'item')}, but the table has {plural(width, 'column')}"
        raise layout.error(layout.first_line, message)
    return layout


def _width(rows: Sequence[Row]) -> int:
    """Without the empty cells at the right."""
    return max((index + 1 for row in rows for index, cell in enumerate(row.cells) if cell), default=0)


def _guessed_layout(table: Table, cut_header: Candidate | None, vocabulary: Vocabulary) -> Layout:
    if table.rows[0].words:
        if cut_header is None:
            raise _unknown_layout(table, vocabulary)
        table = cut_by_header(table, cut_header, vocabulary)
    if not table.has_known_header and not _speaks_for_itself(table):
        raise _unknown_layout(table, vocabulary)

    rows = [row for row in table.rows if not row.words and not is_summary(row.cells[0], vocabulary)]
    width = _guessed_width(table.header, rows)
    header = [[row.cell(index) for index in range(width)] for row in table.header]
    columns = guessed_columns(header_columns(header, vocabulary), rows, vocabulary)
    layout = Layout(table, columns, vocabulary)
    _skip_second_counts(layout)
    return layout


def _guessed_width(header: Sequence[Row], rows: Sequence[Row]) -> int:
    """The last columns may have no header. They count only if most rows fill them."""
    usual = median_low([_width([row]) for row in rows] or [0])
    if len(rows) == 1:
        usual = min(usual, max(len(row.cells) for row in header))
    return max(_width(header), usual)


def _speaks_for_itself(table: Table) -> bool:
    """Whether one row of unknown words can only hold the solvers' names, because each cell has several counts."""
    rows = [row for row in table.rows if not row.words]
    if len(table.header) != 1 or not rows:
        return False
    width = _width(table.header)
    return width > 1 and all(any(is_joined_values(row.cell(index)) for row in rows) for index in range(1, width))


def _unknown_layout(table: Table, vocabulary: Vocabulary) -> InputError:
    cut = replace(table, body=[row for row in table.rows if not row.words] or roughly_cut(table.rows))
    layout = Layout(cut, [Column()] * _width(cut.rows), vocabulary)
    if not table.header:
        return layout.error(table.rows[0].line, "no header was found above this row")
    return layout.error(table.header[-1].line, "the header is not understood, or does not fit the rows below it")


def _skip_second_counts(layout: Layout) -> None:
    """Of two different headers for one count, such as 'geval' and 'Geval', only the first is read."""
    if len(layout.table.header) > 1:
        return
    for block in blocks_of(layout.columns):
        headers: dict[Column, str] = {}
        for index in block:
            column = layout.columns[index]
            header = layout.header_of(index)
            if column.has_count and headers.setdefault(column, header) != header:
                layout.columns[index] = SKIPPED


def _check_roles(layout: Layout, block: range) -> None:
    roles = [layout.columns[index].role for index in block]
    for role in set(roles) - {"", SKIP}:
        if roles.count(role) > 1:
            raise layout.error(layout.first_line, f"two columns mean '{role}'")


def _check_counts(layout: Layout, block: range) -> None:
    values = {index: layout.columns[index] for index in block if not layout.columns[index].role}
    has_labels = any(column.label for column in values.values())
    seen = set()
    for index, column in values.items():
        if has_labels and not column.label and column.has_count:
            raise layout.error(layout.first_line, f"no solver is named above column {index + 1}")
        for measure in column.measures:
            if (column.label, measure) in seen and measure != SKIP:
                raise layout.error(layout.first_line, f"two columns mean '{Column('', column.label, (measure,))}'")
            seen.add((column.label, measure))

    counted = {column.label for column in values.values() if column.has_count or not column.measures}
    if not counted:
        message = f"no column is headed as a count, which is one of {', '.join(COUNTS)}"
        raise layout.error(layout.first_line, message)
    for column in values.values():
        if column.label not in counted:
            raise layout.error(layout.first_line, f"column '{column}' belongs to no solver that has a count")


def account_for_columns(layout: Layout, account: Account) -> None:
    table = layout.table
    account.understood(table.where, f"[{columns_text(layout.columns)}]", [row.line for row in table.header])
    if layout.is_stated:
        return
    for index, column in enumerate(layout.columns):
        header = layout.header_of(index)
        if column != SKIPPED or not (header or any(row.cell(index) for row in table.rows if not row.words)):
            continue
        if layout.vocabulary.head(header).role:
            account.pass_over(table.where, f"column {index + 1} ('{header}')")
        else:
            message = f"column {index + 1} ('{header}') is not understood, and is left out"
            account.doubt(table.where, message, layout.first_line)
