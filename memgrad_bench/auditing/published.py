"""A printed table, with its cells matched to the runs of a config."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from memgrad_bench.auditing.printed.forms import Row, delimited_rows, marked_up_rows, workbook_rows
from memgrad_bench.auditing.printed.header import likeness
from memgrad_bench.auditing.printed.layout import Typed, typed_cells
from memgrad_bench.auditing.printed.spaced import spaced_rows
from memgrad_bench.auditing.printed.values import Counts as Counts
from memgrad_bench.auditing.printed.values import Reader, size
from memgrad_bench.auditing.printed.words import Vocabulary, only_match
from memgrad_bench.config.cases import Case
from memgrad_bench.config.experiment import Experiment
from memgrad_bench.config.load import Config
from memgrad_bench.config.problem_names import name_of, normal_forms
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import read_text
from memgrad_bench.core.messages import notes
from memgrad_bench.core.spelling import suggestion
from memgrad_bench.running.run import Cell

_NAME_AND_SIZE = re.compile(r"(.+?)\s*(?:[/,(]\s*|\s)((?:n ?= ?)?\d[\d,^]*)(?:-?D| variables)?\)?")
_STRAYS_NAMED = 8


@dataclass(frozen=True)
class PrintedCell:
    problem: str
    n: int
    solver: str
    counts: Counts

    @property
    def key(self) -> Cell:
        return Cell(self.problem, self.n, self.solver)


def printed_cells(config: Config) -> list[PrintedCell]:
    path = config.published
    if path is None:
        raise InputError(f"{config.path} names no printed table; add `published: FILE`, or give --published FILE")
    if not path.is_file():
        near = suggestion(path.name, sorted(file.name for file in path.parent.glob(f"*{path.suffix}")))
        raise InputError(f"there is no printed table {path} (of the {path.suffix} files there, {near})")
    return read_published(path, config.default)


def read_published(path: Path, experiment: Experiment) -> list[PrintedCell]:
    """The printed cells, under the experiment's labels and in its order. One note names those that match no run."""
    rows, style = Rows(experiment.cases), experiment.table
    names = dict(zip(style.counts, style.names or style.counts, strict=True))
    vocabulary = Vocabulary(list(experiment.solvers), names, lambda text: rows.split(text)[0] is not None)
    found: dict[Cell, Typed] = {}
    strays: list[tuple[Typed, str]] = []
    for cell in typed_cells(rows_of(path, vocabulary), vocabulary, str(path)):
        problem, written = rows.split(cell.problem) if not cell.n else (rows.label(cell.problem), cell.n)
        written = written or cell.stated_n
        solver, sizes = vocabulary.solver(cell.solver), rows.sizes.get(problem or "", [])
        try:
            n = size(written) if written and problem else sizes[0] if len(sizes) == 1 else None
        except InputError as error:
            raise InputError(f"{path}:{cell.line}: n: {error}") from None
        if problem is None:
            strays.append((cell, "problem"))
        elif solver is None:
            strays.append((cell, "solver"))
        elif n is None or n not in sizes:
            strays.append((cell, f"the config has n = {', '.join(map(str, sizes))}"))
        elif (earlier := found.setdefault(key := Cell(problem, n, solver), cell)) is not cell:
            raise InputError(f"{path}:{cell.line}: {key} is on line {earlier.line} already")
    if not found:
        raise InputError(_unmatched(path, strays, experiment) if strays else f"{path} has no cells")
    reader, counts = Reader(style.counts, (cell.parts for cell in found.values())), {}
    for key, cell in found.items():
        try:
            counts[key] = reader.read(cell.parts)
        except InputError as error:
            raise InputError(f"{path}:{cell.line}: {cell.solver}: {error}") from None
    if strays:
        notes.warning(_unmatched(path, strays, experiment))
    keys = (Cell(case.label, case.n, solver) for case in experiment.cases for solver in experiment.solvers)
    return [PrintedCell(*key, counts[key]) for key in keys if key in counts]


def rows_of(path: Path, vocabulary: Vocabulary) -> list[Row]:
    """Of plain text, the delimiter is the one under which some row looks most like a header; else it is spaces."""

    def score(rows: Iterable[Row]) -> int:
        return max((likeness(row, vocabulary) for _, row in list(rows)[:100]), default=0)

    if (rows := workbook_rows(path)) is None and (rows := marked_up_rows(text := read_text(path))) is None:
        rows = max(delimited_rows(text, path), key=score)
        if (best := score(rows)) < 2:
            with suppress(*[InputError] * bool(best)):
                rows = max(rows, list(spaced_rows(text, vocabulary, str(path))), key=score)
    if not score(rows):
        labels = ", ".join(vocabulary.solvers)
        raise InputError(f"{path}: no header found; it needs problem, solver and counts, or else problem and {labels}")
    return rows


class Rows:
    """The config's rows, by the names that a table may give them."""

    def __init__(self, cases: Iterable[Case]) -> None:
        self.sizes: dict[str, list[int]] = {}
        self.problems: dict[str, set[str]] = {}  # the labels of each built-in problem
        for case in cases:
            self.sizes.setdefault(case.label, []).append(case.n)
            self.problems.setdefault(str(case.spec.name).removeprefix("andrei:"), set()).add(case.label)
        self.label = cache(self._label)

    def _label(self, typed: str) -> str | None:
        if label := only_match(typed, self.sizes, _spelling):
            return label
        labels = self.problems.get((name_of(typed) or "").removeprefix("andrei:"), set())
        return next(iter(labels)) if len(labels) == 1 else None

    def split(self, typed: str) -> tuple[str | None, str]:
        """The label and the size in a name such as dixmaana/6000."""
        if (label := self.label(typed)) is None and (parts := _NAME_AND_SIZE.fullmatch(typed)):
            return self.label(parts[1]), parts[2]
        return label, ""


@cache
def _spelling(name: str) -> tuple[str, tuple[str, ...]]:
    """Its normal form without the collection; the numbers with a point stay apart, or 1.01 would be 10.1."""
    name = re.sub(r"^(andrei|cutest):", "", name)
    return normal_forms(name)[1] or name, tuple(re.findall(r"-?\d+\.\d+|(?<==)-\d+", name))


def _unmatched(path: Path, strays: list[tuple[Typed, str]], experiment: Experiment) -> str:
    def row_name(cell: Typed) -> str:
        return f"{cell.problem or '(no name)'} (n = {cell.n})" if cell.n else cell.problem

    first, cause = strays[0]
    if cause == "problem":
        cause = f"no problem has that label; {suggestion(first.problem, (case.label for case in experiment.cases))}"
    elif cause == "solver":
        cause = f"no solver has that label; {suggestion(first.solver, experiment.solvers)}"
    text = f"{path}:{first.line}: the cell {row_name(first)} by {first.solver} matches no run: {cause}"
    if not strays[1:]:
        return text
    groups = list(
        dict.fromkeys(f"the column {cell.solver}" if why == "solver" else row_name(cell) for cell, why in strays)
    )
    more = f", and {len(groups) - _STRAYS_NAMED} more" * (len(groups) > _STRAYS_NAMED)
    return f"{text.removesuffix('.')} ({len(strays)} cells are left out, in {', '.join(groups[:_STRAYS_NAMED])}{more})"
