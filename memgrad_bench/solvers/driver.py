"""The one loop that runs a method. It decides when a run stops, with which status, and what it returns."""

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
from memgrad_bench.solvers.searches.trials import FlatStall

Method = Callable[[Objective, Point], Iterable[Point]]
Observer = Callable[[int, Point], None]

_PATIENCE = 200  # a run stalls after more than n + _PATIENCE steps in a row that improve neither f nor |g|
_ROUNDING = 4 * EPS  # a relative change in f of this size is no improvement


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
    objective = Objective(fun, jac, stop)
    past = objective.past
    run = _Run(objective, observer)
    exception = None
    with np.errstate(all="ignore"):
        try:
            run.follow(method, x0)
        except Halt as halt:
            status = halt.status
            message = cause(halt, past.point, past.previous)
        except Exception as error:
            status = Status.ERROR
            message = explain(error)
            exception = error
        point = run.final_point(status) or Point(objective, x0, math.nan)
        gnorm = objective.measure(point) if point.has_g else math.nan

    if status is Status.STALLED:
        message += f"; |g| = {gnorm:.3g}"
    is_trial_point = point is not past.point
    if status in (Status.STALLED, Status.LINE_SEARCH_FAILED) and is_trial_point and gnorm <= stop.gtol:
        message += "; the best trial point meets gtol, but the method did not accept it"

    # Points refer back to the objective, so these cycles would hold the vectors until the next garbage collection.
    objective.best = None
    past.forget()
    return Result(
        x=point.x,
        fun=point.f,
        jac=point.g if point.has_g else None,
        gnorm=gnorm,
        nit=past.k,
        nfev=objective.nf,
        njev=objective.ng,
        restarts=objective.restarts,
        status=status,
        message=one_line(message + remarks(objective)),
        seconds=perf_counter() - began,
        exception=exception,
        uphill=objective.uphill,
    )


class _Run:
    """Checks each iterate of one run. Every end of the run, including convergence, is an exception."""

    def __init__(self, objective: Objective, observer: Observer | None) -> None:
        self.objective = objective
        self.observer = observer
        self.past = objective.past
        if objective.stop.when is not None:
            builder = Builder()
            objective.when = builder.stopping_test(objective.stop.when)
            builder.prepare(objective)
        self.lowest_gg = math.inf
        self.idle_steps = 0  # the latest steps in a row that improved neither f nor |g|

    def follow(self, method: Method, x0: Vector) -> None:
        """Take the method's iterates until something raises an exception."""
        objective = self.objective
        objective.report_step = self.accept
        # The loop below reuses the name `point`. A separate name would keep the first gradient in memory to the end.
        point = objective.start(x0)
        self.past.point = point
        if not math.isfinite(point.f):
            raise Halt(Status.NON_FINITE, f"f = {point.f} is not finite at x0")
        if not point.finite:
            raise Halt(Status.NON_FINITE, "the gradient is not finite at x0")
        objective.begun = True
        self._stop_if_done(point, None)
        for point in method(objective, self.past.point):
            self.accept(point)
        raise Halt(Status.STALLED, "the method ended before a stopping test held")

    def accept(self, point: Point) -> None:
        """Make `point` the next iterate. A point that is not finite, or equals the last one, does not count in NI."""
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
        self._stop_if_done(point, previous)

    def _stop_if_done(self, point: Point, previous: Point | None) -> None:
        """Show the iterate to the observer. End the run if it has converged, used its iterations, or stalled."""
        objective = self.objective
        if self.observer:
            self.observer(self.past.k, point)
        test_that_holds = objective.stopping_test(point, previous)
        if test_that_holds:
            raise self._convergence(test_that_holds, point, previous)
        if self.past.k >= objective.stop.max_iterations:
            raise Halt(Status.MAX_ITERATIONS, f"no stopping test held within {self.past.k} iterations")

        f_is_flat = previous is not None and abs(point.f - previous.f) <= _ROUNDING * abs(point.f)
        if f_is_flat and point.gg >= self.lowest_gg:
            self.idle_steps += 1
        else:
            self.idle_steps = 0
        self.lowest_gg = min(self.lowest_gg, point.gg)
        if self.idle_steps > _PATIENCE + point.x.size:
            raise FlatStall(f"for {self.idle_steps} steps, f changed by rounding error only and |g| did not fall")

    def _convergence(self, test_that_holds: str, point: Point, previous: Point | None) -> Halt:
        """The end of a run at a stopping test. It is a stall if the test holds only by the error of differences."""
        differences = self.objective.differences
        if differences:
            test = self._unproven_test(point, previous, differences.doubt)
            if test:
                message = f"differences cannot show a gradient as small as {test} requires: {differences.limit}"
                return Halt(Status.STALLED, message)
        return Halt(Status.CONVERGED, test_that_holds)

    def _unproven_test(self, point: Point, previous: Point | None, doubt: float) -> str | None:
        """The name of the test that holds, if it would fail for a gradient of size `doubt`, which may be hidden."""
        objective = self.objective
        gtol = objective.stop.gtol
        meets_gtol = objective.measure(point) <= gtol
        if meets_gtol and doubt <= gtol:
            return None
        if objective.when and objective.when(point, previous):
            if doubt <= point.gnorm:
                return None
            n = point.x.size
            hidden_gradient = np.full(n, doubt / math.sqrt(n))
            if objective.when(Point(objective, point.x, point.f, hidden_gradient), previous):
                return None
            return "stop.when"
        if meets_gtol and gtol < doubt:
            return "gtol"
        return None

    def final_point(self, status: Status) -> Point | None:
        """The last iterate after convergence, and otherwise the best point seen, which may cost one more gradient."""
        best = self.objective.best
        last: Point | None = self.past.point
        if status is Status.CONVERGED or best is None or last is None or last.f <= best.f:
            return last
        if status not in (Status.ERROR, Status.TIMEOUT):
            with suppress(Halt, Exception):  # differences may find the budget used up, or g may raise an exception
                _ = best.g
        return best


_BLOCK_VECTORS = 16  # the block that `_keep_freed_memory` frees is as long as this many vectors
_MAX_BLOCK = 4_000_000  # in numbers, which is just under 32 MiB
_largest_freed = 0


def _keep_freed_memory(n: int) -> None:
    """Stop glibc from returning each long temporary vector to the system, which costs more than the arithmetic on it.

    glibc raises its thresholds to the largest block freed so far, up to 32 MiB. So one large block is allocated and
    freed here. It is never written to, and so uses no memory.
    """
    global _largest_freed
    size = min(_BLOCK_VECTORS * n, _MAX_BLOCK)
    if size > _largest_freed:
        np.empty(size)
        _largest_freed = size
