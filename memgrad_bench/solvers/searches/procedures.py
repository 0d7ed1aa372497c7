"""What all procedures share, and the textbook ones: backtracking, bisection and zoom.

A line-search rule states conditions on a step. A procedure chooses the trial steps until one meets them.
"""

import math
from collections.abc import Callable
from typing import Literal

from memgrad_bench.arithmetic.vectors import EPS
from memgrad_bench.solvers.searches.interpolation import Sample, cubic_minimiser, parabola_minimiser
from memgrad_bench.solvers.searches.ray import Ray

MAX_TRIALS = 200
RESOLUTION = 4 * EPS  # an interval has collapsed when its length is at most this share of its longer step

# A procedure returns the accepted step and True. If it finds none, it returns False, together with a step that has
# sufficient decrease if it saw one, and with 0 otherwise.
Outcome = tuple[float, bool]
StepTest = Callable[[float], bool]  # whether a condition holds at the step alpha
SlopeTest = Callable[[float], bool]  # whether the curvature condition holds for this value of phi'(alpha)
Verdict = Literal["too short", "good", "too long"]


def backtrack(ray: Ray, alpha: float, shrink: float, decreases: StepTest, curvature_holds: StepTest) -> Outcome:
    """Take the longest of alpha, alpha shrink, ... that meets both conditions. This cannot lengthen a step."""
    longest_decreasing = 0.0
    for trial in ray.backtrack(alpha, shrink):
        if not decreases(trial):
            continue
        if curvature_holds(trial) and ray.usable(trial):
            return trial, True
        if longest_decreasing == 0:
            longest_decreasing = trial
    return longest_decreasing, False


def bisection(ray: Ray, alpha: float, judge: Callable[[float], Verdict]) -> Outcome:
    """Double the step until it is too long, and then halve the interval between a short step and a long one.

    A good step that cannot be used, because g is not finite there or x does not change, counts as too long.
    """
    short = 0.0
    long = math.inf
    while True:
        verdict = judge(alpha)
        if verdict == "good" and ray.usable(alpha):
            return alpha, True
        if verdict == "too short":
            short = alpha
        else:
            long = alpha

        if long == math.inf:
            alpha = _doubled(ray, alpha)
            continue
        collapsed = long - short <= RESOLUTION * long
        if collapsed or (verdict != "too short" and ray.trials.too_short):
            return short, False
        alpha = 0.5 * (short + long)


def zoom(ray: Ray, alpha: float, decreases: StepTest, curvature_holds: StepTest, all_slopes: bool) -> Outcome:
    """Nocedal and Wright's Algorithms 3.5 and 3.6. They leave the trial steps open; here they double, then interpolate.

    `low` is always the lowest step with sufficient decrease, and phi falls from it towards `high`, once that exists.
    """
    low = Sample(0.0, ray.f0, ray.slope0)
    high: Sample | None = None
    for _ in range(2 * MAX_TRIALS):
        f = ray.phi(alpha)
        improves = decreases(alpha) and (f < low.f or low.alpha == 0)
        slope = math.nan
        if improves or (all_slopes and f < math.inf):
            slope = ray.slope(alpha)
        trial = Sample(alpha, f, slope)

        if not improves or not math.isfinite(slope):
            high = trial
        elif curvature_holds(alpha) and ray.usable(alpha):
            return alpha, True
        else:
            towards_high = 1.0 if high is None else high.alpha - low.alpha
            if slope * towards_high >= 0:  # the trial has passed a minimiser
                high = low
            low = trial

        if high is None:
            alpha = _doubled(ray, alpha)
            continue
        collapsed = abs(high.alpha - low.alpha) <= RESOLUTION * max(low.alpha, high.alpha)
        if collapsed or (not improves and ray.trials.too_short):
            break
        alpha = _zoom_trial(low, high)
    return low.alpha, False


def _zoom_trial(low: Sample, high: Sample) -> float:
    """The interpolated step if it lies in the middle 80% of the interval, and otherwise the midpoint."""
    if math.isnan(high.slope):
        alpha = parabola_minimiser(low, high)
    else:
        alpha = cubic_minimiser(low, high, 0.0)
    width = high.alpha - low.alpha
    if 0.1 <= (alpha - low.alpha) / width <= 0.9:
        return alpha
    return low.alpha + 0.5 * width


def _doubled(ray: Ray, alpha: float) -> float:
    ray.bound(alpha)
    return 2 * alpha
