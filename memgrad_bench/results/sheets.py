"""Runs as the CSV files of a results folder, and back. Every row begins with its cell."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import csv_text, read_records
from memgrad_bench.core.result import Status
from memgrad_bench.running.run import IMPORTED, Cell, Run, Runs, Trace, TracePoint

RUN_FIELDS = ("status", *COUNTS, "f", "gnorm", "seconds", "message", "restarts", "backend", "cpu")
BASELINE_FIELDS = ("status", *COUNTS)
_TRACE_FIELDS = (*COUNTS, "f", "gnorm")
WHOLE = ("n", *COUNTS, "restarts")
_TYPES = {"status": Status, **dict.fromkeys(WHOLE, int), **dict.fromkeys(("f", "gnorm", "seconds", "cpu"), float)}


def runs_text(runs: Runs, fields: Sequence[str] = RUN_FIELDS) -> str:
    rows = ([*cell, *(getattr(run, name) for name in fields)] for cell, run in runs.items())
    return csv_text([[*Cell._fields, *fields], *rows])


def traces_text(runs: Runs) -> str:
    rows = ([*cell, *row] for cell, run in runs.items() for row in run.trace)
    return csv_text([[*Cell._fields, *_TRACE_FIELDS], *rows])


def read_cells(
    path: Path, fields: Sequence[str], optional: Sequence[str] = ()
) -> Iterator[tuple[Cell, dict[str, Any]]]:
    """Each row's cell and these fields, but for empty numbers. A label stays text, whatever it looks like.

    A file of an earlier release lacks the `optional` ones.
    """
    columns = [*Cell._fields, *fields]
    for line, row in read_records(path, [name for name in columns if name not in optional]):
        values: dict[str, Any] = {}
        for name in filter(row.__contains__, columns):
            try:
                if row[name] or name in ("n", "status") or name not in _TYPES:
                    values[name] = _TYPES.get(name, str)(row[name])
            except ValueError:
                raise InputError(f"{path}:{line}: '{row[name]}' is not valid in the column {name}") from None
        needed = values.get("status", Status.CONVERGED) is Status.CONVERGED or values.keys() & COUNTS
        if (
            needed
            and values.get("backend") != IMPORTED
            and (empty := [name for name in COUNTS if name in fields and name not in values])
        ):
            raise InputError(f"{path}:{line}: the count in the column {empty[0]} is missing")
        yield Cell(*map(values.pop, Cell._fields)), values


def read_runs(path: Path, fields: Sequence[str] = RUN_FIELDS) -> Runs:
    runs: dict[Cell, Run] = {}
    for cell, values in read_cells(path, fields, optional=["cpu"]):
        if cell in runs:
            raise InputError(f"{path}: {cell} has two rows")
        runs[cell] = Run(**values)
    return runs


def read_traces(path: Path) -> dict[Cell, Trace]:
    traces: dict[Cell, Any] = {}
    for cell, values in read_cells(path, _TRACE_FIELDS):
        traces.setdefault(cell, []).append(TracePoint._make(map(values.get, _TRACE_FIELDS)))
    return traces
