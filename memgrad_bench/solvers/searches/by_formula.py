"""The search whose conditions a config states as formulas."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from memgrad_bench.core.messages import notes
from memgrad_bench.core.options import Fraction, Given
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.customary import FIRST_TRIAL
from memgrad_bench.solvers.searches.procedures import GOOD, LONG, SHORT, backtrack, bisection
from memgrad_bench.solvers.searches.ray import First, Ray

Test = Callable[[Ray, float], bool]
_ARMIJO: Any = "f_new - f <= 1e-4 * alpha * (g @ d)"


def _check(options: Mapping[str, Any]) -> None:
    if options["shrink"] != 0.5 and options["curvature"] is not None:
        notes.warning("shrink has no effect beside curvature: the search then doubles and bisects")


def _only_backtracks(options: Mapping[str, Any]) -> bool:
    return options["curvature"] is None


@line_search("formula", check=_check, fixes_every_trial=_only_backtracks, customary=FIRST_TRIAL)
def by_formula(
    ray: Ray,
    *,
    decrease: Annotated[Test, Given(str)] = _ARMIJO,
    curvature: Annotated[Test | None, Given(str | None)] = None,
    first: First = 1.0,
    shrink: Fraction = 0.5,
) -> float:
    """Shrink the step until the formula `decrease` holds. With `curvature` too, double and bisect until both do.

    A step that fails `curvature` is too short, unless a formula has taken g there and f is rising.
    Any other key is a parameter of the formulas.
    """

    def decreases(alpha: float) -> bool:
        return ray.phi(alpha) < math.inf and decrease(ray, alpha)

    def judge(alpha: float) -> int:
        assert curvature
        if not decreases(alpha):
            return LONG
        if curvature(ray, alpha):
            return GOOD
        return LONG if ray.gradient_asked == alpha and not -math.inf < ray.slope(alpha) < 0 else SHORT

    if curvature:
        alpha, found = bisection(ray, ray.first(first), judge)
    else:
        alpha, found = backtrack(ray, ray.first(first), shrink, decreases, lambda alpha: True)
    if not found:
        raise ray.failure(f"the condition `{'curvature' if curvature and alpha else 'decrease'}`")
    return alpha
