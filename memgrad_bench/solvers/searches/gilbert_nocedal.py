"""The procedure of Gilbert and Nocedal's code CG+, which is an older form of Moré and Thuente's.

It makes two further demands: the first trial is never accepted, and neither is a trial from which the next direction
would be uphill. Every trial evaluates g. `best` and `other` are the ends of the bracket, as in more_thuente.py.

It departs from their code in these ways:
- Their code tests the next direction before beta is clipped at 0, and gives up at the sixth one that is uphill.
- Their code does not foresee a trial where f or g is not finite. Here the next trial is halfway back to `best`.
"""

import math

from memgrad_bench.arithmetic.vectors import dot
from memgrad_bench.solvers.searches.interpolation import Sample, cubic_minimiser
from memgrad_bench.solvers.searches.more_thuente import (
    DELTA,
    MAX_EXTRAPOLATION,
    step_after_rise,
    step_after_turn,
    steps_after_flattening,
)
from memgrad_bench.solvers.searches.procedures import RESOLUTION, Outcome, SlopeTest
from memgrad_bench.solvers.searches.ray import Ray

MAX_TRIALS = 40


def cg_plus_search(ray: Ray, alpha: float, c1: float, admits: SlopeTest) -> Outcome:
    """Search from the trial step `alpha` for a step with sufficient decrease and a slope that `admits` accepts."""
    required_slope = c1 * ray.slope0  # of the line of sufficient decrease
    best = Sample(0.0, ray.f0, ray.slope0)
    other: Sample | None = None
    first_stage = True
    width = older_width = math.inf  # of the bracket, one trial ago and two trials ago
    for number in range(1, MAX_TRIALS + 1):
        f = ray.phi(alpha)
        slope = ray.slope(alpha) if f < math.inf else math.nan
        if not math.isfinite(slope):
            alpha = 0.5 * (best.alpha + alpha)
            continue
        decreased = f <= ray.f0 + alpha * required_slope
        if number > 1 and decreased and admits(slope) and _leads_downhill(ray, alpha):
            return alpha, True

        if decreased and slope >= required_slope:
            first_stage = False
        tilt = 0.0
        if first_stage and not decreased and f <= best.f:
            tilt = required_slope
        alpha, best, other = _update(best, other, Sample(alpha, f, slope), tilt)
        if other is None:
            continue

        to_other = other.alpha - best.alpha
        shrinks_slowly = abs(to_other) >= DELTA * older_width
        if shrinks_slowly or math.isnan(alpha):
            alpha = best.alpha + 0.5 * to_other
        older_width = width
        width = abs(to_other)
        if width <= RESOLUTION * max(best.alpha, other.alpha):
            break
    return best.alpha, False


def _update(best: Sample, other: Sample | None, trial: Sample, tilt: float) -> tuple[float, Sample, Sample | None]:
    """The next trial step, and the new `best` and `other`. The cases compare samples of phi(alpha) - tilt alpha."""
    low = best.tilted(tilt)
    new = trial.tilted(tilt)
    if new.f > low.f:
        alpha = step_after_rise(low, new, 0.0)
        return _held_back(alpha, best, trial), best, trial
    if new.slope * low.slope < 0:
        return step_after_turn(low, new, 0.0), trial, best

    flattens = abs(new.slope) < abs(low.slope)
    if other is None:
        alpha = trial.alpha + MAX_EXTRAPOLATION * (trial.alpha - best.alpha)
        if flattens:
            _, further = steps_after_flattening(low, new, alpha, 0.0)
            alpha = min(further, alpha)
    elif flattens:
        nearer, _ = steps_after_flattening(low, new, other.alpha, 0.0)
        alpha = _held_back(nearer, trial, other)
    else:
        alpha = cubic_minimiser(new, other.tilted(tilt), 0.0)
    return alpha, trial, other


def _held_back(alpha: float, best: Sample, other: Sample) -> float:
    """The step alpha, but at most the share DELTA of the way from the best step to the other end."""
    to_other = other.alpha - best.alpha
    if (alpha - best.alpha) / to_other > DELTA:
        return best.alpha + DELTA * to_other
    return alpha


def _leads_downhill(ray: Ray, alpha: float) -> bool:
    """Whether the next direction from this step is downhill. That is not asked if there is no next direction."""
    if not ray.offers_next or ray.stops(alpha):
        return True
    return dot(ray.point(alpha).g, ray.next_direction(alpha)) < 0
