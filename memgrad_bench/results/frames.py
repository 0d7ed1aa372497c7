"""Runs as a DataFrame, and back. In this layer only this module and the profiles need pandas, which is slow to load."""

import json
from typing import Any

import pandas as pd

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.result import Status
from memgrad_bench.results.manifest import Manifest
from memgrad_bench.results.results import Results
from memgrad_bench.results.sheets import RUN_FIELDS, WHOLE
from memgrad_bench.running.run import Cell, Run, Runs


def runs_frame(runs: Runs) -> pd.DataFrame:
    """The columns of runs.csv. Counts stay whole numbers, even where a killed run left none."""
    columns: dict[str, Any] = {}
    for name in Cell._fields:
        columns[name] = [getattr(cell, name) for cell in runs]
    for name in RUN_FIELDS:
        columns[name] = [getattr(run, name) for run in runs.values()]
    columns["status"] = [str(status) for status in columns["status"]]
    for name in WHOLE:
        has_gaps = None in columns[name]
        columns[name] = pd.array(columns[name], dtype="Int64" if has_gaps else "int64")
    return pd.DataFrame(columns)


def results_frame(results: Results) -> pd.DataFrame:
    """The runs, with the manifest in `attrs`. It is kept as text, which pandas need not copy at each operation."""
    frame = runs_frame(results.runs)
    frame.attrs["manifest"] = json.dumps(results.manifest.data, default=repr)
    return frame


def results_in(frame: pd.DataFrame) -> Results:
    """The inverse of `results_frame`. The user may have dropped rows."""
    has_all_columns = {*Cell._fields, *RUN_FIELDS} <= set(frame.columns)
    if "manifest" not in frame.attrs or frame.empty or not has_all_columns:
        raise InputError("expected a results folder, or rows of the DataFrame that run_experiment returns")
    runs = {}
    for record in frame.astype(object).to_dict("records"):
        cell = Cell(record["problem"], record["n"], record["solver"])
        values: dict[str, Any] = {name: record[name] for name in RUN_FIELDS if not pd.isna(record[name])}
        values["status"] = Status(record["status"])
        runs[cell] = Run(**values)
    return Results(runs, Manifest.of(json.loads(frame.attrs["manifest"])))
