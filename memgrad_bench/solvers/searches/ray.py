"""What a line search sees (a Ray), and what a method calls (a LineSearch)."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from numbers import Real
from typing import Any, Literal, NamedTuple

from memgrad_bench.arithmetic.vectors import Vector, axpy, dot, max_abs, norm_from
from memgrad_bench.core.messages import brief
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Positive
from memgrad_bench.core.result import Halt, Status
from memgrad_bench.solvers.searches.trials import Trials

First = Positive | Literal["scaled", "model", "parabola"]
Following = Callable[[Point], Vector]

_VISIBLE = 1e-12  # a bend in phi of less than this share of f may be rounding


class LastStep(NamedTuple):
    """The step that the previous search accepted."""

    alpha: float
    slope0: float
    d: Vector


class Ray:
    """phi(alpha) = f(x + alpha d), with f0 = phi(0) and slope0 = phi'(0) < 0.

    `last` is the previous step, if any, and `state` is a dict that a rule may keep from one search to the next.
    """

    def __init__(
        self,
        objective: Objective,
        start: Point,
        d: Vector,
        slope0: float | None = None,
        following: Following | None = None,
        last: LastStep | None = None,
        state: dict[str, Any] | None = None,
    ) -> None:
        self.objective = objective
        self.start = start
        self.d = d
        self.f0 = start.f
        self.slope0 = dot(start.g, d) if slope0 is None else slope0
        self.last = last
        self.state = {} if state is None else state
        self.trials = Trials(objective, start)
        self.gradient_asked = math.nan  # the last trial whose g a formula has named
        self._following = following
        # Only the latest and the lowest trial are kept, so memory does not grow with their number.
        self._latest = self._lowest = start
        self._latest_alpha = self._lowest_alpha = 0.0
        self._alone: tuple[float, Vector] | None = None  # a step and its g, taken before f
        if not math.isfinite(self.slope0):
            raise Halt(
                Status.NON_FINITE, "the slope g'd overflows" if max_abs(d) < math.inf else "the direction is not finite"
            )
        if self.slope0 == 0 and start.gg == 0:
            raise Halt(Status.STALLED, "g'd underflows")
        if self.slope0 >= 0:
            raise Halt(Status.LINE_SEARCH_FAILED, f"the direction is not downhill: g'd = {self.slope0:.3g}")

    @cached_property
    def dd(self) -> float:
        """d'd."""
        return dot(self.d, self.d) or 5e-324  # rules divide by it

    def point(self, alpha: float) -> Point:
        """The trial point; one f, unless it is the latest or the lowest trial."""
        if alpha == self._latest_alpha:
            return self._latest
        if alpha == self._lowest_alpha:
            return self._lowest
        if alpha == 0:
            return self.start
        self._latest, self._latest_alpha = self.start, 0.0  # its memory, still in cache, can then serve the next
        point = self.trials.at(axpy(alpha, self.d, self.start.x), -alpha * self.slope0)
        point.alpha, point.d = alpha, self.d
        if self._alone and self._alone[0] == alpha:
            point.take_gradient(self._alone[1])
        self._latest, self._latest_alpha = point, alpha
        if -math.inf < point.f <= self._lowest.f:
            self._lowest, self._lowest_alpha = point, alpha
        return point

    def phi(self, alpha: float) -> float:
        """f at the trial point. A value that is not finite is given as inf, so that it fails any test of decrease."""
        f = self.point(alpha).f
        return f if f > -math.inf else math.inf

    def slope(self, alpha: float) -> float:
        """phi'(alpha); one g."""
        return dot(self.point(alpha).g, self.d)

    def slope_alone(self, alpha: float) -> float:
        """phi'(alpha) for one g and no f, where the gradient is a function of its own."""
        if not callable(self.objective.jac):
            return self.slope(alpha) if self.phi(alpha) < math.inf else math.nan
        self._alone = alpha, self.objective.gradient(axpy(alpha, self.d, self.start.x))
        return dot(self._alone[1], self.d)

    def usable(self, alpha: float) -> bool:
        """Whether a step that is otherwise accepted changes x and has a finite g, which the next iteration needs."""
        point = self.point(alpha)
        return not (point is self._latest and self.trials.unmoved) and point.finite

    def stops(self, alpha: float) -> bool:
        """Whether the run would end at this step."""
        return self.objective.stopping_test(self.point(alpha), self.start) is not None

    @property
    def offers_next(self) -> bool:
        return self._following is not None

    def next_direction(self, alpha: float) -> Vector:
        """The direction that the method would take from this step."""
        if self._following is None:
            raise TypeError("this line search needs the next direction; the method must pass it as following=")
        return self._following(self.point(alpha))

    def first(self, rule: "float | str | Callable[[Ray], float]") -> float:
        """The first trial step.

        A number is itself, and a formula gives its value.
        `scaled` expects the same first-order decrease as the last step gave. `model` is
        -g'd / (L |d|^2), where L is the curvature over the last step. With no last step, both move x by 1.
        `parabola` spends one f on the `scaled` step, and goes to the minimiser of the parabola through it.
        """
        if not isinstance(rule, str):
            return rule(self) if callable(rule) else rule
        last, alpha = self.last, math.nan
        if rule == "parabola":
            alpha = self.first("scaled")
            if not _VISIBLE * abs(self.f0) < self.phi(alpha) - self.f0 - alpha * self.slope0 < math.inf:
                return alpha
            return min(max(self.parabola(alpha), 0.01 * alpha), 100 * alpha)
        if last and rule == "model":
            rise = dot(self.start.g, last.d) - last.slope0
            if rise * self.dd > 0:
                alpha = -self.slope0 * last.alpha * dot(last.d, last.d) / (rise * self.dd)
        if last and not 0 < alpha < math.inf:
            alpha = last.alpha * last.slope0 / self.slope0
        return alpha if 0 < alpha < math.inf else 1 / norm_from(self.dd, self.d)

    def backtrack(self, alpha: float, shrink: float | Callable[[float], float]) -> Iterator[float]:
        """Ever shorter steps, until they are too short to matter. `shrink` is a factor, or gives the next step."""
        while True:
            yield alpha
            if self.trials.too_short or not 0 < alpha < math.inf:
                return
            alpha = shrink(alpha) if callable(shrink) else alpha * shrink

    def parabola(self, alpha: float) -> float:
        """The minimiser of the parabola through f0, slope0 and phi(alpha); inf if it has none."""
        excess = self.phi(alpha) - self.f0 - alpha * self.slope0
        return -0.5 * alpha * self.slope0 / excess * alpha if excess > 0 else math.inf

    def interpolate(self, low: float, high: float) -> Callable[[float], float]:
        """A `shrink` that goes to the parabola's minimiser, kept within [low alpha, high alpha]."""
        return lambda alpha: min(high * alpha, max(low * alpha, self.parabola(alpha)))

    def growth(self, alpha: float, factor: float) -> float:
        """The factor by which to lengthen alpha: it rises after ten trials, so that a run off to infinity is short."""
        count = len(self.trials.seen)
        if count <= 10:
            return factor
        self.bound(alpha)
        return math.ldexp(factor, min(2 * (count - 10), 40))

    def bound(self, alpha: float) -> None:
        """End the run if a step that is still too short goes beyond all reason."""
        if alpha * max_abs(self.d) > self.objective.x_limit:
            raise Halt(Status.DIVERGED, f"f still falls where max |x_i| passes {self.objective.x_limit:.3g}")

    def failure(self, condition: str) -> Halt:
        """What to raise when no step meets `condition`."""
        return self.trials.failure(condition)


