"""The cells of a table of counts: what each one shows, and which are the best of their row."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from memgrad_bench.config.experiment import TITLES, TableStyle
from memgrad_bench.core.errors import inside
from memgrad_bench.core.result import Status
from memgrad_bench.core.spelling import choose
from memgrad_bench.results.higher_minima import too_high
from memgrad_bench.results.manifest import RowKey
from memgrad_bench.results.results import Results
from memgrad_bench.running.run import Cell, Run, rows_and_solvers


class Failure(NamedTuple):
    short_mark: str  # for LaTeX, where a column has no room for the name of the status
    meaning: str


# A failed run shows a mark in place of its counts, which could be mistaken for those of a success.
FAILURES = {
    Status.MAX_ITERATIONS: Failure("*", "the limit on iterations was reached"),
    Status.MAX_EVALUATIONS: Failure("F_E", "the limit on evaluations was reached"),
    Status.TIMEOUT: Failure("F_T", "the limit on time was reached"),
    Status.STALLED: Failure("F_S", "steps no longer changed f"),
    Status.LINE_SEARCH_FAILED: Failure("F_L", "no step was admissible"),
    Status.DIVERGED: Failure("F_D", "f or x passed the threshold of divergence"),
    Status.NON_FINITE: Failure("F_N", "f, g or a product of them was not finite"),
    Status.ERROR: Failure("F_X", "the run raised an exception or crashed"),
    Status.FAILED: Failure("F", "its table shows a failure"),
}
HIGH = "\u2021"  # the double dagger, which marks a run that converged clearly above the least f of its row


def count_names(style: TableStyle, counts: Sequence[str] = ()) -> list[str]:
    """The titles of these counts, or of the table's. A paper's own name for a count comes before ours."""
    papers_names = dict(zip(style.counts, style.names or (), strict=False))
    return [papers_names.get(name) or TITLES.get(name, name) for name in counts or style.counts]


def value_of(run: Run, measure: str) -> float:
    """A count, a time, f or |g| of a run. It is NaN if it was not recorded."""
    value = getattr(run, measure)
    return math.nan if value is None else float(value)


def formatted(measure: str, value: float) -> str:
    if math.isnan(value):
        return "?"
    if measure in ("seconds", "cpu"):
        return f"{value:.4f}" if value < 1 else f"{value:.2f}"
    if measure == "f":
        return f"{value:.6g}"
    if measure == "gnorm":
        return f"{value:.2e}"
    return f"{value:.0f}"


class Cells:
    """The runs as their table counts them, with the facts that the cells, the summary rows and the notes share."""

    def __init__(self, results: Results, for_latex: bool) -> None:
        self.for_latex = for_latex
        self.style = results.style
        self.runs = results.counted
        self.rows, self.solvers = rows_and_solvers(self.runs)
        self.solved = {cell: run for cell, run in self.runs.items() if run.converged}
        self.high = too_high(results)

        # The first release did not record processor time, and wall time then takes its place.
        has_cpu = any(not math.isnan(run.cpu) for run in self.runs.values())
        self.time_measure = "cpu" if has_cpu else "seconds"
        self.measures = [self.time_measure if name == "cpu" else name for name in self.style.counts]
        self.titles = count_names(self.style)
        for index, measure in enumerate(self.measures):
            if measure == "seconds" and self.titles[index] == "CPU":
                self.titles[index] = "Wall"

        left_out = {cell.row for cell in self.high} if self.style.same_minimum else set()
        self.compared_rows = [row for row in self.rows if row not in left_out]
        self.common_rows = [row for row in self.compared_rows if self._all_solved(row)]
        self.against = None  # the solver that the others are compared with
        if self.style.against:
            with inside("against"):
                self.against = choose(self.style.against, self.solvers, "solver label")

    def _all_solved(self, row: RowKey) -> bool:
        return all(Cell(*row, solver) in self.solved for solver in self.solvers)

    def mark(self, status: Status) -> str:
        """What stands in the cell of a run that failed."""
        if self.for_latex or status == Status.MAX_ITERATIONS:
            return FAILURES[status].short_mark
        return str(status)

    def texts(self, cell: Cell) -> list[str]:
        """A text for each measure, or only the mark of a failure."""
        run = self.runs.get(cell)
        if run is None:
            return [""]
        if not run.converged:
            return [self.mark(run.status)]
        texts = [formatted(measure, value_of(run, measure)) for measure in self.measures]
        if cell in self.high:
            texts[-1] += HIGH
        return texts

    def wall_time(self, cell: Cell) -> str:
        if cell not in self.solved:
            return ""
        return formatted("seconds", self.solved[cell].seconds)

    def best(self) -> set[Cell]:
        """The cells whose first measure is the least of their row. A run that is too high does not compete."""
        costs = {cell: value_of(run, self.measures[0]) for cell, run in self.solved.items() if cell not in self.high}
        least: dict[RowKey, float] = {}
        for cell, cost in costs.items():
            least[cell.row] = min(least.get(cell.row, math.inf), cost)
        return {cell for cell, cost in costs.items() if cost == least[cell.row]}
