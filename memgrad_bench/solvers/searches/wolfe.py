"""Searches with a condition against short steps: Wolfe's, Goldstein's, and minimisation along the ray."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from memgrad_bench.arithmetic.vectors import EPS
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.messages import notes
from memgrad_bench.core.options import Fraction, NonNegative, Positive
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.bracket import Bracket, bracket_and_section
from memgrad_bench.solvers.searches.customary import BACKTRACKING, FIRST_TRIAL, WOLFE
from memgrad_bench.solvers.searches.gilbert_nocedal import cg_plus_search
from memgrad_bench.solvers.searches.more_thuente import MAX_TRIALS, bracket_search
from memgrad_bench.solvers.searches.procedures import GOOD, LONG, SHORT, backtrack, bisection, zoom
from memgrad_bench.solvers.searches.ray import First, Ray

Slopes = Literal["needed", "always"]
Procedure = Literal["more-thuente", "zoom", "bisection", "backtrack", "gilbert-nocedal", "bracket"]


def ordered(options: Mapping[str, Any]) -> None:
    if options["c1"] >= options["c2"]:
        raise InputError(f"c1 = {options['c1']:g} must be below c2 = {options['c2']:g}", "c1")


def at_most(options: Mapping[str, Any]) -> None:
    if options["c1"] > options["c2"]:
        raise InputError(f"c1 = {options['c1']:g} must be below c2 = {options['c2']:g}, or equal to it", "c1")


def _check(options: Mapping[str, Any]) -> None:
    at_most(options)
    if options["shrink"] != 0.5 and options["procedure"] != "backtrack":
        notes.warning(f"shrink has no effect under procedure: {options['procedure']}; it belongs to backtrack")


@line_search("strong-wolfe", check=_check, procedures={"bracket": Bracket}, descends=True, customary=WOLFE)
def strong_wolfe(
    ray: Ray,
    *,
    first: First = 1.0,
    c1: Fraction = 1e-4,
    c2: Fraction = 0.1,
    slopes: Slopes = "needed",
    procedure: Procedure = "more-thuente",
    shrink: Fraction = 0.5,
    **bracket: Any,
) -> float:
    """phi(alpha) <= f0 + c1 alpha slope0 and |phi'(alpha)| <= c2 |slope0|.

    The `procedure` is that of Moré and Thuente (1994), Nocedal and Wright's zoom, bisection with doubling,
    backtracking by `shrink`, that of Gilbert and Nocedal's code CG+, or a member of the family `bracket`.
    With `slopes: always` every trial takes g; otherwise only one with sufficient decrease.
    """
    return _Wolfe(ray, "strong Wolfe", c1, c2, -c2 * ray.slope0, slopes).step(first, procedure, shrink, **bracket)


@line_search("wolfe", check=_check, procedures={"bracket": Bracket}, descends=True, customary=WOLFE)
def wolfe(
    ray: Ray,
    *,
    first: First = 1.0,
    c1: Fraction = 1e-4,
    c2: Fraction = 0.1,
    slopes: Slopes = "needed",
    procedure: Procedure = "more-thuente",
    shrink: Fraction = 0.5,
    **bracket: Any,
) -> float:
    """Wolfe (1969): phi(alpha) <= f0 + c1 alpha slope0 and phi'(alpha) >= c2 slope0. Trials as in strong-wolfe."""
    return _Wolfe(ray, "Wolfe", c1, c2, math.inf, slopes).step(first, procedure, shrink, **bracket)


@line_search("relaxed-wolfe", check=at_most, descends=True)
def relaxed_wolfe(
    ray: Ray, *, first: First = "parabola", c1: Fraction = 1e-4, c2: Fraction = 0.1, epsilon: NonNegative = 1e-10
) -> float:
    """strong-wolfe that rounding in f does not stall: phi(alpha) <= f0 + c1 alpha slope0 + epsilon C.

    C is the mean of |f| over the iterates with weights that fall by 0.7, as in Hager and Zhang (2006). The rule
    itself is from no paper: once f is flat to rounding, the condition on the slope alone decides.
    """
    slack = epsilon * mean_size(ray)
    return _Wolfe(ray, "relaxed Wolfe", c1, c2, -c2 * ray.slope0, slack=slack).step(first, "more-thuente")


def _check_zhang_hager(options: Mapping[str, Any]) -> None:
    if options["c2"] is not None:
        at_most(options)


@line_search("zhang-hager", check=_check_zhang_hager, descends=True, customary=BACKTRACKING)
def zhang_hager(
    ray: Ray,
    *,
    first: First = "model",
    eta: Annotated[float, Ge(0), Le(1)] = 0.85,
    c1: Fraction = 1e-4,
    c2: Fraction | None = None,
    shrink: Fraction = 0.5,
) -> float:
    """Zhang and Hager (2004): phi(alpha) <= C + c1 alpha slope0, where C is a mean of the values of f so far.

    Its weights fall by `eta`. This is their Armijo form, which backtracks by `shrink`. With `c2` it is their Wolfe
    form, which also asks for phi'(alpha) >= c2 slope0, and doubles and bisects.
    """
    mean = _running_mean(ray, "mean", ray.f0, eta)
    search = _Wolfe(ray, "Zhang-Hager", c1, c2, math.inf, slack=max(mean - ray.f0, 0.0))
    return search.step(first, "backtrack" if c2 is None else "bisection", shrink)


