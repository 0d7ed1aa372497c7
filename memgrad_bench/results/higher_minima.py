"""Runs that converge, but clearly above the least f that is known: on a plateau, say, or at another local minimum."""

import math

from memgrad_bench.core.result import Status
from memgrad_bench.results.folder import Results
from memgrad_bench.running.run import Cell

CLEARLY = 1e-3  # times max(1, |f|)


def too_high(results: Results) -> set[Cell]:
    """The least is the problem's known minimum, or the lowest f of the row if that is less."""
    least = {row: facts["minimum"] for row, facts in results.rows.items() if facts.get("minimum") is not None}
    for cell, run in results.runs.items():
        if math.isfinite(run.f) and run.status is not Status.DIVERGED:
            least[cell.row] = min(run.f, least.get(cell.row, math.inf))
    return {
        cell
        for cell, run in results.runs.items()
        if run.converged and run.f - least.get(cell.row, math.inf) > CLEARLY * max(1.0, abs(least.get(cell.row, 0.0)))
    }


def at_the_same_minimum(results: Results) -> Results:
    """Without the rows that have such a run."""
    rows = {cell.row for cell in too_high(results)}
    return Results({cell: run for cell, run in results.runs.items() if cell.row not in rows}, results.manifest)
