"""Hager and Zhang's search by the lettered rules of their papers (2005, 2006), from which their code departs.

An interval (a, b) meets their opposite slope condition: phi(a) is at most the `ceiling`, phi'(a) < 0 and phi'(b) >= 0.

It departs from the papers in these ways:
- A trial where f or g is not finite is treated as one that is above the ceiling and where phi falls.
- After ten trials the expansion speeds up, so that an unbounded f is found soon.
- The search gives up when the interval has collapsed, or after MAX_TRIALS trials.
"""

import math
from collections.abc import Generator

from memgrad_bench.arithmetic.vectors import max_abs
from memgrad_bench.solvers.searches.interpolation import Sample, secant
from memgrad_bench.solvers.searches.procedures import MAX_TRIALS, RESOLUTION
from memgrad_bench.solvers.searches.ray import Ray
from memgrad_bench.solvers.searches.trials import TINY

# The papers' constants.
THETA = 0.5  # where rule U3 cuts an interval
GAMMA = 0.66  # an interval is bisected unless two secant steps shrink it to this share
RHO = 5.0  # the factor by which a short step grows
PSI0 = 0.01  # the very first trial changes x, or else f, by this share
PSI1 = 0.1  # the probe is this multiple of the last step
PSI2 = 2.0  # without a parabola, the first trial is this multiple of the last step

Interval = tuple[Sample, Sample]
# Each group of rules yields trial steps, is sent the sample at each, and returns a new interval.
IntervalUpdate = Generator[float, Sample, Interval]


def lettered_search(ray: Ray, first: float | str, c1: float, c2: float, epsilon: float) -> float:
    """The first trial step that meets the Wolfe conditions or the approximate ones."""
    ceiling = ray.f0 + epsilon * abs(ray.f0)
    alpha = _first_trial(ray) if first == "probe" else ray.first(first)
    steps = _trial_steps(ray, alpha, ceiling)
    alpha = next(steps)
    for _ in range(MAX_TRIALS):
        trial = _sample(ray, alpha)
        curvature_holds = trial.slope >= c2 * ray.slope0
        decreases = trial.f - ray.f0 <= c1 * alpha * ray.slope0
        decreases_approximately = trial.slope <= (2 * c1 - 1) * ray.slope0 and trial.f <= ceiling
        if curvature_holds and (decreases or decreases_approximately):
            return alpha
        try:
            alpha = steps.send(trial)
        except StopIteration:
            break
    raise ray.failure("the Wolfe or the approximate Wolfe conditions")


def _sample(ray: Ray, alpha: float) -> Sample:
    f = ray.phi(alpha)
    if f < math.inf:
        slope = ray.slope(alpha)
        if math.isfinite(slope):
            return Sample(alpha, f, slope)
    return not_finite(alpha)


def not_finite(alpha: float) -> Sample:
    """The sample for a step where f or g is not finite. To the rules, it looks like the far side of a hill."""
    return Sample(alpha, math.inf, -math.inf)


def collapsed(a: Sample, b: Sample) -> bool:
    return b.alpha - a.alpha <= max(RESOLUTION * b.alpha, TINY)


def starting_step(ray: Ray) -> float:
    """Rule I0: the first trial step of the first search."""
    size = max_abs(ray.start.x)
    if size != 0:
        return PSI0 * size / max_abs(ray.d)
    if ray.f0 != 0:
        return PSI0 * abs(ray.f0) / -ray.slope0
    return 1.0


def _first_trial(ray: Ray) -> float:
    """Rules I0 to I2."""
    if ray.last is None:
        return starting_step(ray)
    probe = PSI1 * ray.last.alpha
    minimiser = ray.parabola(probe)
    if ray.phi(probe) <= ray.f0 and 0 < minimiser < math.inf:
        return minimiser
    return PSI2 * ray.last.alpha


def _trial_steps(ray: Ray, alpha: float, ceiling: float) -> IntervalUpdate:
    """Rules L0 to L3: the whole search."""
    a, b = yield from _bracket(ray, alpha, ceiling)
    while not collapsed(a, b):
        width = b.alpha - a.alpha
        a, b = yield from _double_secant(a, b, ceiling)
        if b.alpha - a.alpha > GAMMA * width:
            a, b = yield from _update(a, b, 0.5 * (a.alpha + b.alpha), ceiling)
    return a, b


def _bracket(ray: Ray, alpha: float, ceiling: float) -> IntervalUpdate:
    """Rules B0 to B3: lengthen the step until there is an interval."""
    origin = Sample(0.0, ray.f0, ray.slope0)
    a = origin
    while True:
        c = yield alpha
        if c.slope >= 0:
            return a, c
        if c.f > ceiling:
            return (yield from _bisect(origin, c, ceiling))
        a = c
        alpha = ray.growth(alpha, RHO) * alpha


def _update(a: Sample, b: Sample, alpha: float, ceiling: float) -> IntervalUpdate:
    """Rules U0 to U3: shrink the interval by a trial at alpha."""
    if not a.alpha < alpha < b.alpha:
        return a, b
    c = yield alpha
    if c.slope >= 0:
        return a, c
    if c.f <= ceiling:
        return c, b
    return (yield from _bisect(a, c, ceiling))


def _bisect(a: Sample, b: Sample, ceiling: float) -> IntervalUpdate:
    """Rule U3: b is above the ceiling although phi falls there, so phi must rise somewhere between a and b."""
    while not collapsed(a, b):
        c = yield (1 - THETA) * a.alpha + THETA * b.alpha
        if c.slope >= 0:
            return a, c
        if c.f <= ceiling:
            a = c
        else:
            b = c
    return a, b


def _double_secant(a: Sample, b: Sample, ceiling: float) -> IntervalUpdate:
    """Rules S1 to S4: a secant step, and a second one through the end that it replaced."""
    alpha = secant(b, a)
    low, high = yield from _update(a, b, alpha, ceiling)
    if alpha == high.alpha:
        return (yield from _update(low, high, secant(b, high), ceiling))
    if alpha == low.alpha:
        return (yield from _update(low, high, secant(a, low), ceiling))
    return low, high
