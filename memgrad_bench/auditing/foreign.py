"""Counts that were made elsewhere, as runs."""

import math
from pathlib import Path

from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes, plural, some_of
from memgrad_bench.core.result import Status
from memgrad_bench.printed.account import lines_text
from memgrad_bench.printed.outcomes import Outcome
from memgrad_bench.printed.reader import Expected, Printed, read_printed
from memgrad_bench.running.run import IMPORTED, Cell, Run, Runs, rows_and_solvers

_MOST_NAMED = 8


def read_foreign(path: Path, layout: StatedLayout, expected: Expected) -> Runs:
    """If cases or solvers are expected, the cells take their labels, and others are left out."""
    printed = read_printed(path, layout, expected)
    unmatched = _unmatched_rows(printed)
    for stray in printed.strays:
        if stray.lacking == "solver":
            printed.account.pass_over(stray.entry.layout.table.where, f"the solver '{stray.entry.solver}'")
    if not printed.cells:
        printed.report()
        raise InputError(f"{path}: {unmatched or 'it has no cells'}")
    if unmatched:
        notes.warning(f"{path}: left out, because {unmatched}")
    printed.report()

    runs = {cell: _run(found.outcome, path) for cell, found in printed.cells.items()}
    _name_missing_cells(runs, expected, path)
    return runs


def _unmatched_rows(printed: Printed) -> str:
    strays = [stray for stray in printed.strays if stray.lacking != "solver"]
    if not strays:
        return ""
    names = list(dict.fromkeys(stray.row_name for stray in strays))
    lines = lines_text(stray.entry.line for stray in strays)
    return f"no row of the results is {some_of(names, _MOST_NAMED)} ({lines})"


def _run(outcome: Outcome, path: Path) -> Run:
    counts = outcome.counts or {}
    status = Status.CONVERGED
    reals = outcome.reals
    if not counts:
        status = Status.FAILED
        reals = {name: reals[name] for name in ("f", "gnorm") if name in reals}
    return Run(
        status,
        ni=counts.get("ni"),
        nf=counts.get("nf"),
        ng=counts.get("ng"),
        f=reals.get("f", math.nan),
        gnorm=reals.get("gnorm", math.nan),
        seconds=reals.get("seconds", math.nan),
        cpu=reals.get("cpu", math.nan),
        message=f"imported from {path.name}",
        backend=IMPORTED,
    )


def _name_missing_cells(runs: Runs, expected: Expected, path: Path) -> None:
    rows, solvers = rows_and_solvers(runs)
    rows = [(case.label, case.n) for case in expected.cases] or rows
    count = len(rows) * len(solvers) - len(runs)
    if count == 0:
        return
    missing = (Cell(*row, solver) for row in rows for solver in solvers if Cell(*row, solver) not in runs)
    notes.warning(
        f"{path}: the table lacks {plural(count, 'cell')}, such as {next(missing)}; "
        "a profile counts a missing cell as a failure"
    )
