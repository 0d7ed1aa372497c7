"""The procedure of Moré and Thuente (1994), which the Wolfe searches use by default, and the exact searches always.

It keeps `best`, a step with sufficient decrease and the lowest value so far. Once it also has `other`, the two bracket
an acceptable step: phi falls from `best` towards `other`, and every later trial lies between them.

It departs from the paper in these ways:
- Unless `all_slopes` is set, a trial without sufficient decrease costs no gradient. It becomes the other end, and so
  does a trial where f or g is not finite.
- A trial without sufficient decrease never becomes the best step.
- A difference in f that may be rounding error is ignored, and the slopes alone decide.
- After ten trials the extrapolation speeds up, so that an unbounded f is found soon.
"""

import math

from memgrad_bench.arithmetic.vectors import EPS
from memgrad_bench.solvers.searches.interpolation import Sample, cubic_minimiser, parabola_minimiser, secant
from memgrad_bench.solvers.searches.procedures import MAX_TRIALS, RESOLUTION, Outcome, SlopeTest
from memgrad_bench.solvers.searches.ray import Ray

# The paper's constants.
DELTA = 0.66  # two trials must shrink the bracket below this share, and an extrapolation inside it covers no more
MIN_EXTRAPOLATION = 1.1  # without a bracket, each advance is between these multiples of the one before
MAX_EXTRAPOLATION = 4.0

_NEGLIGIBLE_SHARE = 1e-9  # a difference in f below this share of the decrease so far may be rounding error
_MIN_SHARE = 0.01  # of the way towards an end that has no slope
_SHARE_IF_NOT_FINITE = 0.1  # of the way towards an end that has no finite value either


def more_thuente_search(
    ray: Ray,
    alpha: float,
    c1: float,
    admits: SlopeTest,
    *,
    all_slopes: bool,
    limit: float = math.inf,
    slack: float = 0.0,
) -> Outcome:
    """Search from the trial step `alpha` for a step with sufficient decrease and a slope that `admits` accepts.

    No trial is longer than `limit`, and the limit itself is accepted if phi still falls there. Differences in f of up
    to `slack` are treated as rounding error.
    """
    required_slope = c1 * ray.slope0  # of the line of sufficient decrease
    best = Sample(0.0, ray.f0, ray.slope0)
    other: Sample | None = None
    first_stage = True
    width = older_width = math.inf  # of the bracket, one trial ago and two trials ago
    for _ in range(MAX_TRIALS):
        f = ray.phi(alpha)
        decreased = f <= ray.f0 + alpha * required_slope + slack
        slope = math.nan
        if decreased or (all_slopes and f < math.inf):
            slope = ray.slope(alpha)

        if math.isfinite(slope):
            falls_at_limit = alpha >= limit and slope < 0 and f <= best.f
            if decreased and (admits(slope) or falls_at_limit):
                return alpha, True
            if decreased and slope >= 0:
                first_stage = False
            tilt = 0.0
            if first_stage and not decreased and f <= best.f:
                tilt = required_slope  # the paper then works on phi minus the line of sufficient decrease
            noise = 4 * EPS * abs(f) + _NEGLIGIBLE_SHARE * abs(ray.f0 - best.f) + slack
            alpha, best, other = _update(ray, best, other, Sample(alpha, f, slope), decreased, tilt, noise)
        else:
            if decreased:
                f = math.inf  # g is not finite here, so the value must not attract the next trial
            other = Sample(alpha, f, math.nan)
            alpha = _towards(best, other)

        if other is None:
            alpha = min(limit, alpha)
            continue
        left, right = best.alpha, other.alpha
        if not left < right:
            left, right = right, left
        shrinks_slowly = right - left >= DELTA * older_width
        if shrinks_slowly or not left < alpha < right:
            alpha = left + 0.5 * (right - left)
        older_width = width
        width = right - left
        if width <= RESOLUTION * right or (not decreased and ray.trials.too_short):
            break
    return best.alpha, False


