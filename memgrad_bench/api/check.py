"""Holding fresh runs against their baselines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from memgrad_bench.config.load import Config, bundled_baseline
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import write_files
from memgrad_bench.render.findings import drift_line
from memgrad_bench.results.drift import Drift, find_drift
from memgrad_bench.results.folder import check_folder, results_folder
from memgrad_bench.results.ledger import Ledger
from memgrad_bench.results.sheets import BASELINE_FIELDS, read_runs, runs_text
from memgrad_bench.running.run import Runs, errors_of
from memgrad_bench.running.runner import How, Runner


@dataclass(frozen=True)
class Checked:
    name: str
    drifts: list[Drift]
    errors: list[str]
    passed: bool
    summary: str

    @property
    def lines(self) -> list[str]:
        return [f"{self.name}: {line}" for line in [*map(drift_line, self.drifts), self.summary]]


def check_counts(
    configs: Sequence[str | Path],
    out: Path | None = None,
    reading: str | None = None,
    tolerance: float = 0.0,
    update: bool = False,
    after_each: Callable[[Checked], object] = lambda checked: None,
    **how: Unpack[How],
) -> list[Checked]:
    """Run each config afresh and compare it with its baseline.csv, which only `update` writes."""
    if math.isnan(tolerance):
        raise InputError("--tolerance must be a number")
    plans = {}
    for loaded in map(Config, configs):  # all input is checked before anything runs
        experiment = loaded.experiment(reading)
        path = results_folder(loaded, out, experiment.reading) / "baseline.csv"
        check_folder(results_folder(loaded, out))
        if path in plans:
            raise InputError(f"two of the configs would share {path}; check them one by one, each with its own --out")
        if not (update or out or path.exists()):
            path = bundled_baseline(loaded, experiment.reading) or path
        if update:
            Ledger(path.parent).claim([path.name])
        plans[path] = loaded.name, experiment, _baseline(path, update)

    results = []
    for path, (name, experiment, baseline) in plans.items():
        with Runner(None, **how) as runner:
            runs = runner.run(experiment)
        drifts = [] if baseline is None else find_drift(baseline, runs, 0.0 if update else tolerance)
        errors = errors_of(runs)
        if not update:
            summary = (
                f"{len(drifts)} of the runs differ from {path}" if drifts else f"all {len(runs)} runs match {path}"
            )
        elif errors:
            summary = f"{path} is not written, because a run ended in an error"
        else:
            write_files({path: runs_text(runs, BASELINE_FIELDS)})
            summary = f"wrote {len(runs)} runs to {path}"
        results.append(Checked(name, drifts, errors, not errors and (update or not drifts), summary))
        after_each(results[-1])
    return results


def _baseline(path: Path, update: bool) -> Runs | None:
    if not (update or path.exists()):
        raise InputError(f"there is no baseline {path}; the same command with --update writes one")
    try:
        return read_runs(path, BASELINE_FIELDS)
    except InputError:
        if not update:
            raise
        return None  # missing or damaged, and about to be replaced
