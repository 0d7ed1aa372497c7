"""Goldstein's line search, which rules out short steps without a gradient evaluation."""

import math

from memgrad_bench.core.options import Fraction
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.checks import check_c1_below_c2
from memgrad_bench.solvers.searches.customary import FIRST_TRIAL
from memgrad_bench.solvers.searches.procedures import MAX_TRIALS, RESOLUTION
from memgrad_bench.solvers.searches.ray import First, Ray

# Goldstein states only the conditions, so these safeguards on the trial steps are ours.
_MIN_GROWTH = 2.0  # while every trial has been too short, the step grows by a factor between these two
_MAX_GROWTH = 10.0
_MARGIN = 0.25  # a trial keeps this share of the interval away from each end
_MARGIN_FROM_ZERO = 0.1  # the same, while no trial has been too short


@line_search("goldstein", check=check_c1_below_c2, descends=True, customary=FIRST_TRIAL)
def goldstein(ray: Ray, *, first: First = "scaled", c1: Fraction = 0.25, c2: Fraction = 0.75) -> float:
    """Goldstein's two conditions on the decrease in f (1965).

    The step has c1 <= (phi(alpha) - f0) / (alpha slope0) <= c2. This is rule (d) of Shi and Shen.
    """
    alpha = ray.first(first)
    short = 0.0  # an acceptable step always lies between these two
    long = math.inf
    for _ in range(MAX_TRIALS):
        change = ray.phi(alpha) - ray.f0
        predicted = alpha * ray.slope0
        if change < c2 * predicted:
            short = alpha
        elif change <= c1 * predicted and ray.usable(alpha):
            return alpha
        else:
            long = alpha

        aim = (2 - c1 - c2) * ray.parabola(alpha)  # if phi is a parabola, this is the middle of the acceptable steps
        if long == math.inf:
            longest = ray.growth(alpha, _MAX_GROWTH) * alpha
            alpha = min(max(aim, _MIN_GROWTH * alpha), longest)
        elif long - short <= RESOLUTION * long or ray.trials.too_short:
            break
        else:
            share = _MARGIN_FROM_ZERO if short == 0 else _MARGIN
            margin = share * (long - short)
            alpha = min(max(aim, short + margin), long - margin)

    if short == 0:
        raise ray.failure("Goldstein's condition of sufficient decrease")
    raise ray.failure("both of Goldstein's conditions")