def _update(
    ray: Ray, best: Sample, other: Sample | None, trial: Sample, decreased: bool, tilt: float, noise: float
) -> tuple[float, Sample, Sample | None]:
    """The next trial step, and the new `best` and `other`, by the four cases of the paper's section 4."""
    low, new = best, trial
    if tilt:
        low, new = best.tilted(tilt), trial.tilted(tilt)
    if new.f > low.f + noise or not decreased:
        return step_after_rise(low, new, noise), best, trial
    if new.slope * low.slope < 0:
        return step_after_turn(low, new, noise), trial, best
    if other is not None:
        return _extrapolate_inside(low, new, other.tilted(tilt), noise), trial, other
    growth = ray.growth(trial.alpha, MAX_EXTRAPOLATION)
    return _extrapolate(low, new, growth, noise), trial, None


def step_after_rise(low: Sample, new: Sample, noise: float) -> float:
    """Case 1: the new value is higher. Take the cubic step if it is nearer to `low`, or else the mean of the two."""
    cubic = cubic_minimiser(low, new, noise)
    parabola = parabola_minimiser(low, new)
    if abs(cubic - low.alpha) <= abs(parabola - low.alpha):
        return cubic
    return cubic + 0.5 * (parabola - cubic)


def step_after_turn(low: Sample, new: Sample, noise: float) -> float:
    """Case 2: the new value is lower, and the slope has changed sign. Take the step that is further from `new`."""
    cubic = cubic_minimiser(low, new, noise)
    root = secant(low, new)
    if abs(cubic - new.alpha) > abs(root - new.alpha):
        return cubic
    return root


def steps_after_flattening(low: Sample, new: Sample, end: float, noise: float) -> tuple[float, float]:
    """Case 3: the new slope is flatter and has the same sign. Give the cubic and the secant step, the nearer first.

    If the cubic has no minimiser beyond `new`, then `end` takes its place.
    """
    cubic = cubic_minimiser(low, new, noise)
    lies_beyond = (cubic - new.alpha) * (new.alpha - low.alpha) > 0
    if not lies_beyond:
        cubic = end
    root = secant(low, new)
    if abs(cubic - new.alpha) < abs(root - new.alpha):
        return cubic, root
    return root, cubic


def _extrapolate(low: Sample, new: Sample, growth: float, noise: float) -> float:
    """Cases 3 and 4 while there is no bracket. In case 4, the new slope is at least as steep as the old one."""
    advance = new.alpha - low.alpha
    longest = new.alpha + growth * advance
    if abs(new.slope) >= abs(low.slope):
        return longest
    if low.alpha == 0:  # the second trial may lie as near to the first as interpolation puts it
        shortest = new.alpha * (1 + RESOLUTION)
    else:
        shortest = new.alpha + MIN_EXTRAPOLATION * advance
    _, further = steps_after_flattening(low, new, longest, noise)
    return min(longest, max(shortest, further))


def _extrapolate_inside(low: Sample, new: Sample, far: Sample, noise: float) -> float:
    """Cases 3 and 4 inside a bracket, whose other end is `far`."""
    if abs(new.slope) >= abs(low.slope):
        if math.isnan(far.slope):
            return _towards(new, far)
        return cubic_minimiser(new, far, noise)
    nearer, _ = steps_after_flattening(low, new, far.alpha, noise)
    furthest = new.alpha + DELTA * (far.alpha - new.alpha)
    if far.alpha > new.alpha:
        return min(nearer, furthest)
    return max(nearer, furthest)


def _towards(near: Sample, far: Sample) -> float:
    """A step towards an end that has no slope: the minimiser of the parabola, unless that is too near.

    It is too near if phi rises like a steep wall at the far end.
    """
    width = far.alpha - near.alpha
    share = (parabola_minimiser(near, far) - near.alpha) / width
    if not share >= _MIN_SHARE:
        share = _MIN_SHARE if far.f < math.inf else _SHARE_IF_NOT_FINITE
    return near.alpha + width * share
