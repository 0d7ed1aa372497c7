"""Other libraries' solvers under our counters and our stopping test. Their own tests never end a run first."""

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
from memgrad_bench.solvers.searches.trials import Trials
from memgrad_bench.solvers.searches.wolfe import ordered

_UNLIMITED = 2**31 - 1
_KEPT_TRIALS = 10
_SCIPY = {"needs": Needs("scipy.optimize", "peers")}


class _Peer:
    """f, g and a callback for a peer. Its calls at x0 are answered from the start point, which is counted already."""

    def __init__(self, objective: Objective, start: Point) -> None:
        self.objective = objective
        self.iterate = self.latest = start
        self.lone: tuple[Vector, Vector] | None = None  # x and g, where g was asked for before f
        self.tried: list[Point] = []  # the first trials since the last step
        self.flat = False  # whether that step left f as it was

    def point(self, x: Vector) -> Point:
        if not np.array_equal(x, self.latest.x):
            self.latest = self.objective.at(x.copy())
            if self.lone and np.array_equal(x, self.lone[0]):
                self.latest = Point(self.objective, self.latest.x, self.latest.f, self.lone[1])
            self.lone = None
            if len(self.tried) < _KEPT_TRIALS:
                self.tried.append(self.latest)
        return self.latest

    def f(self, x: Vector) -> float:
        return self.point(x).f

    def g(self, x: Vector) -> Vector:
        if np.array_equal(x, self.latest.x):
            return self.latest.g
        x = x.copy()  # a peer's may be read-only, for which Numba would compile anew while the clock runs
        self.lone = x, self.objective.gradient(x)
        return self.lone[1]

    def step(self, point: Point) -> None:
        # A peer may report a point twice, as L-BFGS-B does when it resets its memory.
        if point.f != self.iterate.f or not np.array_equal(point.x, self.iterate.x):
            self.flat, self.iterate = point.f == self.iterate.f, point
            self.tried.clear()
            self.objective.report_step(point)

    def last_search(self) -> Status:
        """Why no step followed, judged as for our own searches: a peer has one message for several causes."""
        if not self.tried:  # SciPy scales its first trial by the last change in f, and so may make none
            return Status.STALLED if self.flat else Status.LINE_SEARCH_FAILED
        start = self.iterate
        trials = Trials(self.objective, start)
        seen = ((dot(start.g, start.x - trial.x), trial.f - start.f) for trial in self.tried)
        trials.seen = [(predicted, change) for predicted, change in seen if predicted > 0]
        return trials.failure("").status

    def gave_up(self, message: str, rounding: bool) -> NoReturn:
        status = Status.STALLED if rounding else self.last_search()
        size = self.objective.measure(self.iterate)
        raise Halt(status, f"the peer stopped at |g| = {size:.3g}, before our test held; it says: {message}")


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
    peer.gave_up(str(result.message), rounding=result.success)


@method("scipy-cg", check=ordered, **_SCIPY)
def scipy_cg(objective: Objective, point: Point, *, c1: Fraction = 1e-4, c2: Fraction = 0.4) -> Iterable[Point]:
    """SciPy's CG: PRP+ under a strong Wolfe search."""
    # Its search accepts a step that meets gtol without testing the next direction, so it must know ours.
    _scipy(objective, point, "CG", c1=c1, c2=c2, gtol=objective.stop.gtol, norm=float(objective.stop.norm))


@method("scipy-bfgs", check=ordered, max_n=MAX_DENSE_N, **_SCIPY)
def scipy_bfgs(objective: Objective, point: Point, *, c1: Fraction = 1e-4, c2: Fraction = 0.9) -> Iterable[Point]:
    """SciPy's BFGS."""
    _scipy(objective, point, "BFGS", c1=c1, c2=c2)


@method("scipy-lbfgsb", **_SCIPY)
def scipy_lbfgsb(objective: Objective, point: Point, *, memory: Memory = 10, maxls: Count = 20) -> Iterable[Point]:
    """SciPy's L-BFGS-B, with no bounds. `maxls` limits the trials of one search."""
    _scipy(objective, point, "L-BFGS-B", maxcor=memory, maxls=maxls, ftol=0.0, maxfun=_UNLIMITED)


def _check_memory(options: dict[str, Any]) -> None:
    if options["memory"] in (1, 2):
        raise InputError("must be 0, or at least 3", "memory")


@method("cg-descent", check=_check_memory, needs=Needs("pycgdescent", "peers"))
def cg_descent(objective: Objective, point: Point, *, memory: Annotated[int, Ge(0), Le(1000)] = 11) -> Iterable[Point]:
    """Hager and Zhang's CG_DESCENT, through pycgdescent.

    With `memory: 0` it keeps no subspace, but is still not Algorithm 851: its beta is then Dai and Kou's.
    """
    import pycgdescent

    peer = _Peer(objective, point)

    def gradient(out: Vector, x: Vector) -> None:
        out[:] = peer.g(x)

    def callback(info: Any) -> int:
        peer.step(Point(objective, info.x.copy(), float(info.f), info.g.copy()))
        return 1

    options = pycgdescent.OptimizeOptions(memory=memory)
    work = pycgdescent.allocate_work_for(options, point.x.size)  # its own would leak when we end the run
    work.fill(0.0)  # it multiplies this by zero before writing to it, so a leftover NaN would spoil the run
    result = pycgdescent.minimize(
        peer.f, point.x.copy(), jac=gradient, tol=0.0, options=options, callback=callback, work=work
    )
    if result.success:  # g is exactly 0, and the last step had no callback
        peer.step(peer.point(result.x))
    peer.gave_up(result.message, rounding=result.status in (0, 1, 9))
