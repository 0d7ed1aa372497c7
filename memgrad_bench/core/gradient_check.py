"""Compare a user's gradient with central differences of the function.

The check is built to avoid false alarms. It reports a component only if the differences at two successive steps agree
with each other far better than with the gradient, and no step confirms the gradient. Rounding and the measured noise
of f count in the gradient's favour, so an error that is too small to show in f is not found. The points and directions
are fixed, so the answer is the same on every call.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from memgrad_bench.arithmetic.vectors import EPS, Vector, dot
from memgrad_bench.core.noise import GOLDEN_SECTION, measured_noise
from memgrad_bench.core.objective import as_gradient, as_value
from memgrad_bench.core.problem import Problem, start_point

_Indices = NDArray[np.intp]

_MAX_GROUPS = 64  # with more components than this, they are tested in groups, and a wrong group is halved
_TOLERANCE = 1e-4  # the relative error that a slope may have
_STEP_RATIO = 0.1  # of each step to the one before
_FIRST_STEP = 0.1 * _STEP_RATIO
_OUTSIDE_DOMAIN = (ArithmeticError, ValueError)  # what math.log and similar functions raise where NumPy gives NaN


class _Place(NamedTuple):
    """A point at which the gradient is tested, with f and g there."""

    name: str  # as the message calls it
    x: Vector
    f: float
    g: Vector
    may_have_kink: bool  # if so, any slope between the two one-sided slopes is accepted


def check_gradient(fun: Callable[[Vector], Any], jac: Callable[[Vector], Any], x0: object) -> str | None:
    """Compare `jac` with finite differences of `fun`, at x0 and at a point near it.

    The result is None if they agree. Otherwise it is a message that names a component in which they differ.
    """

    def place(name: str, x: Vector, may_have_kink: bool) -> _Place:
        return _Place(name, x, as_value(fun(x.copy())), as_gradient(jac(x.copy()), x), may_have_kink)

    start = start_point(x0)
    # Numbers spread evenly in (0, 1). A random generator is avoided, because NumPy may change its stream.
    spread = (np.arange(1, start.size + 1) * GOLDEN_SECTION) % 1
    with np.errstate(all="ignore"):
        places = [place("at x0", start, may_have_kink=True)]
        # A wrong term often vanishes at x0 itself, so a point about 1% away is tested first.
        near = start + 1e-2 * (0.2 + spread) * np.maximum(np.abs(start), 0.1)
        with suppress(*_OUTSIDE_DOMAIN):
            places.insert(0, place("near x0", near, may_have_kink=False))
        for each in places:
            if fault := _Comparison(fun, each, weights=0.5 + spread).wrong_component():
                i, estimate = fault
                component = f"component {i + 1} (index {i}) of the gradient"
                return f"{component} is {each.g[i]:.6g} {each.name}, but finite differences give {estimate:.6g}"
    return None


def gradient_fault(problem: Problem) -> str:
    """The message of `check_gradient` for a problem. It is empty if the gradient is right, or if there is none."""
    fun: Any = problem.fun
    jac: Any = problem.jac
    if not jac:
        return ""
    if jac is True:  # `fun` returns (f, g)
        return check_gradient(lambda x: fun(x)[0], lambda x: fun(x)[1], problem.x0) or ""
    return check_gradient(fun, jac, problem.x0) or ""


class _Comparison:
    """The test of the gradient at one place. The weights differ, so that errors in a group are unlikely to cancel."""

    def __init__(self, fun: Callable[[Vector], Any], place: _Place, weights: Vector) -> None:
        self.fun = fun
        self.place = place
        x = place.x
        # Steps are multiples of `scale`. They shrink until they are also small for a tiny x_i, by `own_scale`.
        self.scale = weights * np.maximum(np.abs(x), 1.0)
        self.own_scale = weights * np.where(x == 0, 1.0, np.abs(x))
        noise = measured_noise(lambda t: self.value(x + t * self.own_scale))
        self.noise = math.inf if noise is None else noise  # an f that never changes cannot refute a gradient

    def value(self, x: Vector) -> float:
        try:
            return as_value(self.fun(x))
        except _OUTSIDE_DOMAIN:
            return math.nan

    def wrong_component(self) -> tuple[int, float] | None:
        """The index of the first wrong component that is found, and the value that differences give for it."""
        n = self.place.x.size
        groups = np.array_split(np.arange(n), min(n, _MAX_GROUPS))
        while groups:
            group = groups.pop(0)
            estimate = self.contradicting_slope(group)
            if estimate is None:
                continue
            if group.size == 1:
                i = int(group[0])
                return i, estimate / float(self.scale[i])
            groups = np.array_split(group, 2) + groups
        return None

    def contradicting_slope(self, group: _Indices) -> float | None:
        """The slope that differences give along these components, or None unless it clearly contradicts g."""
        _, x, f, g, may_have_kink = self.place
        direction = np.zeros(x.size)
        direction[group] = self.scale[group]
        slope = dot(g[group], direction[group])
        typical_slope = dot(np.abs(g[group]), direction[group]) / math.sqrt(group.size)

        contradiction = None  # the most certain estimate so far that disagrees with `slope`
        least_uncertainty = math.inf
        accuracy_to_confirm = 0.01 * typical_slope
        previous_estimate = previous_bend = math.nan
        for h in self.steps(group):
            above = self.value(x + h * direction)
            below = self.value(x - h * direction)
            estimate = (above - below) / (2 * h)
            bend = abs((above - f) + (below - f))
            if above == below == f and abs(previous_estimate) > 0:
                break  # the step has become too short to change f
            if math.isfinite(estimate) and not math.isfinite(slope):
                return estimate

            error_in_f = 8 * EPS * (abs(above) + abs(below)) + 4 * self.noise
            # At a kink, the one-sided slopes lie bend / (2 h) on either side of the estimate.
            kink_allowance = 0.5 * bend * float(may_have_kink)
            error = (error_in_f + kink_allowance) / h
            gap = abs(estimate - slope)
            if gap <= _TOLERANCE * typical_slope + error:
                # Agreement confirms g only if this estimate is accurate enough to have shown a fault.
                if error <= accuracy_to_confirm:
                    return None
            else:
                # Disagreement counts only where f is smooth, and if it is far larger than the estimate's uncertainty.
                is_smooth = bend <= 0.2 * previous_bend + error_in_f
                uncertainty = abs(estimate - previous_estimate) + error
                if is_smooth and uncertainty < min(least_uncertainty, 0.2 * gap):
                    contradiction = estimate
                    least_uncertainty = uncertainty
                    accuracy_to_confirm = 0.2 * gap
            previous_estimate = estimate
            previous_bend = bend
        return contradiction

    def steps(self, group: _Indices) -> list[float]:
        """Ever shorter steps, down to one that moves even the smallest of these components only in its ninth digit."""
        smallest_ratio = float((self.own_scale[group] / self.scale[group]).min())
        shortest = 1e-9 * max(smallest_ratio, 1e-30)
        steps = []
        h = _FIRST_STEP
        while h >= shortest:
            steps.append(h)
            h = _STEP_RATIO * h
        return steps
