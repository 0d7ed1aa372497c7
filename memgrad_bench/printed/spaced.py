"""Cutting the lines of a table into cells, where only spaces set its columns off.

A row that does not fit the columns keeps its `words`, and `entries` decides whether it is text or a faulty row.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median_low

from memgrad_bench.printed.columns import NUMBERING, SKIPPED, Column, replaced
from memgrad_bench.printed.grid import Row
from memgrad_bench.printed.header import header_columns
from memgrad_bench.printed.marks import is_value
from memgrad_bench.printed.spaced_header import Candidate, candidates
from memgrad_bench.printed.spaced_rows import Fit, cells_by_position, column_borders, fit_rows, is_short_mark
from memgrad_bench.printed.tables import Table
from memgrad_bench.printed.vocabulary import Vocabulary

_ROWS_TO_INSPECT = 40
_TABLES_TO_INSPECT = 5
_MISFIT = 5  # the cost of a row that does not fit, on the scale of `spaced_rows`


def best_headers(tables: Sequence[Table], vocabulary: Vocabulary) -> dict[tuple[str, ...], Candidate]:
    """For each header, the way to cut it that fits the rows best. A header that comes again is cut in the same way."""
    samples: dict[tuple[str, ...], list[Table]] = {}
    for table in tables:
        if table.header and table.header[0].words:
            samples.setdefault(table.header_text, []).append(table)

    best = {}
    for text, alike in samples.items():
        ways = list(candidates(alike[0].header, vocabulary))
        costs = [_cost(way, alike[:_TABLES_TO_INSPECT], vocabulary) for way in ways]
        if ways:
            best[text] = ways[costs.index(min(costs))]
    return best


def _cost(candidate: Candidate, tables: Sequence[Table], vocabulary: Vocabulary) -> int:
    columns = _columns(candidate, vocabulary)
    cost = 0
    for table in tables:
        fits = fit_rows(table.rows[:_ROWS_TO_INSPECT], columns, vocabulary)
        cost += sum(fit.cost for fit in fits if fit) + _MISFIT * fits.count(None)
    return cost


def cut_by_header(table: Table, candidate: Candidate, vocabulary: Vocabulary) -> Table:
    header = [Row(row.line, cells) for row, cells in zip(table.header, candidate.header, strict=True)]
    return replace(cut_by_columns(table, _columns(candidate, vocabulary), vocabulary), header=header)


def _columns(candidate: Candidate, vocabulary: Vocabulary) -> list[Column]:
    """As far as the header tells them, which is enough to cut the rows."""
    columns = header_columns(candidate.header, vocabulary)
    if candidate.names is not None:
        columns[candidate.names] = Column("problem")
    if NUMBERING in columns and Column("problem") not in columns:
        columns[columns.index(NUMBERING)] = Column("problem")
    return replaced(columns, NUMBERING, SKIPPED)


def cut_by_columns(table: Table, columns: Sequence[Column], vocabulary: Vocabulary) -> Table:
    fits = dict(zip((row.line for row in table.rows), fit_rows(table.rows, columns, vocabulary), strict=True))
    odd_names = _odd_names([fit for fit in fits.values() if fit], columns, vocabulary)
    body = []
    for row in table.body:
        fit = fits.get(row.line)
        if fit is None:
            body.append(row)
        elif fit.is_ambiguous:
            body.append(replace(row, is_ambiguous=True))
        else:
            odd = [cell for index, cell in enumerate(fit.cells) if (index, cell) in odd_names and not fit.is_placed]
            body.append(Row(row.line, fit.cells, doubt=", ".join(odd)))
    return replace(table, body=body)


def _odd_names(fits: Sequence[Fit], columns: Sequence[Column], vocabulary: Vocabulary) -> set[tuple[int, str]]:
    """A row with a value too many fits if its name takes one. That name then has more numbers than the others."""
    odd = set()
    for index, column in enumerate(columns):
        if column.role not in ("problem", "solver"):
            continue
        names = {fit.cells[index] for fit in fits} - {""}
        numbers = dict.fromkeys(names, 0)
        is_known: Callable[[str], object] = vocabulary.is_problem
        if column.role == "solver":
            is_known = vocabulary.solver
        for name in names:
            if not is_known(name):
                words = name.split()
                last = words[-1]
                numbers[name] = sum(map(is_value, words))
                if column.role == "solver" and words[1:] and is_short_mark(last) and not vocabulary.is_method(last):
                    numbers[name] += 1  # it may be a mark of failure
        usual = median_low(list(numbers.values()) or [0])
        odd |= {(index, name) for name in names if numbers[name] > usual}
    return odd


def roughly_cut(rows: Sequence[Row]) -> list[Row]:
    """The rows as a message shows them, when the columns are not known."""
    rows = [row for row in rows[:_ROWS_TO_INSPECT] if any(map(is_value, row.cells))] or rows[:1]
    borders = column_borders(rows)
    by_order = [Row(row.line, _names_and_values(row)) for row in rows]
    if len(borders) < max(len(row.cells) for row in by_order):
        return by_order
    by_position = [cells_by_position(row, borders) for row in rows]
    texts = [[" ".join(word.text for word in cell) for cell in cells] for cells in by_position]
    return [Row(row.line, cells) for row, cells in zip(rows, texts, strict=True)]


def _names_and_values(row: Row) -> list[str]:
    """Each value is a cell, and so are the words between two values."""
    cells: list[str] = []
    follows_word = False
    for word in row.cells:
        if follows_word and not is_value(word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
        follows_word = not is_value(word)
    return cells
