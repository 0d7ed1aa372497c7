"""The search whose conditions a config states as formulas."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from memgrad_bench.core.messages import notes
from memgrad_bench.core.options import Fraction, Given
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.customary import FIRST_TRIAL
from memgrad_bench.solvers.searches.procedures import Verdict, backtrack, bisection
from memgrad_bench.solvers.searches.ray import First, Ray

Condition = Callable[[Ray, float], bool]  # whether it holds at the step alpha

_DEFAULT_SHRINK = 0.5
_ARMIJO: Any = "f_new - f <= 1e-4 * alpha * (g @ d)"  # a text, which is built into a Condition before the call


def _check(options: Mapping[str, Any]) -> None:
    if options["shrink"] != _DEFAULT_SHRINK and options["curvature"] is not None:
        notes.warning("shrink has no effect when curvature is given, because the search then doubles and bisects")


def _only_backtracks(options: Mapping[str, Any]) -> bool:
    return options["curvature"] is None


@line_search("formula", check=_check, fixes_every_trial=_only_backtracks, customary=FIRST_TRIAL)
def by_formula(
    ray: Ray,
    *,
    decrease: Annotated[Condition, Given(str)] = _ARMIJO,
    curvature: Annotated[Condition | None, Given(str | None)] = None,
    first: First = 1.0,
    shrink: Fraction = _DEFAULT_SHRINK,
) -> float:
    """A line search whose conditions you type as formulas.

    The step is multiplied by `shrink` until the formula `decrease` holds. If `curvature` is given too, the search
    doubles and bisects until both hold. A step that fails `curvature` counts as too short, unless a formula has
    evaluated g there and f is rising. Any other key is a parameter of the formulas.
    """

    def decreases(alpha: float) -> bool:
        return ray.phi(alpha) < math.inf and decrease(ray, alpha)

    def judge(alpha: float) -> Verdict:
        assert curvature
        if not decreases(alpha):
            return "too long"
        if curvature(ray, alpha):
            return "good"
        if ray.gradient_asked != alpha:  # the slope would cost a gradient that the formulas do not ask for
            return "too short"
        if -math.inf < ray.slope(alpha) < 0:
            return "too short"
        return "too long"

    if curvature:
        alpha, found = bisection(ray, ray.first(first), judge)
    else:
        alpha, found = backtrack(ray, ray.first(first), shrink, decreases, curvature_holds=lambda alpha: True)
    if found:
        return alpha
    some_step_decreased = alpha != 0
    if curvature and some_step_decreased:
        raise ray.failure("the condition `curvature`")
    raise ray.failure("the condition `decrease`")
