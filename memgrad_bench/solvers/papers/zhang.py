"""Zhang's memory gradient method, which searches along a curve."""

import math
from collections.abc import Iterator
from typing import Annotated

from annotated_types import Gt, Lt

from memgrad_bench.arithmetic.vectors import axpy, dot, norm
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Fraction, Positive
from memgrad_bench.core.result import Halt, Status
from memgrad_bench.solvers.registries import GRADIENT_METHOD, method
from memgrad_bench.solvers.searches.trials import Trials


@method("zhang", slow=True, **GRADIENT_METHOD)
def zhang(
    objective: Objective,
    point: Point,
    *,
    rho: Annotated[float, Gt(0), Lt(2 / 3)] = 0.5,
    mu: Fraction = 0.1,
    l0: Positive = 1.0,
) -> Iterator[Point]:
    """Zhang: x_+ = x + (alpha / L) d(alpha), where d(alpha) = -(1 - alpha) g + alpha d_prev, and -g at first.

    alpha is the largest of s, s rho, ... with f - f_+ >= -mu (alpha / L) (g'd(alpha) + alpha |g|^2 / 2), where
    s = rho |g|^2 / (|g|^2 + |g'd_prev|), and 1 at first. L starts at l0 and rises to each |y| / |x_+ - x| above it.

    The paper gives no values for rho, mu and l0. L never falls, so a steep start slows the whole run.
    """
    lipschitz, d_prev = l0, None
    while True:
        g, gg = point.g, point.gg
        if gg == 0:
            raise Halt(Status.STALLED, "g'g underflows")
        if gg == math.inf:
            raise Halt(Status.NON_FINITE, "g'g overflows")
        alpha = 1.0 if d_prev is None else rho * gg / (gg + abs(dot(g, d_prev)))
        trials = Trials(objective, point)
        while True:
            d = -g if d_prev is None else axpy(alpha, d_prev, -(1 - alpha) * g)
            length, slope = alpha / lipschitz, dot(g, d)
            trial = trials.at(axpy(length, d, point.x), -length * slope)
            if point.f - trial.f >= -mu * length * (slope + 0.5 * alpha * gg) and trial.finite:
                break
            if trials.too_short:
                raise trials.failure("Zhang's condition (4) of sufficient decrease")
            alpha *= rho
        trial.alpha, trial.d = length, d
        yield trial
        if moved := norm(trial.x - point.x):  # a noisy f can fall while x stays
            lipschitz = max(lipschitz, norm(trial.g - g) / moved)
        point, d_prev = trial, d
