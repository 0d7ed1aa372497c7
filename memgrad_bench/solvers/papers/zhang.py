"""Zhang's memory gradient method, which searches along a curve."""

import math
from collections.abc import Iterator
from typing import Annotated

from annotated_types import Gt, Lt

from memgrad_bench.arithmetic.vectors import Vector, axpy, dot, norm
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Fraction, Positive
from memgrad_bench.core.result import Halt, Status
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.trials import Trials

_CUSTOMARY = {"rho": [0.5, 0.65, 0.25, 0.1], "mu": [0.1, 1e-3, 0.38], "l0": [1, 0.1, 10, 0.01]}


@method("zhang", slow=True, customary=_CUSTOMARY, **GRADIENT_METHOD)
def zhang(
    objective: Objective,
    point: Point,
    *,
    rho: Annotated[float, Gt(0), Lt(2 / 3)] = 0.5,
    mu: Fraction = 0.1,
    l0: Positive = 1.0,
) -> Iterator[Point]:
    """Zhang's memory gradient method, which searches along a curve.

    The next point is x_+ = x + (alpha / L) d(alpha), where d(alpha) = -(1 - alpha) g + alpha d_prev. alpha is the
    largest of s, s rho, ... that has f - f_+ >= -mu (alpha / L) (g'd(alpha) + alpha |g|^2 / 2), where
    s = rho |g|^2 / (|g|^2 + |g'd_prev|). In the first iteration, d = -g and s = 1. L starts at l0, and rises to
    |y| / |x_+ - x| whenever that is larger.

    The paper gives no values for rho, mu and l0. L never falls, so a steep start slows the whole run.
    """
    lipschitz = l0
    d_prev = None
    while True:
        previous = point
        point = _search_curve(objective, point, d_prev, lipschitz, rho, mu)
        yield point

        distance = norm(point.x - previous.x)
        if distance != 0:  # a noisy f can fall although x stays the same
            lipschitz = max(lipschitz, norm(point.g - previous.g) / distance)
        d_prev = point.d


def _search_curve(
    objective: Objective, point: Point, d_prev: Vector | None, lipschitz: float, rho: float, mu: float
) -> Point:
    """The first trial point on the curve that meets the paper's condition (4)."""
    g, gg = point.g, point.gg
    if gg == 0:
        raise Halt(Status.STALLED, "g'g underflows to 0")
    if gg == math.inf:
        raise Halt(Status.NON_FINITE, "g'g overflows")
    alpha = 1.0
    if d_prev is not None:
        alpha = rho * gg / (gg + abs(dot(g, d_prev)))

    trials = Trials(objective, point)
    while True:
        if d_prev is None:
            d = -g
        else:
            d = axpy(alpha, d_prev, -(1 - alpha) * g)
        length = alpha / lipschitz
        slope = dot(g, d)
        trial = trials.at(axpy(length, d, point.x), -length * slope)
        required_decrease = -mu * length * (slope + 0.5 * alpha * gg)
        if point.f - trial.f >= required_decrease and trial.finite:
            trial.alpha = length
            trial.d = d
            return trial
        if trials.too_short:
            raise trials.failure("Zhang's condition (4) of sufficient decrease")
        alpha *= rho
