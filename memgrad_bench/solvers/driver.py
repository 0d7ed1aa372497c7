"""The one loop that runs a method. It owns stopping, the statuses and what is returned."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from time import perf_counter
from typing import Any

import numpy as np

from memgrad_bench.arithmetic.vectors import EPS, Vector, max_abs
from memgrad_bench.core.messages import brief, explain, one_line
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.result import Halt, Result, Status, Stop
from memgrad_bench.solvers.diagnosis import cause, remarks
from memgrad_bench.solvers.formulas import Builder
from memgrad_bench.solvers.searches.trials import Flat

Method = Callable[[Objective, Point], Iterable[Point]]
Observer = Callable[[int, Point], None]

_PATIENCE = 200  # steps in a row, beyond n, that may improve neither f nor |g|


def drive(
    method: Method,
    fun: Callable[[Vector], Any],
    jac: Callable[[Vector], Any] | bool | None,
    x0: Vector,
    stop: Stop,
    observer: Observer | None = None,
) -> Result:
    """Run `method` from x0. `observer` sees the start and each accepted point, with its number."""
    _keep_freed_memory(x0.size)
    began = perf_counter()
    run = _Run(Objective(fun, jac, stop), observer)
    objective, past, exception = run.objective, run.objective.past, None
    with np.errstate(all="ignore"):
        try:
            run.follow(method, x0)
        except Halt as halt:
            status, message = halt.status, cause(halt, past.point, past.previous)
        except Exception as error:
            status, message, exception = Status.ERROR, explain(error), error
        point = run.final_point(status) or Point(objective, x0, math.nan)
        gnorm = objective.measure(point) if point.has_g else math.nan
    only_tried = point is not past.point
    objective.best = None
    past.forget()
    if status is Status.STALLED:
        message += f"; |g| = {gnorm:.3g}"
    if status in (Status.STALLED, Status.LINE_SEARCH_FAILED) and only_tried and gnorm <= stop.gtol:
        message += "; the best trial point meets gtol, but the method did not accept it"
    message = one_line(message + remarks(objective))
    g = point.g if point.has_g else None
    counts = past.k, objective.nf, objective.ng, objective.restarts
    return Result(point.x, point.f, g, gnorm, *counts, status, message, perf_counter() - began, exception)


class _Run:
    def __init__(self, objective: Objective, observer: Observer | None) -> None:
        self.objective = objective
        self.observer = observer
        self.past = objective.past
        if objective.stop.when is not None:
            builder = Builder()
            objective.when = builder.stopping_test(objective.stop.when)
            builder.prepare(objective)
        self.lowest_gg = math.inf
        self.idle = 0

    def follow(self, method: Method, x0: Vector) -> None:
        """Take the method's iterates until something raises."""
        objective = self.objective
        objective.report_step = self.accept
        point = self.past.point = objective.start(x0)  # under no name of its own, which would hold its g to the end
        if not point.finite:
            what = "the gradient" if math.isfinite(point.f) else f"f = {point.f}"
            raise Halt(Status.NON_FINITE, f"{what} is not finite at x0")
        objective.begun = True
        self.judge(point, None)
        for point in method(objective, self.past.point):
            self.accept(point)
        raise Halt(Status.STALLED, "the method ended before a stopping test held")

    def accept(self, point: Point) -> None:
        previous = self.past.point
        if not isinstance(point, Point):
            raise TypeError(f"a method must yield points from objective.at or a line search, not {brief(point)}")
        size = max_abs(point.x)
        if not (math.isfinite(size) and point.finite):
            raise Halt(Status.NON_FINITE, "the method stepped to a point where x, f or g is not finite")
        if point.f == previous.f and np.array_equal(point.x, previous.x):
            raise Halt(Status.STALLED, "the step is too short to change x")
        self.past.push(point)
        objective = self.objective
        if size > objective.x_limit:
            raise Halt(Status.DIVERGED, f"max |x_i| = {size:.3g} is above the threshold {objective.x_limit:.3g}")
        if point.f > objective.f_limit:
            raise Halt(Status.DIVERGED, f"f = {point.f:.3g} is above the threshold {objective.f_limit:.3g}")
        self.judge(point, previous)

    def judge(self, point: Point, previous: Point | None) -> None:
        objective, stop = self.objective, self.objective.stop
        if self.observer:
            self.observer(self.past.k, point)
        if test := objective.stopping_test(point, previous):
            if objective.differences and (bound := self.unproven(point, previous, objective.differences.doubt)):
                message = f"differences cannot show a gradient as small as {bound}: {objective.differences.limit}"
                raise Halt(Status.STALLED, message)
            raise Halt(Status.CONVERGED, test)
        if self.past.k >= stop.max_iterations:
            raise Halt(Status.MAX_ITERATIONS, f"no stopping test held within {self.past.k} iterations")
        flat = previous is not None and abs(point.f - previous.f) <= 4 * EPS * abs(point.f)
        self.idle = self.idle + 1 if flat and point.gg >= self.lowest_gg else 0
        self.lowest_gg = min(self.lowest_gg, point.gg)
        if self.idle > _PATIENCE + point.x.size:
            raise Flat(f"{self.idle} steps changed f by rounding alone, and |g| did not fall")

    def unproven(self, point: Point, previous: Point | None, doubt: float) -> str:
        """The test that holds, if it would not with a gradient as large as the differences may have hidden."""
        objective, gtol = self.objective, self.objective.stop.gtol
        by_gtol = objective.measure(point) <= gtol
        if objective.when and objective.when(point, previous) and not (by_gtol and doubt <= gtol):
            doubted = Point(objective, point.x, point.f, np.full(point.x.size, doubt / math.sqrt(point.x.size)))
            return "" if doubt <= point.gnorm or objective.when(doubted, previous) else "stop.when asks"
        return "gtol" if by_gtol and gtol < doubt else ""

    def final_point(self, status: Status) -> Point | None:
        """The last iterate on success, and otherwise the best point seen, whose gradient may cost one more g."""
        best = self.objective.best
        last: Point | None = self.past.point
        if status is Status.CONVERGED or best is None or last is None or last.f <= best.f:
            return last
        if status not in (Status.ERROR, Status.TIMEOUT):
            with suppress(Halt, Exception):  # no budget may be left for differences, or g may raise there
                _ = best.g
        return best


_largest_freed = 0


def _keep_freed_memory(n: int) -> None:
    """Stop glibc from handing each long temporary back to the system, which costs more than the arithmetic on it.

    It raises its thresholds to the largest block freed so far, up to 32 MiB; this block is never touched.
    """
    global _largest_freed
    if (size := min(16 * n, 4_000_000)) > _largest_freed:
        np.empty(size)
        _largest_freed = size
