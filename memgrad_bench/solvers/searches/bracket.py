"""A family of Wolfe searches that first bracket a step and then section the interval, as most papers' codes do.

Such codes differ only in small choices, but those choices decide the counts. Here each choice is an option.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Ge, Gt, Le

from memgrad_bench.core.messages import plural
from memgrad_bench.core.options import Count, Fraction
from memgrad_bench.core.result import Halt, Status
from memgrad_bench.solvers.searches.interpolation import Sample, cubic_minimiser
from memgrad_bench.solvers.searches.procedures import RESOLUTION, Outcome, SlopeTest, StepTest
from memgrad_bench.solvers.searches.ray import Ray

When = Literal["always", "sectioning", "never"]

SLOW = 0.66  # an interval shrinks slowly if it is longer than this share of the one before


@dataclass(frozen=True)
class Bracket:
    """The options of `procedure: bracket`, which docs/methods.md explains."""

    grow: Annotated[float, Gt(1)] = 2.0
    cut: Literal["parabola", "cubic", "secant", "midpoint"] | Fraction = "parabola"
    margin: Annotated[float, Ge(0), Le(0.5)] = 0.1
    outside: Literal["clip", "midpoint"] = "clip"
    bisect: Literal["never", "slow"] | Count = "never"
    compare_low: When = "always"
    swap: When = "always"
    max_trials: Annotated[int, Ge(1), Le(100_000)] = 200
    on_failure: Literal["stop", "accept"] = "stop"


def bracket_and_section(
    ray: Ray,
    alpha: float,
    decreases: StepTest,
    admits: SlopeTest,
    all_slopes: bool,
    options: Bracket,
) -> Outcome:
    """Search from the trial step `alpha`. `decreases` tests a step, and `admits` tests its slope.

    The low end `lo` always has sufficient decrease and a known slope. The high end `hi` may lie on either side of it.
    """
    lo = Sample(0.0, ray.f0, ray.slope0)
    hi: Sample | None = None
    cuts = 0
    last_width = math.inf
    for number in range(1, options.max_trials + 1):
        sectioning = hi is not None
        f = ray.phi(alpha)
        not_lower = applies(options.compare_low, sectioning) and f >= lo.f
        rejected = not decreases(alpha) or not_lower
        takes_slope = not rejected or (all_slopes and f < math.inf)
        trial = Sample(alpha, f, ray.slope(alpha) if takes_slope else math.nan)

        if rejected or not math.isfinite(trial.slope):
            hi = trial
        elif admits(trial.slope) and ray.usable(alpha):
            return alpha, True
        elif still_falls(trial.slope, lo, hi):
            lo = trial
        elif applies(options.swap, sectioning):
            lo, hi = trial, lo
        else:
            hi = trial

        if hi is None:
            ray.bound(alpha)
        elif collapsed(lo, hi) or (rejected and ray.trials.too_short):
            return _after_collapse(ray, alpha, lo, options)
        if number == options.max_trials:
            break

        if hi is not None:
            cuts += 1
        alpha = next_trial(options, lo, hi, cuts, last_width)
        if not 0 < alpha < math.inf:
            raise _breakdown(f"its next trial step is {alpha:.3g}", options)
        if hi is not None:
            last_width = abs(hi.alpha - lo.alpha)

    if options.on_failure == "accept":
        return alpha, True
    trials = plural(options.max_trials, "trial")
    raise Halt(Status.LINE_SEARCH_FAILED, f"no step meets the Wolfe conditions within {trials} (max_trials)")


def next_trial(options: Bracket, lo: Sample, hi: Sample | None, cuts: int, last_width: float) -> float:
    """The next trial step. It depends on these numbers alone, and evaluates nothing.

    `cuts` counts the sectioning trials, this one included. `last_width` is the length of the interval before this one.
    """
    if hi is None:
        return options.grow * lo.alpha
    width = hi.alpha - lo.alpha
    t = 0.5
    if not bisects(options.bisect, cuts, width, last_width):
        t = safeguarded(interpolated(options.cut, lo, hi), options.margin, options.outside)
    return lo.alpha + t * width


def bisects(bisect: str | int, cuts: int, width: float, last_width: float) -> bool:
    """Whether this sectioning trial is the midpoint, whatever `cut` is."""
    if bisect == "slow":
        return abs(width) > SLOW * last_width
    return isinstance(bisect, int) and cuts % bisect == 0


def interpolated(cut: str | float, lo: Sample, hi: Sample) -> float:
    """The share t of the way from lo to hi that `cut` gives; NaN if it gives none."""
    if not isinstance(cut, str):
        return cut
    width = hi.alpha - lo.alpha
    has_both_slopes = math.isfinite(hi.slope)
    if cut == "cubic" and has_both_slopes:
        return (cubic_minimiser(lo, hi, 0.0) - lo.alpha) / width
    if cut == "secant" and has_both_slopes:
        return _quotient(lo.slope, lo.slope - hi.slope)
    if cut in ("secant", "midpoint"):
        return 0.5
    # The vertex of the parabola, even if that is its highest point: most codes do not test for this.
    linear_change = lo.slope * width
    return _quotient(-linear_change, 2 * (hi.f - lo.f - linear_change))


def safeguarded(t: float, margin: float, outside: str) -> float:
    if not math.isfinite(t):
        return 0.5
    if margin == 0 or margin <= t <= 1 - margin:
        return t
    if outside == "midpoint":
        return 0.5
    return min(max(t, margin), 1 - margin)


def _quotient(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan


def applies(when: When, sectioning: bool) -> bool:
    """Whether the option `compare_low` or `swap`, whose value is `when`, applies to this trial."""
    return when == "always" or (when == "sectioning" and sectioning)


def still_falls(slope: float, lo: Sample, hi: Sample | None) -> bool:
    """Whether phi falls in the direction of hi, or in that of longer steps while there is no hi."""
    if hi is None or hi.alpha > lo.alpha:
        return slope < 0
    return slope > 0


def collapsed(lo: Sample, hi: Sample) -> bool:
    return abs(hi.alpha - lo.alpha) <= RESOLUTION * max(lo.alpha, hi.alpha)


def _after_collapse(ray: Ray, last_trial: float, lo: Sample, options: Bracket) -> Outcome:
    if options.on_failure == "accept" and not ray.trials.unmoved:
        return last_trial, True
    if options.margin == 0:  # one bad interpolation can do this, so it is no sign that f has stopped falling
        raise _breakdown(f"its interval collapsed at the step {last_trial:.3g}", options)
    return lo.alpha, False


def _breakdown(what: str, options: Bracket) -> Halt:
    message = f"the line search broke down: {what}"
    if options.margin == 0:
        message += "; with margin: 0, no safeguard keeps a trial step away from the ends of the interval"
    return Halt(Status.LINE_SEARCH_FAILED, message)
