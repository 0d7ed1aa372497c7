"""Runs that converge, but clearly above the least f that is known: on a plateau, say, or at another local minimum."""

import math

from memgrad_bench.core.result import Status
from memgrad_bench.results.manifest import RowKey
from memgrad_bench.results.results import Results
from memgrad_bench.running.run import Cell

CLEARLY = 1e-3  # f is clearly above the least f if it exceeds it by this times max(1, |least f|)


def too_high(results: Results) -> set[Cell]:
    """The runs that converged clearly above the least f of their row."""
    least_of = _least_values(results)
    high = set()
    for cell, run in results.runs.items():
        if run.converged and cell.row in least_of:
            least = least_of[cell.row]
            if run.f - least > CLEARLY * max(1.0, abs(least)):
                high.add(cell)
    return high


def _least_values(results: Results) -> dict[RowKey, float]:
    """For each row, the problem's known minimum, or the lowest f that a run reached if that is less."""
    least = {row: facts.minimum for row, facts in results.manifest.rows.items() if facts.minimum is not None}
    for cell, run in results.runs.items():
        if math.isfinite(run.f) and run.status is not Status.DIVERGED:
            least[cell.row] = min(run.f, least.get(cell.row, math.inf))
    return least


def at_the_same_minimum(results: Results) -> Results:
    """The results without the rows in which a run is too high."""
    left_out = {cell.row for cell in too_high(results)}
    return results.with_runs({cell: run for cell, run in results.runs.items() if cell.row not in left_out})
