"""Making stored runs again, in this process, for the figures that need their iterates."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import numpy as np

from memgrad_bench.arithmetic.vectors import Matrix, Vector, norm
from memgrad_bench.config.catalogue import build_problem
from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes
from memgrad_bench.core.objective import Point
from memgrad_bench.core.result import Result
from memgrad_bench.results.ledger import Ledger
from memgrad_bench.results.manifest import RowKey
from memgrad_bench.results.results import Results
from memgrad_bench.running.run import Cell, TracePoint
from memgrad_bench.solvers.build import build_solver
from memgrad_bench.solvers.driver import Observer, drive
from memgrad_bench.solvers.limit_point import limit_of
from memgrad_bench.solvers.resolve import stored_solver

T = TypeVar("T")


class Rerun:
    """The runs of one row. `folder` is the results folder, if the results have one."""

    def __init__(self, results: Results, row: RowKey, folder: Path | None) -> None:
        self._results = results
        self._row = row
        self._code = Code(_config_folder(folder))
        self._problem = build_problem(results.config.cases[row].spec, self._code)

    def trace(self, solver: str) -> list[TracePoint]:
        return self._at_each_iterate(solver, TracePoint.at)

    def path(self, solver: str) -> Matrix:
        return np.array(self._at_each_iterate(solver, lambda k, point: point.x.copy()))

    def errors(self, solver: str) -> list[float]:
        """The distance of each iterate from the run's limit. A distance of 0 is NaN, which a log axis leaves out."""
        limit = limit_of(self._problem, self._run(solver).x)
        distances = self._at_each_iterate(solver, lambda k, point: norm(point.x - limit))
        return [distance or math.nan for distance in distances]

    def f(self, x: Vector) -> float:
        """f at any point, or NaN where it is not defined."""
        with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
            value = self._problem.fun(x)
            if isinstance(value, tuple):  # f and g together
                value = value[0]
            return float(value)
        return math.nan

    def _run(self, solver: str, observer: Observer | None = None) -> Result:
        config = self._results.config
        problem = self._problem
        spec = stored_solver(config.solvers[solver], self._code.lookup)
        method = build_solver(spec, self._code.lookup)
        return drive(method, problem.fun, problem.jac, problem.x0, config.stop_of(solver), observer)

    def _at_each_iterate(self, solver: str, value: Callable[[int, Point], T]) -> list[T]:
        values: list[T] = []
        end = self._run(solver, lambda k, point: values.append(value(k, point)))
        cell = Cell(*self._row, solver)
        stored = self._results.runs[cell].ni
        if end.nit != stored:
            notes.warning(f"{cell} now takes {end.nit} iterations, not the {stored} that are stored")
        if not values:
            raise InputError(f"{cell} has no iterate to draw")
        return values


def _config_folder(results_folder: Path | None) -> Path:
    """The folder in which a user's code is sought: that of the config, or else the working folder."""
    if results_folder:
        ledger = Ledger(results_folder)
        if ledger.entries.config:
            return ledger.path_of(ledger.entries.config).resolve().parent
    return Path.cwd().resolve()