class LineSearch:
    """A rule with its options, for the length of one run."""

    def __init__(self, rule: Callable[[Ray], float]) -> None:
        self.rule = rule
        self.last: LastStep | None = None
        self.state: dict[str, Any] = {}

    def __call__(
        self,
        objective: Objective,
        point: Point,
        d: Vector,
        *,
        slope: float | None = None,
        following: Following | None = None,
        accelerate: bool = False,
    ) -> Point:
        """The next point along d. `slope` is g'd if known; `following` gives the direction from a trial point."""
        ray = Ray(objective, point, d, slope, following, self.last, self.state)
        alpha = self.rule(ray)
        if not isinstance(alpha, (float, Real)):
            raise TypeError(f"a line search must return a step length, not {brief(alpha)}")
        if not 0 < alpha < math.inf:
            raise Halt(Status.LINE_SEARCH_FAILED, f"the line search gave the step {alpha}")
        point = _accelerated(ray, float(alpha)) if accelerate else ray.point(float(alpha))
        self.last = LastStep(point.alpha, ray.slope0, d)
        return point


def _accelerated(ray: Ray, alpha: float) -> Point:
    """Andrei (2006): if phi' rose from 0 to alpha, go to the zero of its secant. As he states it, f is not compared."""
    point, rise = ray.point(alpha), ray.slope(alpha) - ray.slope0
    if rise > 0 and 0 < (further := -ray.slope0 / rise * alpha) < math.inf and ray.usable(further):
        return ray.point(further)
    return point
