"""Peers: the solvers of other libraries, run with our counters and our stopping test.

Their own tolerances are set so that they never end a run before our test does.
"""

import warnings
from collections.abc import Iterable
from typing import Annotated, Any, NoReturn

import numpy as np
from annotated_types import Ge, Le

from memgrad_bench.arithmetic.vectors import Vector, dot
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Count, Fraction, Memory
from memgrad_bench.core.registry import Needs
from memgrad_bench.core.result import Halt, Status
from memgrad_bench.solvers.registries import MAX_DENSE_N, method
from memgrad_bench.solvers.searches.checks import check_c1_below_c2
from memgrad_bench.solvers.searches.trials import Trials

_UNLIMITED = 2**31 - 1
_KEPT_TRIALS = 10  # this many trial points of a search are kept, to explain its failure
_SCIPY = {"needs": Needs("scipy.optimize", "peers")}

# CG_DESCENT's codes for a small gradient, a small change in f, and many steps that improve neither.
_CG_DESCENT_STALLS = (0, 1, 9)
_CG_DESCENT_CONTINUES = 1  # what its callback returns


class _Peer:
    """Gives a peer its f, its g and its callback. Calls at x0 are answered from the start, which is counted already."""

    def __init__(self, objective: Objective, start: Point) -> None:
        self.objective = objective
        self.iterate = start
        self.latest = start  # the last point at which f was evaluated
        self.gradient_alone: tuple[Vector, Vector] | None = None  # x and g, if the peer asked for g there before f
        self.tried: list[Point] = []  # the first trial points since the last step
        self.last_step_was_flat = False  # whether it left f as it was

    def point(self, x: Vector) -> Point:
        if np.array_equal(x, self.latest.x):
            return self.latest
        self.latest = self.objective.at(x.copy())
        if self.gradient_alone:
            its_x, g = self.gradient_alone
            if np.array_equal(x, its_x):
                self.latest = Point(self.objective, self.latest.x, self.latest.f, g)
            self.gradient_alone = None
        if len(self.tried) < _KEPT_TRIALS:
            self.tried.append(self.latest)
        return self.latest

    def f(self, x: Vector) -> float:
        return self.point(x).f

    def g(self, x: Vector) -> Vector:
        if np.array_equal(x, self.latest.x):
            return self.latest.g
        x = x.copy()  # a peer's array may be read-only, and Numba would compile again for that while the clock runs
        g = self.objective.gradient(x)
        self.gradient_alone = x, g
        return g

    def step(self, point: Point) -> None:
        """Report the peer's next iterate to the driver, which may end the run."""
        same_f = point.f == self.iterate.f
        if same_f and np.array_equal(point.x, self.iterate.x):
            return  # L-BFGS-B reports a point again when it resets its memory
        self.last_step_was_flat = same_f
        self.iterate = point
        self.tried.clear()
        self.objective.report_step(point)

    def _status_of_last_search(self) -> Status:
        """Why no step followed. It is judged as for our own searches, as a peer has one message for several causes."""
        if not self.tried:  # SciPy scales its first trial by the last change in f, and so may make no trial
            return Status.STALLED if self.last_step_was_flat else Status.LINE_SEARCH_FAILED
        start = self.iterate
        trials = Trials(self.objective, start)
        for trial in self.tried:
            predicted = dot(start.g, start.x - trial.x)
            if predicted > 0:
                trials.seen.append((predicted, trial.f - start.f))
        return trials.failure("the peer's conditions").status

    def gave_up(self, message: str, stalled: bool) -> NoReturn:
        """End the run after the peer has returned. `stalled` says that the peer saw no more progress to make."""
        status = Status.STALLED if stalled else self._status_of_last_search()
        size = self.objective.measure(self.iterate)
        raise Halt(status, f"the library stopped at |g| = {size:.3g}, before a stopping test held; it says: {message}")


def _scipy(objective: Objective, point: Point, name: str, **options: Any) -> NoReturn:
    from scipy.optimize import minimize

    peer = _Peer(objective, point)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"scipy\.")
        result = minimize(
            peer.f,
            point.x.copy(),
            jac=lambda x: peer.g(x).copy(),
            method=name,
            callback=lambda x: peer.step(peer.point(x)),
            options={"gtol": 0.0, "maxiter": _UNLIMITED, **options},
        )
    peer.gave_up(str(result.message), stalled=result.success)


@method("scipy-cg", check=check_c1_below_c2, **_SCIPY)
def scipy_cg(objective: Objective, point: Point, *, c1: Fraction = 1e-4, c2: Fraction = 0.4) -> Iterable[Point]:
    """SciPy's conjugate gradient method, which is PRP+ with a strong Wolfe search."""
    # Its search accepts a step that meets gtol without testing the next direction, so it must know ours.
    _scipy(objective, point, "CG", c1=c1, c2=c2, gtol=objective.stop.gtol, norm=float(objective.stop.norm))


@method("scipy-bfgs", check=check_c1_below_c2, max_n=MAX_DENSE_N, **_SCIPY)
def scipy_bfgs(objective: Objective, point: Point, *, c1: Fraction = 1e-4, c2: Fraction = 0.9) -> Iterable[Point]:
    """SciPy's BFGS method."""
    _scipy(objective, point, "BFGS", c1=c1, c2=c2)


@method("scipy-lbfgsb", **_SCIPY)
def scipy_lbfgsb(objective: Objective, point: Point, *, memory: Memory = 10, maxls: Count = 20) -> Iterable[Point]:
    """SciPy's L-BFGS-B method, without bounds. `maxls` limits the trials of one line search."""
    _scipy(objective, point, "L-BFGS-B", maxcor=memory, maxls=maxls, ftol=0.0, maxfun=_UNLIMITED)


def _check_memory(options: dict[str, Any]) -> None:
    if options["memory"] in (1, 2):
        raise InputError("must be 0, or at least 3", "memory")


@method("cg-descent", check=_check_memory, needs=Needs("pycgdescent", "peers"))
def cg_descent(objective: Objective, point: Point, *, memory: Annotated[int, Ge(0), Le(1000)] = 11) -> Iterable[Point]:
    """Hager and Zhang's code CG_DESCENT, through the package pycgdescent.

    With `memory: 0` it keeps no subspace, but is still not Algorithm 851: its beta is then Dai and Kou's.
    """
    import pycgdescent

    peer = _Peer(objective, point)

    def gradient(out: Vector, x: Vector) -> None:
        out[:] = peer.g(x)

    def callback(info: Any) -> int:
        peer.step(Point(objective, info.x.copy(), float(info.f), info.g.copy()))
        return _CG_DESCENT_CONTINUES

    options = pycgdescent.OptimizeOptions(memory=memory)
    # A work array that the library allocated itself would leak when the driver ends the run. The library multiplies the
    # array by zero before it writes to it, so a leftover NaN would spoil the run.
    work = pycgdescent.allocate_work_for(options, point.x.size)
    work.fill(0.0)
    result = pycgdescent.minimize(
        peer.f, point.x.copy(), jac=gradient, tol=0.0, options=options, callback=callback, work=work
    )
    if result.success:  # g is exactly 0, and the last step had no callback
        peer.step(peer.point(result.x))
    peer.gave_up(result.message, stalled=result.status in _CG_DESCENT_STALLS)
