"""The rows at the foot of a table of counts: totals, problems solved, the comparison with one solver, and times."""

import math
from collections.abc import Sequence
from statistics import geometric_mean

from memgrad_bench.render.cells import Cells, formatted, value_of
from memgrad_bench.running.run import Cell, Run

_COSTS = ("ni", "nf", "ng", "seconds", "cpu", "restarts")  # a sum or a ratio of f or of |g| would mean nothing

Pair = tuple[Run, Run]  # on one problem, a solver's run and that of the solver it is compared with


def summary_of(cells: Cells, solver: str) -> dict[str, list[str]]:
    """A solver's texts in each summary row, by the name of the row. Every solver has the same rows."""
    style = cells.style
    runs = [run for cell, run in cells.runs.items() if cell.solver == solver]
    summary = {}
    if style.totals:
        summary["Total"] = [_total(cells, solver, measure) for measure in cells.measures]
    if style.solved:
        solved = sum(run.converged for run in runs)
        summary["Solved"] = [f"{solved} of {len(runs)}"]
    if cells.against:
        pairs = _pairs(cells, solver, cells.against)
        summary["Ratio"] = [_mean_ratio(pairs, measure) for measure in cells.measures]
        summary["W-T-L"] = ["" if solver == cells.against else _wins_ties_losses(pairs, cells.measures[0])]
    if style.time == "row":
        name = "CPU" if cells.time_measure == "cpu" else "Wall time"
        summary[name] = [_total_time(runs, cells.time_measure)]
    return summary


def _total(cells: Cells, solver: str, measure: str) -> str:
    """The sum over the rows that every solver solved."""
    if measure not in _COSTS:
        return "-"
    values = [value_of(cells.runs[Cell(*row, solver)], measure) for row in cells.common_rows]
    return formatted(measure, math.fsum(values))


def _total_time(runs: Sequence[Run], measure: str) -> str:
    """The sum over all the runs whose time is known, failures included."""
    times = [value_of(run, measure) for run in runs]
    known = [time for time in times if not math.isnan(time)]
    if not known:
        return ""
    return f"{formatted(measure, math.fsum(known))} s"


def _pairs(cells: Cells, solver: str, against: str) -> list[Pair]:
    pairs = []
    for row in cells.compared_rows:
        run = cells.runs.get(Cell(*row, solver))
        other = cells.runs.get(Cell(*row, against))
        if run and other:
            pairs.append((run, other))
    return pairs


def _mean_ratio(pairs: Sequence[Pair], measure: str) -> str:
    """The geometric mean of the ratios, over the rows that both solved at a positive cost."""
    if measure not in _COSTS:
        return "-"
    ratios = []
    for run, other in pairs:
        cost = value_of(run, measure)
        others_cost = value_of(other, measure)
        if run.converged and other.converged and cost > 0 and others_cost > 0:
            ratios.append(cost / others_cost)
    if not ratios:
        return "-"
    return f"{geometric_mean(ratios):.2f}"


def _wins_ties_losses(pairs: Sequence[Pair], measure: str) -> str:
    """A failure costs infinitely much, so it loses to any success and ties with another failure."""

    def cost(run: Run) -> float:
        return value_of(run, measure) if run.converged else math.inf

    wins = sum(cost(run) < cost(other) for run, other in pairs)
    ties = sum(cost(run) == cost(other) for run, other in pairs)
    losses = sum(cost(run) > cost(other) for run, other in pairs)
    return f"{wins}-{ties}-{losses}"
