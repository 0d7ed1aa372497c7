"""When a run agrees with a printed cell, and how often that happens by chance."""

import math
from collections.abc import Callable, Sequence

from memgrad_bench.auditing.published import Counts, PrintedCell
from memgrad_bench.core.result import Status
from memgrad_bench.running.run import Run, Runs

FACTOR = 2

Agrees = Callable[[Counts, Run], bool]


def is_exact(printed: Counts, run: Run) -> bool:
    return bool(printed and run.converged and all(run.counts[name] == printed[name] for name in printed))


def is_near(printed: Counts, run: Run) -> bool:
    """Converged with every printed count within a factor of 2, or both failed. An error or a timeout shows nothing."""
    if printed is None:
        return run.status not in (Status.CONVERGED, Status.ERROR, Status.TIMEOUT)
    if not run.converged:
        return False
    return all(count / FACTOR <= run.counts[name] <= count * FACTOR for name, count in printed.items())


def count_agreeing(agrees: Agrees, cells: Sequence[PrintedCell], runs: Runs) -> int:
    return sum(agrees(cell.counts, runs[cell.key]) for cell in cells if cell.key in runs)


def columns_of(cells: Sequence[PrintedCell]) -> dict[str, list[PrintedCell]]:
    columns: dict[str, list[PrintedCell]] = {}
    for cell in cells:
        columns.setdefault(cell.solver, []).append(cell)
    return columns


def by_chance(agrees: Agrees, cells: Sequence[PrintedCell], runs: Runs) -> float:
    """The mean of `count_agreeing` over every way to shuffle each printed column."""
    mean = 0.0
    for column in columns_of(cells).values():
        its_runs = [runs[cell.key] for cell in column if cell.key in runs]
        agreeing_pairs = sum(agrees(cell.counts, run) for cell in column for run in its_runs)
        mean += agreeing_pairs / len(column)
    return mean


def at_least(hits: int, tries: int, p: float) -> float:
    """The probability of so many hits or more, in independent tries that each hit with the probability p."""
    return sum(math.comb(tries, k) * p**k * (1 - p) ** (tries - k) for k in range(hits, tries + 1))
