"""Counts that were made elsewhere, as runs. No config says what the table holds, so its own header must."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from memgrad_bench.auditing.printed.forms import delimited_rows, marked_up_rows, workbook_rows
from memgrad_bench.auditing.printed.header import holds_data
from memgrad_bench.auditing.printed.layout import Typed, typed_cells
from memgrad_bench.auditing.printed.values import Reader, size
from memgrad_bench.auditing.printed.words import Vocabulary
from memgrad_bench.auditing.published import Rows, rows_of
from memgrad_bench.config.cases import Case, label_text
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import read_text
from memgrad_bench.core.messages import notes
from memgrad_bench.core.result import Status
from memgrad_bench.running.run import IMPORTED, Cell, Run, Runs


def read_foreign(path: Path, counts: Sequence[str], solvers: Sequence[str], cases: Sequence[Case]) -> Runs:
    """With `cases`, the rows take their labels, and others are left out. Without `solvers`, the header names them."""
    rows, names = Rows(cases), {name: name for name in counts}
    labels = solvers or _solvers_in(path, Vocabulary([], names, lambda text: False)) or [path.stem]
    vocabulary = Vocabulary(labels, names, lambda text: rows.split(text)[0] is not None)
    found: dict[Cell, Typed] = {}
    strays: dict[str, None] = {}
    for cell in typed_cells(rows_of(path, vocabulary), vocabulary, str(path)):
        try:
            solver, row = vocabulary.solver(cell.solver), _row_of(cell, rows)
            if row is None:
                strays[f"{cell.problem} (n = {cell.n})" if cell.n else cell.problem] = None
            elif (solver or not solvers) and (
                earlier := found.setdefault(key := Cell(*row, label_text(solver or cell.solver)), cell)
            ) is not cell:
                raise InputError(f"{key} is on line {earlier.line} already")
        except InputError as error:
            raise InputError(f"{path}:{cell.line}: {error}") from None
    unmatched = f"no row of the results is {', '.join(list(strays)[:8])}{', ...' * (len(strays) > 8)}"
    if not found:
        raise InputError(f"{path}: {unmatched if strays else 'it has no cells'}")
    reader, runs = Reader(counts, (cell.parts for cell in found.values())), {}
    for key, cell in found.items():
        try:
            printed = reader.read(cell.parts)
            values = {"seconds": math.nan, **(printed | reader.others(cell.parts) if printed else {})}
        except InputError as error:
            message = str(error).replace("table.counts in the config", "--counts")
            raise InputError(f"{path}:{cell.line}: {cell.solver}: {message}") from None
        status = Status.CONVERGED if printed else Status.FAILED
        runs[key] = Run(status, **values, message=f"imported from {path.name}", backend=IMPORTED)  # type: ignore[arg-type]
    if strays:
        notes.warning(f"{path}: left out, because {unmatched}")
    return runs


def _row_of(cell: Typed, rows: Rows) -> tuple[str, int] | None:
    if not rows.sizes:
        parts = None if cell.n else re.fullmatch(r"(.+?) ?[/(](?:n ?= ?)?(\d+)\)?", cell.problem)
        name, written = parts.groups() if parts else (cell.problem, cell.n or cell.stated_n)
        return label_text(name), size(written) if written else 0
    problem, written = (rows.label(cell.problem), cell.n) if cell.n else rows.split(cell.problem)
    sizes = rows.sizes.get(problem or "", [])
    n = (
        size(written or cell.stated_n)
        if sizes and (written or cell.stated_n)
        else sizes[0]
        if len(sizes) == 1
        else None
    )
    return (problem, n) if problem and n is not None and n in sizes else None


def _solvers_in(path: Path, vocabulary: Vocabulary) -> list[str]:
    """The texts of a header that mean nothing else: in a row that heads the problems, or just above the counts."""
    if (rows := workbook_rows(path)) is None and (rows := marked_up_rows(text := read_text(path))) is None:
        rows = max(delimited_rows(text, path), key=lambda rows: sum(min(len(row), 3) - 1 for _, row in rows))
        if 2 * sum(len(row) > 1 for _, row in rows) <= len(rows):
            rows = [(line, each.split()) for line, each in enumerate(text.split("\n")) if re.search(r"\w", each)]
    names: dict[str, None] = {}
    for (_, row), (_, below) in pairwise(rows):
        heads, under = ([vocabulary.head(text) for text in each] for each in (row, below))
        is_above_counts = any(head.counts for head in under) and not holds_data(below, vocabulary)
        has_data_below = holds_data(below, vocabulary) and any(head.role in ("problem", "n") for head in heads)
        is_title = re.match(r"(?i)table\b", row[0]) or holds_data(row, vocabulary)
        if (is_above_counts or has_data_below) and not is_title and not any(head.counts for head in heads):
            first = int(not any(head.role == "problem" for head in heads + under) and not is_above_counts)
            names |= {
                re.sub(r"\s*\(.*/.*\)$", "", text): None
                for text, head in list(zip(row, heads, strict=True))[first:]
                if text and not any(head)
            }
    return list(names)
