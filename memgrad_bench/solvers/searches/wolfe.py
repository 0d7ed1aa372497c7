"""The line searches that ask for Wolfe's conditions, or for a variant of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from memgrad_bench.core.messages import notes
from memgrad_bench.core.options import Fraction, NonNegative
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.bracket import Bracket, bracket_and_section
from memgrad_bench.solvers.searches.checks import check_c1_at_most_c2
from memgrad_bench.solvers.searches.customary import BACKTRACKING, WOLFE, WOLFE_SYMBOLS
from memgrad_bench.solvers.searches.gilbert_nocedal import cg_plus_search
from memgrad_bench.solvers.searches.more_thuente import more_thuente_search
from memgrad_bench.solvers.searches.procedures import Verdict, backtrack, bisection, zoom
from memgrad_bench.solvers.searches.ray import First, Ray
from memgrad_bench.solvers.searches.running_mean import mean_size, running_mean

Slopes = Literal["needed", "always"]
Procedure = Literal["more-thuente", "zoom", "bisection", "backtrack", "gilbert-nocedal", "bracket"]

_DEFAULT_SHRINK = 0.5


def _check(options: Mapping[str, Any]) -> None:
    check_c1_at_most_c2(options)
    procedure = options["procedure"]
    if options["shrink"] != _DEFAULT_SHRINK and procedure != "backtrack":
        notes.warning(f"shrink has no effect with `procedure: {procedure}`; only `procedure: backtrack` uses it")


def _descends(options: Mapping[str, Any]) -> bool:
    return options.get("on_failure") != "accept"  # that takes the last trial whatever f is there


_FACTS: dict[str, Any] = {
    "check": _check,
    "procedures": {"bracket": Bracket},
    "descends": _descends,
    "customary": WOLFE,
    "symbols": WOLFE_SYMBOLS,
}


@line_search("strong-wolfe", **_FACTS)
def strong_wolfe(
    ray: Ray,
    *,
    first: First = 1.0,
    c1: Fraction = 1e-4,
    c2: Fraction = 0.1,
    slopes: Slopes = "needed",
    procedure: Procedure = "more-thuente",
    shrink: Fraction = _DEFAULT_SHRINK,
    **bracket: Any,
) -> float:
    """The strong Wolfe conditions.

    The step has phi(alpha) <= f0 + c1 alpha slope0 and |phi'(alpha)| <= c2 |slope0|.

    The `procedure` chooses the trial steps. It is that of Moré and Thuente (1994), Nocedal and Wright's zoom, bisection
    with doubling, backtracking by the factor `shrink`, that of Gilbert and Nocedal's code CG+, or a member of the
    family `bracket`. With `slopes: always`, every trial evaluates g. Otherwise only a trial with sufficient decrease
    does.
    """
    conditions = _WolfeConditions(ray, "strong Wolfe", c1, c2, max_slope=-c2 * ray.slope0, slopes=slopes)
    return conditions.find_step(first, procedure, shrink, **bracket)


@line_search("wolfe", **_FACTS)
def wolfe(
    ray: Ray,
    *,
    first: First = 1.0,
    c1: Fraction = 1e-4,
    c2: Fraction = 0.1,
    slopes: Slopes = "needed",
    procedure: Procedure = "more-thuente",
    shrink: Fraction = _DEFAULT_SHRINK,
    **bracket: Any,
) -> float:
    """The standard, or weak, Wolfe conditions (1969).

    The step has phi(alpha) <= f0 + c1 alpha slope0 and phi'(alpha) >= c2 slope0. The options `procedure`, `slopes` and
    `shrink` work as in strong-wolfe.
    """
    conditions = _WolfeConditions(ray, "Wolfe", c1, c2, slopes=slopes)
    return conditions.find_step(first, procedure, shrink, **bracket)


@line_search("relaxed-wolfe", check=check_c1_at_most_c2, descends=True, symbols=WOLFE_SYMBOLS)
def relaxed_wolfe(
    ray: Ray, *, first: First = "parabola", c1: Fraction = 1e-4, c2: Fraction = 0.1, epsilon: NonNegative = 1e-10
) -> float:
    """The strong Wolfe conditions, with an allowance for rounding error in f.

    The step has phi(alpha) <= f0 + c1 alpha slope0 + epsilon C and |phi'(alpha)| <= c2 |slope0|. C is a mean of |f|
    over the iterates, whose weights fall by the factor 0.7, as in Hager and Zhang (2006). The rule itself is from no
    paper. Once f changes by rounding error only, the condition on the slope decides alone, so the run does not stall.
    """
    slack = epsilon * mean_size(ray)
    conditions = _WolfeConditions(ray, "relaxed Wolfe", c1, c2, max_slope=-c2 * ray.slope0, slack=slack)
    return conditions.find_step(first, "more-thuente")


def _check_zhang_hager(options: Mapping[str, Any]) -> None:
    if options["c2"] is not None:
        check_c1_at_most_c2(options)


@line_search("zhang-hager", check=_check_zhang_hager, descends=True, customary=BACKTRACKING, symbols=WOLFE_SYMBOLS)
def zhang_hager(
    ray: Ray,
    *,
    first: First = "model",
    eta: Annotated[float, Ge(0), Le(1)] = 0.85,
    c1: Fraction = 1e-4,
    c2: Fraction | None = None,
    shrink: Fraction = _DEFAULT_SHRINK,
) -> float:
    """The nonmonotone line search of Zhang and Hager (2004).

    The step has phi(alpha) <= C + c1 alpha slope0. C is a mean of the values of f so far, whose weights fall by the
    factor `eta`. Without `c2` this is their Armijo form, which backtracks by the factor `shrink`. With `c2` it is their
    Wolfe form, which also asks for phi'(alpha) >= c2 slope0, and finds the step by doubling and bisection.
    """
    mean = running_mean(ray, "mean", ray.f0, eta)
    conditions = _WolfeConditions(ray, "Zhang-Hager", c1, c2, slack=max(mean - ray.f0, 0.0))
    if c2 is None:
        return conditions.find_step(first, "backtrack", shrink)
    return conditions.find_step(first, "bisection")


@dataclass
class _WolfeConditions:
    """Two conditions on a step along one ray.

    Sufficient decrease is phi(alpha) <= f0 + c1 alpha slope0 + slack. The curvature condition is
    c2 slope0 <= phi'(alpha) <= max_slope, and it always holds if c2 is None.
    """

    ray: Ray
    name: str  # for the message of a failure
    c1: float
    c2: float | None
    max_slope: float = math.inf
    slopes: Slopes = "needed"
    slack: float = 0.0

    def find_step(self, first: First, procedure: Procedure, shrink: float = _DEFAULT_SHRINK, **bracket: Any) -> float:
        """A step that meets both conditions. The run ends if the procedure finds none."""
        ray = self.ray
        all_slopes = self.slopes == "always"
        alpha = ray.first(first)
        if procedure == "more-thuente":
            alpha, found = more_thuente_search(
                ray, alpha, self.c1, self.admits, all_slopes=all_slopes, slack=self.slack
            )
        elif procedure == "gilbert-nocedal":
            alpha, found = cg_plus_search(ray, alpha, self.c1, self.admits)
        elif procedure == "zoom":
            alpha, found = zoom(ray, alpha, self.decreases, self.curvature_holds, all_slopes)
        elif procedure == "bracket":
            alpha, found = bracket_and_section(ray, alpha, self.decreases, self.admits, all_slopes, Bracket(**bracket))
        elif procedure == "bisection":
            alpha, found = bisection(ray, alpha, self.judge)
        else:
            alpha, found = backtrack(ray, alpha, shrink, self.decreases, self.curvature_holds)
        if not found:
            raise ray.failure(self._unmet_condition(alpha))
        return alpha

    def decreases(self, alpha: float) -> bool:
        ray = self.ray
        f = ray.phi(alpha)
        if self.slopes == "always" and f < math.inf:
            ray.slope(alpha)  # evaluated only so that it counts in NG
        return f <= ray.f0 + self.c1 * alpha * ray.slope0 + self.slack

    def admits(self, slope: float) -> bool:
        return self.c2 is None or self.c2 * self.ray.slope0 <= slope <= self.max_slope

    def curvature_holds(self, alpha: float) -> bool:
        return self.admits(self.ray.slope(alpha))

    def judge(self, alpha: float) -> Verdict:
        if not self.decreases(alpha):
            return "too long"
        slope = self.ray.slope(alpha)
        if self.admits(slope):
            return "good"
        if -math.inf < slope < 0:
            return "too short"
        return "too long"

    def _unmet_condition(self, decreasing_step: float) -> str:
        """The condition that a failed search names. `decreasing_step` is 0 if no trial had sufficient decrease."""
        # A step that is too short to change f passes the test of decrease by rounding alone, so f must really fall.
        f_fell = any(change < 0 for _, change in self.ray.trials.seen)
        if decreasing_step != 0 and f_fell and self.c2 is not None:
            return f"the {self.name} condition on the slope (curvature)"
        return f"the {self.name} condition of sufficient decrease"
