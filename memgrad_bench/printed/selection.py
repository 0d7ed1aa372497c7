"""Which tables of a file are read, and with which layouts."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import plural, some_of
from memgrad_bench.printed.account import Account
from memgrad_bench.printed.columns import stated_column
from memgrad_bench.printed.files import grids_of
from memgrad_bench.printed.grid import Grid
from memgrad_bench.printed.layout import Layout, account_for_columns, lay_out
from memgrad_bench.printed.spaced import best_headers
from memgrad_bench.printed.tables import Table, set_header_rows, tables_of
from memgrad_bench.printed.vocabulary import Vocabulary, folded

_MOST_LISTED = 12


def layouts_of(path: Path, stated: StatedLayout, vocabulary: Vocabulary, account: Account) -> list[Layout]:
    """A table that is not understood is left out with a warning, unless no table is understood."""
    columns = [stated_column(text, vocabulary) for text in stated.columns]
    tables = _chosen(_tables(path, stated, vocabulary, account), stated.table, path)
    if stated.header_rows is not None:
        for table in tables:
            set_header_rows(table, stated.header_rows, vocabulary)
    cut_headers = {}
    if not columns:
        cut_headers = best_headers(tables, vocabulary)

    layouts = []
    failures: list[tuple[Table, InputError]] = []
    for table in tables:
        try:
            layouts.append(lay_out(table, columns, cut_headers.get(table.header_text), vocabulary))
        except InputError as error:
            failures.append((table, error))
    if not layouts:
        _, error_of_largest = max(failures, key=lambda failure: len(failure[0].rows))
        raise error_of_largest

    for table, _ in failures:
        message = f"table {table.number} is not understood, and is left out; choose it with `table` to see why"
        account.doubt(table.where, message, *table.lines)
    if columns:
        layouts = _with_main_header(layouts, account)
    for layout in layouts:
        account_for_columns(layout, account)
    return layouts


def _tables(path: Path, stated: StatedLayout, vocabulary: Vocabulary, account: Account) -> list[Table]:
    grids = grids_of(path, vocabulary)
    shown = [grid for grid in grids if not grid.hidden or folded(grid.sheet) == folded(stated.table or "?")]
    for grid in grids:
        if grid.hidden and grid.rows and stated.table is None:
            account.pass_over(str(path), f"the hidden {_name(grid)}")

    tables: list[Table] = []
    by_grid = [tables_of(grid, str(path), vocabulary) for grid in shown]
    has_several_grids = sum(map(bool, by_grid)) > 1
    for number, (grid, found) in enumerate(zip(shown, by_grid, strict=True), 1):
        where = str(path)
        if grid.sheet and (has_several_grids or not found):
            where = f"{path}[{grid.sheet}]"
        for table in found:
            tables.append(table)
            table.where = where
            table.number = number
            if grid.is_whole_file:
                table.number = len(tables)
        if stated.table is None or any(_is_chosen(table, stated.table) for table in found):
            _account_for_grid(grid, where, bool(found), account)
    if not tables:
        raise InputError(f"{path}: no header with rows of counts below it was found")
    return tables


def _name(grid: Grid) -> str:
    if grid.sheet:
        return f"sheet '{grid.sheet}'"
    return f"table on line {grid.rows[0].line}"


def _account_for_grid(grid: Grid, where: str, has_tables: bool, account: Account) -> None:
    hidden_lines = [row.line for row in grid.rows if row.hidden]
    if hidden_lines:
        account.doubt(where, "hidden rows are left out", *hidden_lines)
    for letter in grid.hidden_columns:
        account.doubt(where, "hidden columns are left out", example=letter)
    if grid.rows and not has_tables:
        account.pass_over(where, "the text", *(row.line for row in grid.rows))


def _is_chosen(table: Table, choice: str) -> bool:
    return choice == str(table.number) or folded(choice) == folded(table.sheet)


def _chosen(tables: Sequence[Table], choice: str | None, path: Path) -> Sequence[Table]:
    if choice is None:
        return tables
    by_name = [table for table in tables if folded(choice) == folded(table.sheet)]
    chosen = by_name or [table for table in tables if _is_chosen(table, choice)]
    if chosen:
        return chosen
    firsts = {table.number: table for table in reversed(tables)}
    listed = [f"{number} ({_position(firsts[number])})" for number in sorted(firsts)]
    there = f"it has {plural(len(listed), 'table')} of counts: {some_of(listed, _MOST_LISTED)}"
    raise InputError(f"{path} has no table '{choice}'; {there}")


def _position(table: Table) -> str:
    if table.sheet:
        return f"sheet '{table.sheet}'"
    return f"from line {min(table.lines)}"


def _with_main_header(layouts: Sequence[Layout], account: Account) -> list[Layout]:
    """Stated columns describe one header. A table with another header may have other solvers in the same columns."""
    rows: Counter[tuple[str, ...]] = Counter()
    for layout in layouts:
        rows[layout.table.header_text] += len(layout.table.rows)
    main_header = max(rows, key=lambda header: rows[header])

    kept = []
    for layout in layouts:
        table = layout.table
        if table.header_text in (main_header, ()):
            kept.append(layout)
        else:
            message = f"table {table.number} has another header, and is left out; `table` chooses a table"
            account.doubt(table.where, message, *table.lines)
    return kept
