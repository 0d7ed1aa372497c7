"""The line search of Hager and Zhang's Algorithm 851, CG_DESCENT (2006). It makes the same trials as their code."""

import math
from collections.abc import Generator, Iterator, Mapping
from itertools import count
from typing import Annotated, Any, Literal

from annotated_types import Gt, Lt

from memgrad_bench.core.errors import InputError
from memgrad_bench.core.options import Fraction, NonNegative, Positive
from memgrad_bench.solvers.registries import line_search
from memgrad_bench.solvers.searches.checks import check_c1_at_most_c2
from memgrad_bench.solvers.searches.customary import WOLFE_SYMBOLS
from memgrad_bench.solvers.searches.hager_zhang_paper import (
    GAMMA,
    PSI1,
    PSI2,
    RHO,
    Interval,
    collapsed,
    lettered_search,
    not_finite,
    starting_step,
)
from memgrad_bench.solvers.searches.interpolation import Sample, secant
from memgrad_bench.solvers.searches.ray import First, Ray
from memgrad_bench.solvers.searches.running_mean import mean_size

LIMIT = 50  # on the rounds of secant steps, on the expansions and on the halvings
CUT_OFF = 1e-12  # no probe follows a step that changed f by less than this share
SWITCH = 1e-3

# The options that only Algorithm 851 has, with their defaults.
_OPTIONS_OF_THE_CODE = {"probe": True, "start": None, "growth": RHO, "switch": SWITCH}

# Each stage of the search yields the trial steps that may be accepted. It returns an interval, or None if it gives up.
Stage = Generator[float, None, Interval | None]


def _check(options: Mapping[str, Any]) -> None:
    check_c1_at_most_c2(options)
    for name, default in _OPTIONS_OF_THE_CODE.items():
        if options[name] == default:
            continue
        if options["procedure"] == "paper":
            raise InputError("this option belongs to Algorithm 851, so `procedure: paper` does not use it", name)
        if name in ("probe", "start") and options["first"] != "probe":
            raise InputError("this option adjusts `first: probe`, so it cannot be used with another `first`", name)


@line_search("hager-zhang", check=_check, descends=True, symbols=WOLFE_SYMBOLS)
def hager_zhang(
    ray: Ray,
    *,
    first: First | Literal["probe"] = "probe",
    c1: Annotated[float, Gt(0), Lt(0.5)] = 0.1,
    c2: Fraction = 0.9,
    epsilon: NonNegative = 1e-6,
    probe: bool = True,
    start: Positive | None = None,
    growth: Annotated[float, Gt(1)] = RHO,
    switch: NonNegative = SWITCH,
    procedure: Literal["algorithm-851", "paper"] = "algorithm-851",
) -> float:
    """The line search of Hager and Zhang's CG_DESCENT, Algorithm 851 (2006).

    The step meets the Wolfe conditions or the approximate Wolfe conditions, which rounding error cannot spoil. These
    are (2 c1 - 1) slope0 >= phi'(alpha) >= c2 slope0 and phi(alpha) <= f0 + epsilon C, where C is a running mean of
    |f|. They apply once a step has changed f by less than `switch` times C.

    The first trial is twice the last step, and in the first search `start` stands for that step. With `probe`, one
    more function evaluation gives a parabola, and its minimiser is tried instead. A trial that is too short is
    multiplied by `growth`. `procedure: paper` follows the lettered rules of their papers, which cost more evaluations.

    There are two departures from their code. Where it gives up after 50 expansions, this search goes on with larger
    factors, and so detects an unbounded f. A trial where f is not finite does not count towards their 50 halvings.
    """
    if procedure == "paper":
        return lettered_search(ray, first, c1, c2, epsilon)

    f_prev, size_prev, approximate = ray.state.get("before", (math.inf, 0.0, False))
    last_change = abs(ray.f0 - f_prev)
    if last_change < switch * size_prev:
        approximate = True  # from now on, the approximate conditions are accepted too
    size = mean_size(ray)
    ray.state["before"] = ray.f0, size, approximate

    if first == "probe":
        change_is_clear = last_change > CUT_OFF * abs(ray.f0) or ray.f0 == 0
        alpha, from_parabola = _first_trial(ray, start, probe and change_is_clear)
    else:
        alpha = ray.first(first)
        from_parabola = first == "parabola"

    tilt = 0.0 if approximate else c1 * ray.slope0
    ceiling = ray.f0 + epsilon * size
    for trial in _Search(ray, tilt, ceiling).trials(alpha, from_parabola, growth):
        f = ray.phi(trial)
        slope = ray.slope(trial)
        curvature_holds = slope >= c2 * ray.slope0
        decreases = f - ray.f0 <= c1 * trial * ray.slope0
        decreases_approximately = approximate and f <= ceiling and slope <= (2 * c1 - 1) * ray.slope0
        if curvature_holds and (decreases or decreases_approximately):
            return trial
    if approximate:
        raise ray.failure("the Wolfe or the approximate Wolfe conditions")
    raise ray.failure("the Wolfe conditions")