def mean_size(ray: Ray) -> float:
    """Hager and Zhang's C, brought up to this iterate. Call it once in each search."""
    return _running_mean(ray, "size", abs(ray.f0), 0.7)


def _running_mean(ray: Ray, name: str, value: float, decay: float) -> float:
    weight, mean = ray.state.get(name, (0.0, 0.0))
    weight = 1 + decay * weight
    mean += (value - mean) / weight
    ray.state[name] = weight, mean
    return float(mean)


@dataclass
class _Wolfe:
    """The conditions phi(alpha) <= f0 + c1 alpha slope0 + slack and c2 slope0 <= phi'(alpha) <= steepest."""

    ray: Ray
    name: str
    c1: float
    c2: float | None
    steepest: float
    slopes: str = "needed"
    slack: float = 0.0

    def step(self, first: float | str, procedure: str, shrink: float = 0.5, **bracket: Any) -> float:
        ray, always = self.ray, self.slopes == "always"
        alpha = ray.first(first)
        if procedure == "more-thuente":
            alpha, found = bracket_search(ray, alpha, self.c1, self.admits, all_slopes=always, slack=self.slack)
        elif procedure == "gilbert-nocedal":
            alpha, found = cg_plus_search(ray, alpha, self.c1, self.admits)
        elif procedure == "zoom":
            alpha, found = zoom(ray, alpha, self.decreases, self.flat, always)
        elif procedure == "bracket":
            alpha, found = bracket_and_section(ray, alpha, self.decreases, self.admits, always, Bracket(**bracket))
        elif procedure == "bisection":
            alpha, found = bisection(ray, alpha, self.judge)
        else:
            alpha, found = backtrack(ray, alpha, shrink, self.decreases, self.flat)
        if not found:
            # A step too short to change f passes the test of decrease by rounding alone.
            fell = alpha and self.c2 and any(change < 0 for _, change in ray.trials.seen)
            raise ray.failure(
                f"the {self.name} condition {'on the slope (curvature)' if fell else 'of sufficient decrease'}"
            )
        return alpha

    def decreases(self, alpha: float) -> bool:
        ray, f = self.ray, self.ray.phi(alpha)
        if self.slopes == "always" and f < math.inf:
            ray.slope(alpha)
        return f <= ray.f0 + self.c1 * alpha * ray.slope0 + self.slack

    def admits(self, slope: float) -> bool:
        return self.c2 is None or self.c2 * self.ray.slope0 <= slope <= self.steepest

    def flat(self, alpha: float) -> bool:
        return self.admits(self.ray.slope(alpha))

    def judge(self, alpha: float) -> int:
        if not self.decreases(alpha):
            return LONG
        return GOOD if self.admits(slope := self.ray.slope(alpha)) else SHORT if -math.inf < slope < 0 else LONG


@line_search("exact", descends=True, customary=FIRST_TRIAL)
def exact(ray: Ray, *, first: First = 1.0, tolerance: Fraction = 1e-10) -> float:
    """A minimiser of phi: |phi'(alpha)| <= tolerance |slope0|, or as near as rounding allows.

    It is the first local minimiser that the trials bracket, which need not be the global one.
    """
    return _minimise(ray, ray.first(first), tolerance, math.inf)


@line_search("limited", descends=True)
def limited(ray: Ray, *, limit: Positive = 1.0, tolerance: Fraction = 1e-10, first: First | None = None) -> float:
    """A local minimiser of phi on [0, limit]: rule (b) of Shi and Shen. The first trial is `first`, or the limit."""
    return _minimise(ray, limit if first is None else min(ray.first(first), limit), tolerance, limit)


def _minimise(ray: Ray, alpha: float, tolerance: float, limit: float) -> float:
    def flat(slope: float) -> bool:
        return abs(slope) <= -tolerance * ray.slope0

    alpha, found = bracket_search(ray, alpha, 0.0, flat, all_slopes=False, limit=limit)
    if found or (alpha and ray.phi(alpha) < ray.f0):
        return alpha
    raise ray.failure("the condition that f decreases")


@line_search("goldstein", check=ordered, descends=True, customary=FIRST_TRIAL)
def goldstein(ray: Ray, *, first: First = "scaled", c1: Fraction = 0.25, c2: Fraction = 0.75) -> float:
    """Goldstein (1965), as rule (d) of Shi and Shen: c1 <= (phi(alpha) - f0) / (alpha slope0) <= c2."""
    alpha, short, long = ray.first(first), 0.0, math.inf
    for _ in range(MAX_TRIALS):
        change, predicted = ray.phi(alpha) - ray.f0, alpha * ray.slope0
        if change < c2 * predicted:
            short = alpha
        elif change <= c1 * predicted and ray.usable(alpha):
            return alpha
        else:
            long = alpha
        # On a parabola, this step is in the middle of the admissible ones.
        aim = (2 - c1 - c2) * ray.parabola(alpha)
        if long == math.inf:
            alpha = min(max(aim, 2 * alpha), ray.growth(alpha, 10.0) * alpha)
        elif long - short <= 4 * EPS * long or ray.trials.too_short:
            break
        else:
            margin = (0.25 if short else 0.1) * (long - short)
            alpha = min(max(aim, short + margin), long - margin)
    raise ray.failure("both of Goldstein's conditions" if short else "Goldstein's condition of sufficient decrease")
