"""Holding fresh runs against their baselines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Unpack

from memgrad_bench.config.experiment import Experiment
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
    """The outcome for one config."""

    name: str
    drifts: list[Drift]
    errors: list[str]
    passed: bool
    summary: str

    @property
    def lines(self) -> list[str]:
        return [f"{self.name}: {line}" for line in [*map(drift_line, self.drifts), self.summary]]


class _Plan(NamedTuple):
    name: str
    experiment: Experiment
    path: Path  # of the baseline
    baseline: Runs | None  # None if there is none yet, which only `update` allows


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
    plans: list[_Plan] = []
    for config in configs:  # all input is checked before anything runs
        plan = _plan(Config(config), out, reading, update)
        if any(other.path == plan.path for other in plans):
            raise InputError(
                f"two of the configs would share {plan.path}; check them one by one, each with its own --out"
            )
        plans.append(plan)

    outcomes = []
    for plan in plans:
        with Runner(None, **how) as runner:
            runs = runner.run(plan.experiment)
        checked = _updated(plan, runs) if update else _compared(plan, runs, tolerance)
        outcomes.append(checked)
        after_each(checked)
    return outcomes


def _plan(config: Config, out: Path | None, reading: str | None, update: bool) -> _Plan:
    experiment = config.experiment(reading)
    path = results_folder(config, out, experiment.reading) / "baseline.csv"
    check_folder(results_folder(config, out))
    if update:
        Ledger(path.parent).claim([path.name])
        try:
            baseline = read_runs(path, BASELINE_FIELDS)
        except InputError:
            baseline = None  # it is missing or damaged, and about to be replaced
        return _Plan(config.name, experiment, path, baseline)

    if not out and not path.exists():
        path = bundled_baseline(config, experiment.reading) or path
    if not path.exists():
        raise InputError(f"there is no baseline {path}; the same command with --update writes one")
    return _Plan(config.name, experiment, path, read_runs(path, BASELINE_FIELDS))


def _compared(plan: _Plan, runs: Runs, tolerance: float) -> Checked:
    assert plan.baseline is not None
    drifts = find_drift(plan.baseline, runs, tolerance)
    errors = errors_of(runs)
    if drifts:
        summary = f"{len(drifts)} of the runs differ from {plan.path}"
    else:
        summary = f"all {len(runs)} runs match {plan.path}"
    return Checked(plan.name, drifts, errors, passed=not errors and not drifts, summary=summary)


def _updated(plan: _Plan, runs: Runs) -> Checked:
    drifts = []
    if plan.baseline is not None:
        drifts = find_drift(plan.baseline, runs, 0.0)
    errors = errors_of(runs)
    if errors:
        summary = f"{plan.path} is not written, because a run ended in an error"
    else:
        write_files({plan.path: runs_text(runs, BASELINE_FIELDS)})
        summary = f"wrote {len(runs)} runs to {plan.path}"
    return Checked(plan.name, drifts, errors, passed=not errors, summary=summary)
