"""Counts that were made elsewhere, as a results folder or as further columns of one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from memgrad_bench.api.run import table_files
from memgrad_bench.auditing.foreign import read_foreign
from memgrad_bench.config.cases import Case
from memgrad_bench.config.experiment import COUNTS, Experiment, TableStyle
from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.config.problem_spec import UNKNOWN
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.result import Stop
from memgrad_bench.printed.reader import Expected
from memgrad_bench.results.folder import locked, read_imported, read_manifest, read_results
from memgrad_bench.results.results import Results
from memgrad_bench.results.sheets import runs_text
from memgrad_bench.results.writing import write_import
from memgrad_bench.running.run import Runs, rows_and_solvers


def import_counts(
    file: Path,
    out: Path,
    counts: Sequence[str] = (),
    solvers: Sequence[str] = (),
    max_iterations: int | None = None,
    **layout: Any,
) -> Runs:
    """Returns the runs that came from `file`. A column that was imported before is replaced.

    `layout` has the keys that `published` has in a config: table, header_rows, columns and problem.
    """
    stated = StatedLayout.of(layout)
    old = None
    with locked(out):
        if read_manifest(out):
            old = read_results(out)
        before = read_imported(out)

    expected = replace(_expected(old, counts), solvers=solvers)
    if max_iterations is not None:
        expected = replace(expected, max_iterations=max_iterations)
    runs = _with_free_labels(read_foreign(file, stated, expected), old)
    _, labels = rows_and_solvers(runs)
    imported = {cell: run for cell, run in before.items() if cell.solver not in labels}
    imported.update(runs)

    if old is None or not old.own_runs:
        old = _without_runs(file.stem, imported)
    results = old.with_imported(imported)
    write_import(out, results, {**table_files(results), "imported.csv": runs_text(imported)})
    return runs


def _expected(old: Results | None, counts: Sequence[str]) -> Expected:
    """What the folder and the option --counts say about the table."""
    expected = Expected(TableStyle(list(COUNTS)))
    if old:
        expected = Expected(old.style)
    if old and old.own_runs:
        cases = list(old.config.cases.values())
        expected = replace(expected, cases=cases, max_iterations=old.config.stop.max_iterations)
    if counts:
        expected = replace(expected, style=TableStyle.of({"counts": list(counts)}), counts_source="--counts")
    return expected


def _with_free_labels(runs: Runs, old: Results | None) -> Runs:
    """An imported column never replaces one that memgrad ran."""
    if old is None:
        return runs
    _, taken = rows_and_solvers(old.own_runs)
    renamed = {}
    for cell, run in runs.items():
        if cell.solver in taken:
            cell = cell._replace(solver=f"{cell.solver} (imported)")
        renamed[cell] = run
    return renamed


def _without_runs(title: str, imported: Runs) -> Results:
    rows = rows_and_solvers(imported)[0]
    counts = [name for name in COUNTS if any(name in run.counts for run in imported.values())] or list(COUNTS)
    style = TableStyle(counts, dim=any(n for _, n in rows))
    return Results.of(Experiment(title, Stop(), {}, [Case(*row, UNKNOWN) for row in rows], style, [], Code(Path())), {})