def _first_trial(ray: Ray, start: float | None, probes: bool) -> tuple[float, bool]:
    """The first trial step, and whether it is the minimiser of a parabola."""
    if ray.last:
        alpha = PSI2 * ray.last.alpha
    else:
        alpha = PSI2 * (start or starting_step(ray))
    if probes:
        probe = PSI1 * alpha
        minimiser = ray.parabola(probe)
        if ray.phi(probe) < ray.f0 and 0 < minimiser < math.inf:
            return minimiser, True
    return alpha, False


class _Search:
    """Brackets a zero of the slope of psi(alpha) = phi(alpha) - tilt alpha. All its samples are samples of psi.

    In an interval (a, b), psi(a) is at most the ceiling, psi'(a) < 0 and psi'(b) >= 0. A trial is offered for
    acceptance only if f is at most `max_f` there. With max_f = -inf none is, and f is evaluated only where psi falls.
    """

    def __init__(self, ray: Ray, tilt: float, ceiling: float) -> None:
        self.ray = ray
        self.tilt = tilt
        self.ceiling = ceiling

    def trials(self, alpha: float, from_parabola: bool, growth: float) -> Iterator[float]:
        """The steps that may be accepted, in the order in which they are tried."""
        max_f = -math.inf
        if from_parabola:  # only then may a trial be accepted before there is an interval
            max_f = min(self.ray.f0, self.ray.phi(alpha))
        interval = yield from self._bracket(alpha, max_f, growth)
        for _ in range(LIMIT):
            if interval is None or collapsed(*interval):
                return
            interval = yield from self._round(*interval)

    def _try(self, alpha: float, max_f: float = math.inf) -> Generator[float, None, Sample]:
        """Return the sample at alpha, after yielding alpha if it may be accepted."""
        ray = self.ray
        if max_f == -math.inf:
            slope = ray.slope_alone(alpha)
            if self.tilt <= slope < math.inf:  # psi rises, so this is an upper end, whose value is never needed
                return Sample(alpha, math.nan, slope - self.tilt)
        f = ray.phi(alpha)
        if f == math.inf:
            return not_finite(alpha)
        slope = ray.slope(alpha)
        if not math.isfinite(slope):
            return not_finite(alpha)
        if f <= max_f:
            yield alpha
        return Sample(alpha, f, slope).tilted(self.tilt)

    def _bracket(self, alpha: float, max_f: float, growth: float) -> Stage:
        """Lengthen the step until there is an interval."""
        a = Sample(0.0, self.ray.f0, self.ray.slope0 - self.tilt)
        for expansions in count():
            c = yield from self._try(alpha, max_f)
            if c.slope >= 0:
                return a, c
            if c.f > self.ceiling:
                break
            a = c
            if expansions < LIMIT:
                alpha *= growth
            else:
                alpha *= self.ray.growth(alpha, growth)
        return (yield from self._halve(a, c, max_f))

    def _halve(self, a: Sample, b: Sample, max_f: float = math.inf) -> Stage:
        """b is above the ceiling although psi falls there, so psi must rise somewhere between a and b."""
        halvings = 0
        while halvings < LIMIT and not collapsed(a, b):
            c = yield from self._try(0.5 * (a.alpha + b.alpha), max_f)
            if c.slope >= 0:
                return a, c
            if c.f < math.inf:
                halvings += 1
            if c.f <= self.ceiling:
                a = c
            else:
                b = c
        return None

    def _update(self, a: Sample, b: Sample, alpha: float) -> Stage:
        """Shrink the interval by a trial at alpha."""
        c = yield from self._try(alpha)
        if c.slope >= 0:
            return a, c
        if c.f <= self.ceiling:
            return c, b
        return (yield from self._halve(a, c))

    def _round(self, a: Sample, b: Sample) -> Stage:
        """Two secant steps, and then the midpoint if they have not shrunk the interval enough."""
        # Measuring from the flatter end loses fewer digits.
        alpha = secant(b, a) if -a.slope <= b.slope else secant(a, b)
        interval = yield from self._update(a, b, alpha)
        if interval is None:
            return None

        low, high = interval
        second = math.nan  # the secant step through the end that alpha replaced, if the slope is flatter at alpha
        if alpha == low.alpha:
            if low.slope > a.slope:
                second = secant(a, low)
        elif alpha == high.alpha and high.slope < b.slope:
            second = secant(b, high)
        if low.alpha < second < high.alpha:
            interval = yield from self._update(low, high, second)
            if interval is None:
                return None
            low, high = interval

        if high.alpha - low.alpha >= GAMMA * (b.alpha - a.alpha):
            return (yield from self._update(low, high, 0.5 * (low.alpha + high.alpha)))
        return interval
