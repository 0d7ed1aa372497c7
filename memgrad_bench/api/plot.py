"""One figure of stored results."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from memgrad_bench.api.table import Source, results_of
from memgrad_bench.arithmetic.vectors import norm
from memgrad_bench.config.catalogue import build_problem
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.files import write_files
from memgrad_bench.core.messages import notes
from memgrad_bench.core.objective import Point
from memgrad_bench.core.result import Result
from memgrad_bench.core.spelling import choose
from memgrad_bench.render import plots
from memgrad_bench.results.frames import runs_frame
from memgrad_bench.results.higher_minima import at_the_same_minimum
from memgrad_bench.results.ledger import Ledger
from memgrad_bench.results.profiles import METRICS, data_profiles, performance_profiles
from memgrad_bench.results.results import Results
from memgrad_bench.results.sheets import read_traces
from memgrad_bench.running.run import IMPORTED, Cell, TracePoint, rows_and_solvers
from memgrad_bench.solvers.build import build_solver
from memgrad_bench.solvers.driver import drive
from memgrad_bench.solvers.limit_point import limit_of
from memgrad_bench.solvers.resolve import stored_solver

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

KINDS = ("profile", "data-profile", "convergence", "rate", "path")
Globs = str | Sequence[str]


def profile_frame(
    source: Source, metric: str = "nf", *, problem: Globs = (), solver: Globs = (), same_minimum: bool | None = None
) -> "pd.DataFrame":
    """The steps of a performance profile: solver, tau and fraction. The metric `data` gives the data profile."""
    return _steps(results_of(source, problem, solver), metric, same_minimum)


def _steps(results: Results, metric: str, same_minimum: bool | None) -> "pd.DataFrame":
    metric = choose(metric.replace(" ", ""), [*METRICS, "data"], "metric")
    if results.style.same_minimum if same_minimum is None else same_minimum:
        results = at_the_same_minimum(results)
    if not results.runs:
        raise InputError("in every row some run ends clearly too high, so none is left")
    runs = runs_frame(results.runs)
    steps = data_profiles(runs) if metric == "data" else performance_profiles(runs, [metric]).drop(columns="metric")
    if lacking := [each for each in runs["solver"].unique() if each not in set(steps["solver"])]:
        if steps.empty:
            raise InputError(f"these results do not hold what the metric {metric} needs")
        notes.warning(f"left out, since the metric {metric} is not known for them: {', '.join(lacking)}")
    return steps


def plot_results(
    source: Source,
    kind: str = "profile",
    *,
    metric: str = "nf",
    problem: Globs = (),
    solver: Globs = (),
    n: int | None = None,
    tau: tuple[float, float] | None = None,
    size: tuple[float, float] | None = None,
    log2: bool = False,
    same_minimum: bool | None = None,
) -> "Figure":
    """A figure of a results folder, or of what `run_experiment` returned. The arguments are those of `memgrad plot`."""
    kind, results = choose(kind, KINDS, "kind of plot"), results_of(source, problem, solver)
    if size and not all(1 <= each <= 50 for each in size):
        raise InputError("the size is in inches, each from 1 to 50", "size")
    if tau and not 0 < tau[0] < tau[1] < math.inf:
        raise InputError("must be a range such as 1,16", "tau")
    rows = [row for row in rows_and_solvers(results.runs)[0] if n in (None, row[1])]
    if not rows:
        raise InputError(f"no chosen problem has n = {n}")
    results = results.with_runs({cell: run for cell, run in results.runs.items() if n in (None, cell.n)})
    look = plots.Look(size, results.style.latex or {})
    if kind.endswith("profile"):
        metric = choose(metric.replace(" ", ""), METRICS, "metric") if kind == "profile" else "data"
        return plots.profile_figure(_steps(results, metric, same_minimum), *plots.profile_axis(metric), look, tau, log2)
    rows = [row for row in rows if row[1] == 2] if kind == "path" else rows
    if len(rows) != 1:
        listed = ", ".join(f"{name} (n = {size})" for name, size in rows[:6]) + ", ..." * (len(rows) > 6)
        raise InputError(
            f"{kind} is for one problem; choose by --problem and --n from {listed}"
            if rows
            else "path needs a problem with n = 2"
        )
    return _of_one_problem(kind, results, rows[0], source if isinstance(source, str | Path) else None, look)


def _of_one_problem(
    kind: str, results: Results, row: tuple[str, int], folder: str | Path | None, look: plots.Look
) -> "Figure":
    caption = f"{row[0]}, n = {row[1]}"
    solvers = [
        cell.solver for cell, run in results.runs.items() if cell.row == row and run.counts and run.backend != IMPORTED
    ]
    if not solvers:
        raise InputError(f"{caption} has no run of memgrad's own to draw")
    if kind == "convergence" and folder:
        traces = read_traces(Path(folder, "traces.csv"))
        return plots.convergence_figure(caption, {each: traces.get(Cell(*row, each), ()) for each in solvers}, look)
    again = _Rerun(results, row, folder)
    if kind == "convergence":
        return plots.convergence_figure(caption, {each: again.values(each, TracePoint.at) for each in solvers}, look)
    if kind == "path":
        paths = {each: np.array(again.values(each, lambda k, point: point.x.copy())) for each in solvers}
        return plots.path_figure(caption, again.height, paths, look)
    return plots.rate_figure(caption, {each: again.errors(each) for each in solvers}, look)


class _Rerun:
    """The iterates are not stored, so the runs of one row are made again, in this process."""

    def __init__(self, results: Results, row: tuple[str, int], folder: str | Path | None) -> None:
        ledger = Ledger(Path(folder or "."))
        config = ledger.path_of(ledger.entries.config) if folder and ledger.entries.config else Path("config")
        self.results, self.row, self.code = results, row, Code(config.resolve().parent)
        self.problem = build_problem(results.config.cases[row].spec, self.code)

    def run(self, solver: str, observer: Callable[[int, Point], Any] | None = None) -> Result:
        problem, results = self.problem, self.results
        spec = stored_solver(results.config.solvers[solver], self.code.lookup)
        method = build_solver(spec, self.code.lookup)
        end = drive(method, problem.fun, problem.jac, problem.x0, results.config.stop_of(solver), observer)
        if observer and end.nit != (stored := results.runs[cell := Cell(*self.row, solver)].ni):
            notes.warning(f"{cell} now takes {end.nit} iterations, not the {stored} that are stored")
        return end

    def values(self, solver: str, value: Callable[[int, Point], Any]) -> list[Any]:
        values: list[Any] = []
        self.run(solver, lambda k, point: values.append(value(k, point)))
        if not values:
            raise InputError(f"{Cell(*self.row, solver)} has no iterate to draw")
        return values

    def errors(self, solver: str) -> list[float]:
        limit = limit_of(self.problem, self.run(solver).x)
        return [each or math.nan for each in self.values(solver, lambda k, point: norm(point.x - limit))]

    def height(self, x: Any) -> float:
        with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
            value = self.problem.fun(x)
            return float(value[0] if isinstance(value, tuple) else value)
        return math.nan


def write_plot(folder: Path, file: Path, kind: str, **options: Any) -> None:
    form = choose(file.suffix.removeprefix(".") or file.name, ("pdf", "svg", "png"), "ending of a figure's file")
    write_files({file: plots.saved(plot_results(folder, kind, **options), form)[0]})
