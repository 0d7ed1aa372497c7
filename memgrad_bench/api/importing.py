"""Counts that were made elsewhere, as a results folder or as further columns of one."""

from collections.abc import Sequence
from pathlib import Path

from memgrad_bench.api.run import table_files
from memgrad_bench.auditing.foreign import read_foreign
from memgrad_bench.config.cases import Case
from memgrad_bench.config.experiment import COUNTS, Experiment, TableStyle
from memgrad_bench.config.problem_spec import UNKNOWN
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.result import Stop
from memgrad_bench.results.folder import locked, read_imported, read_manifest, read_results
from memgrad_bench.results.results import Results
from memgrad_bench.results.sheets import runs_text
from memgrad_bench.results.writing import write_import
from memgrad_bench.running.run import IMPORTED, Runs, rows_and_solvers


def import_counts(file: Path, out: Path, counts: Sequence[str] = (), solvers: Sequence[str] = ()) -> Runs:
    """Returns the runs that came from `file`. A column that was imported before is replaced."""
    with locked(out):
        old, before = read_results(out) if read_manifest(out) else None, read_imported(out)
    own = {cell: run for cell, run in old.runs.items() if run.backend != IMPORTED} if old else {}
    cases = list(old.config.cases.values()) if old and own else []
    order = TableStyle.of({"counts": list(counts)}).counts if counts else old.style.counts if old else COUNTS
    taken = rows_and_solvers(own)[1]
    runs = {
        cell._replace(solver=f"{cell.solver} (imported)") if cell.solver in taken else cell: run
        for cell, run in read_foreign(file, order, solvers, cases).items()
    }
    labels = rows_and_solvers(runs)[1]
    imported = {cell: run for cell, run in before.items() if cell.solver not in labels} | runs
    results = (old if old and own else _without_runs(file.stem, imported)).with_imported(imported)
    write_import(out, results, {**table_files(results), "imported.csv": runs_text(imported)})
    return runs


def _without_runs(title: str, imported: Runs) -> Results:
    rows = rows_and_solvers(imported)[0]
    counts = [name for name in COUNTS if any(name in run.counts for run in imported.values())] or list(COUNTS)
    style = TableStyle(counts, dim=any(n for _, n in rows))
    return Results.of(Experiment(title, Stop(), {}, [Case(*row, UNKNOWN) for row in rows], style, [], Code(Path())), {})
